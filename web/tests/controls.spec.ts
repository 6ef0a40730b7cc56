// An organization's own controls.
import type { Page } from "@playwright/test";
import type { ControlDecision, OwnControl, StateMachine } from "@/api/schema";
import { type Api, enact, pipeline } from "./support/api";
import {
  button,
  choose,
  dialog,
  expect,
  expectAccessible,
  fill,
  go,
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

const banner = (page: Page) => page.getByRole("status", { name: "Pauses" });
const define = (owner: Api) => owner.send("PUT", "/controls/deploys", { label: "Deployments" });
const pauses = async (owner: Api) => (await owner.get<OwnControl>("/controls/deploys")).pauses;

test.describe("on a phone", () => {
  test.use({ viewport: { width: 375, height: 667 }, hasTouch: true });

  /** Neither button may need scrolling to. */
  async function pauseInTwoTaps(page: Page) {
    for (const target of [button(region(page, "Deployments"), "Pause"), button(dialog(page), "Pause now")]) {
      await expect(target).toBeInViewport({ ratio: 1 });
      await target.tap();
    }
  }

  test("a member pauses a control everywhere with two taps, and resumes it", async ({ page, owner }) => {
    await define(owner);
    const member = await owner.addMember("member");
    await openAs(page, member, "/controls");
    await expect(page.getByRole("main").getByRole("button")).toHaveText(["Pause"]);
    await pauseInTwoTaps(page);
    await expect(banner(page)).toContainText("Deployments is paused by your organization in all workspaces");
    expect(await owner.get<ControlDecision>("/controls/deploys/decision")).toMatchObject({
      matched_scope_type: "global",
      reason_text: `Paused from the console by ${member.email}.`,
    });
    await expect(page.getByRole("main").getByRole("button")).toHaveText(["Resume"]);
    await expectAccessible(page);
    expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBeLessThanOrEqual(0);

    await submit(page, "Resume", {}, "Resume now");
    await expect(banner(page)).toBeEmpty();
    await expect(region(page, "Deployments")).toContainText("Enabled");
  });

  test("a member who is limited to a workspace pauses there with two taps, and cannot end a wider pause", async ({
    page,
    owner,
  }) => {
    await define(owner);
    const workspace_id = await owner.create("/workspaces", { name: "Asia" });
    const member = await owner.addMember("member");
    const { memberships } = await member.get<{ memberships: { id: string }[] }>("/me");
    await owner.send("PATCH", `/memberships/${memberships[0]?.id ?? ""}`, { workspace_ids: [workspace_id] });
    await openAs(page, member, "/controls");
    await pauseInTwoTaps(page);
    await expect(banner(page)).toContainText("in Asia");
    expect(await pauses(owner)).toMatchObject([{ workspace_id }]);

    await owner.post("/controls/deploys/pause", { reason_text: "Everything is on fire" });
    const notes = region(page, "Deployments").getByRole("note");
    await expect(notes).toHaveText([/in Asia.*Resume$/, /in all workspaces(?!.*Resume$)/]);
    await submit(page, "Resume", {}, "Resume now");
    await expect(page.getByText("This pause has ended, but another still holds.")).toBeVisible();
    await expect(notes).toHaveCount(1);
  });
});

test("an admin defines a control, edits it, puts it on a machine's edge, and deletes it", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(409, 412);
  await owner.send("PUT", "/state-machines/release", pipeline);
  await openAs(page, owner, "/controls");
  await submit(page, "New control", { Key: "restore.execute", Name: "Deploys" }, "Create control");
  await expect(input(page, "Key")).toHaveAccessibleDescription(/platform's controls/);
  await fill(page, { Key: "deploys" });
  await button(page, "Create control").click();
  await expect(region(page, "Deploys")).toBeVisible();
  await submit(page, "Edit", { Name: "Deployments" }, "Save");
  await expect(region(page, "Deployments")).toBeVisible();
  await submit(page, "Edit", { Description: "Stops releases." }, "Save");
  await expect(region(page, "Deployments")).toContainText("Stops releases.");

  await page.goto("/state-machines/release/edit");
  await input(page.getByRole("group", { name: "Transition ship" }), "Control").selectOption("Deployments");
  await button(page, "Save machine").click();
  await expect(heading(page)).toHaveText("release");
  expect((await owner.get<StateMachine>("/state-machines/release")).transitions?.[1]?.control).toBe("deploys");

  await owner.send("DELETE", "/state-machines/release");
  await page.goto("/controls");
  await submit(page, "Delete", {});
  await expect(region(page, "Deployments")).toHaveCount(0);
});

test("a pause lasts until an incident is resolved, and a resumption that a policy holds is made from its approval", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(403);
  await define(owner);
  const member = await owner.addMember("member");
  const service_id = await owner.create("/services", { name: "Shop" });
  await owner.create("/incidents", { service_id, title: "Checkout is down", severity: "critical" });
  const rules = [{ name: "a second look", effect: "require_approval", actions: ["control.resume"] }];
  await enact(owner, { name: "Resuming", policy_type: "operational", rules });

  await openAs(page, member, "/controls");
  await button(page, "Pause").click();
  await choose(page, input(dialog(page), "Workspace"), "Default");
  await choose(page, input(dialog(page), "Or when this incident is resolved"), "Checkout is down");
  await expectAccessible(page);
  await button(page, "Pause now").click();
  await expect(banner(page)).toContainText("in Default, until “Checkout is down” is resolved");

  await submit(page, "Resume", { Rationale: "It is mended." }, "Resume now");
  await link(dialog(page), "Open the approval").click();
  await expect(heading(page)).toHaveText("Resume the control deploys");
  await owner.post(`${pathOf(page)}/votes`, { decision: "approve" });
  await button(page, "Make the change").click();
  await expect(state(page)).toHaveText("Used");
  expect(await pauses(owner)).toEqual([]);

  await go(page, "Home");
  await expect(region(page, "Recent activity")).toContainText("Resumed");
});
