// Policies' keys, budgets and monitoring, and the editor's examples and suggestions.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { NewPolicy, Policy } from "@/api/schema";
import { enact } from "./support/api";
import {
  button,
  dialog,
  expect,
  expectAccessible,
  fill,
  heading,
  input,
  link,
  openAs,
  pathOf,
  region,
  state,
  submit,
  test,
} from "./support/test";

test("a budget that needs no votes is activated with one button, counts, and is superseded by its new version", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(422);
  await openAs(page, owner, "/policies/new");
  await fill(page, { Name: "Few projects", Key: "projects", "Rule name": "one a day", Actions: "project.created" });
  await input(page, "Enforcement").selectOption("monitor");
  await input(page, "Rule name").click();
  await page.getByLabel("Only beyond a budget").check();
  await fill(page, { "At most": "1.5", "One budget for each": "subject.id", Amount: "amout" });
  await button(page, "Save draft").click();
  await expect(input(page, "Amount")).toHaveAccessibleDescription(/undeclared reference to 'amout'/);
  await fill(page, { Amount: "" });
  await button(page, "Save draft").click();
  await expect(region(page, "Rules")).toContainText("Only beyond 1.5 in any 24 hours");
  await submit(page, "Activate", {});
  await expect(state(page)).toHaveText("Active");
  await expect(region(page, "Details")).not.toContainText(/approval|vote/i);
  await expect(page.locator('main a[href*="/approvals/"]')).toHaveCount(0);
  const first = pathOf(page);

  for (const name of ["Apollo", "Gemini"]) await owner.create("/projects", { name });
  await expect(region(page, "Budgets").getByRole("cell")).toContainText(["one a day", owner.email, "2 of 1.5"]);
  await expect(region(page, "What it would have stopped").getByRole("cell")).toContainText(["one a day", "1"]);
  await expectAccessible(page);

  await link(page, "New version").click();
  await expect(heading(page)).toHaveText("New version of Few projects");
  await input(page, "Enforcement").selectOption("enforce");
  await button(page, "Save draft").click();
  await button(page, "Activate").click();
  await expect(dialog(page)).toContainText("Activating this supersedes the active policy Few projects");
  await button(dialog(page), "Activate").click();
  await expect(state(page)).toHaveText("Active");
  expect((await owner.get<Policy>(first)).state).toBe("superseded");
  await page.goto("/policies");
  await expect(page.getByRole("row").filter({ hasText: "Monitors only" })).toHaveText([/Superseded/]);
});

test("an activation whose second move is held goes on from there", async ({ page, owner, refusals }) => {
  refusals.push(403);
  const admin = await owner.addMember("admin");
  const rules = [{ name: "activations", effect: "require_approval", actions: ["policy.approve"] }];
  await enact(owner, { name: "Guard", policy_type: "security", rules });
  await openAs(page, owner, `/policies/${await owner.create("/policies", { name: "Next", policy_type: "security" })}`);
  await submit(page, "Activate", {});
  const held = await link(dialog(page), "Open the approval").getAttribute("href");
  await admin.post(`/approvals/${held?.split("/").at(-1) ?? ""}/votes`, { decision: "approve" });
  await button(dialog(page), "Activate").click();
  await expect(state(page)).toHaveText("Active");
});

test("every example is saved whole, and one that names a missing group says so", async ({ page, owner, refusals }) => {
  refusals.push(422);
  await openAs(page, owner, "/policies/new");
  await button(page, "Two approvers from a group").click();
  await button(page, "Save draft").click();
  await expect(page.getByRole("alert").filter({ hasText: "There is no group “sre”" })).toBeVisible();

  await owner.create("/groups", { name: "SRE" });
  const directory = join(import.meta.dirname, "../../configs/policies");
  for (const file of readdirSync(directory)) {
    const example = JSON.parse(readFileSync(join(directory, file), "utf8")) as NewPolicy;
    await page.goto("/policies/new");
    await button(page, example.name).click();
    await button(page, "Save draft").click();
    await expect(heading(page)).toHaveText(example.name);
    expect(await owner.get<Policy>(pathOf(page))).toMatchObject({ ...example });
  }
});

test("an edit keeps everything that it does not touch", async ({ page, owner }) => {
  const approval = { minimum_approvals: 2, owner_may_vote: true, chat_votes: true, timeout_seconds: 77 };
  const limit = { max: 0.25, window_seconds: 90, amount: "2", per: "subject.id" };
  const rules = [{ name: "pay", effect: "require_approval", actions: ["tool.pay"], approval, limit }];
  const body = {
    name: "Before",
    key: "pay",
    enforcement: "monitor",
    policy_type: "security",
    rules,
    approval: { minimum_approvals: 2, timeout_seconds: 77 },
  };
  const path = `/policies/${await owner.create("/policies", body)}`;
  await openAs(page, owner, `${path}/edit`);
  await fill(page, { Name: "After" });
  await button(page, "Save draft").click();
  await expect(heading(page)).toHaveText("After");
  await expect(region(page, "Rules")).toContainText("The owner of an agent that asks may vote");
  expect(await owner.get<Policy>(path)).toMatchObject({ ...body, name: "After" });
});

test("the editor completes actions, names and slugs from the keyboard", async ({ page, owner }) => {
  await owner.create("/services", { name: "Shop" });
  await owner.create("/groups", { name: "SRE" });
  await owner.send("PUT", "/controls/deploys", {});
  await openAs(page, owner, "/policies/new");
  const pick = async (typed: string, option: string) => {
    await page.keyboard.type(typed);
    await expect(page.getByRole("option").filter({ visible: true }).first()).toContainText(option);
    await page.keyboard.press("ArrowDown");
    await page.keyboard.press("Enter");
  };
  await input(page, "Actions").focus();
  await pick("control.res", "control.resume");
  await expect(page.getByRole("group", { name: "Rule 1" })).toContainText("control.resume");
  await page.keyboard.type("outside.thing");
  await page.keyboard.press("Enter");
  await expect(input(page, "Actions")).toHaveValue("");
  await expect(page.getByRole("group", { name: "Rule 1" })).toContainText("outside.thing");
  const when = input(page, "When");
  await when.focus();
  await pick("pau", "paused(");
  await pick("dep", "deploys");
  await page.keyboard.type(" || ");
  await page.keyboard.press("Enter");
  await pick("open_incidents('", "shop");
  await pick(".ex", ".exists");
  await pick("sev", "i.severity");
  await pick(" == 'c", "critical");
  await pick(") && !('s", "sre");
  await page.keyboard.type(")");
  const condition =
    "paused('deploys') || \nopen_incidents('shop').exists(i, i.severity == 'critical') && !('sre' in subject.properties.groups)";
  await expect(when).toHaveValue(condition);

  await page.keyboard.press("Control+Space");
  await page.keyboard.press("ArrowDown");
  await expect(when).toHaveAttribute("aria-activedescendant", /./);
  await expectAccessible(page);
  await page.keyboard.press("Escape");
  await expect(page.getByRole("listbox", { name: "Suggestions" })).toHaveCount(0);
  await fill(page, { Name: "Freeze", "Rule name": "freeze" });
  await button(page, "Save draft").click();
  await expect(heading(page)).toHaveText("Freeze");
});
