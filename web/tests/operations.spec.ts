import type { Page } from "@playwright/test";
import { Api, makeOperator, pauseRestores } from "./support/api";
import {
  button,
  choose,
  dialog,
  expect,
  expectAccessible,
  fill,
  heading,
  input,
  link,
  openAs,
  region,
  state,
  submit,
  test,
} from "./support/test";

const phone = { width: 375, height: 720 };
const banner = (page: Page) => page.getByRole("status", { name: "Pauses" });

async function expectToFit(page: Page) {
  await expect
    .poll(() => page.evaluate(() => document.documentElement.scrollWidth - innerWidth))
    .toBeLessThanOrEqual(0);
}

test("an operator pauses and resumes a control on a phone", async ({ page, owner }) => {
  await makeOperator(owner);
  await page.setViewportSize(phone);
  await openAs(page, owner, "/controls");
  const control = page.getByRole("region").filter({ hasText: "restore.execute" });
  await button(control, "Pause").click();
  await fill(page, { Reason: "Backups are being checked" });
  await button(page, "In 2 h").click();
  await expect(dialog(page).getByRole("term")).toHaveText(["Affects", "Blocks new runs of", "Lasts until", "Owner"]);
  await expect(dialog(page).getByRole("definition").last()).toHaveText(owner.email);
  await expectAccessible(page);
  await button(page, "Pause now").click();
  await expect(banner(page)).toContainText(/ends in 2 hours.*Backups are being checked/);
  await expectToFit(page);

  await submit(page, "Resume", {}, "Resume now");
  await expect(control).toContainText("Enabled");
  await expect(banner(page)).toBeEmpty();
});

test("a pause stops new runs and not old ones, and an organization sees it with no way to edit it", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(423);
  await owner.create("/tenants", { name: "Contoso", external_id: "c1" });
  const restore = async () => {
    await page.goto("/restore-runs");
    await button(page, "New restore").click();
    await fill(page, { Source: "nightly" });
    await choose(page, input(dialog(page), "Tenant"), "Contoso");
    await button(page, "Queue the restore").click();
  };
  await openAs(page, owner, "/");
  await restore();
  await link(page, "Open its operation run").click();
  await pauseRestores(owner, "Backups are being checked");
  await expect(banner(page)).toContainText("Backups are being checked");
  await button(page, "Complete").click();
  await input(page, "Outcome").selectOption("succeeded");
  await button(dialog(page), "Complete").click();
  await expect(state(page)).toHaveText("Completed");

  await restore();
  await expect(dialog(page).getByRole("alert")).toContainText("paused");

  for (const user of [owner, await owner.addMember("read_only")]) {
    await openAs(page, user, "/operation-runs");
    await expect(page.locator("tbody tr")).toHaveText([/restore.execute.*Succeeded/]);
    await expect(button(page, "New run")).toHaveCount(user === owner ? 1 : 0);
    await link(banner(page), "Details").click();
    await expect(page.getByRole("note")).toContainText(/Paused by the platform.*Backups are being checked/);
    await expect(page.getByRole("main").getByRole("button")).toHaveText(user === owner ? ["New control"] : []);
  }
});

test("a service's key opens an incident that Home shows live, and that is dealt with on a phone", async ({
  page,
  owner,
}) => {
  await openAs(page, owner, "/services");
  await submit(page, "New service", { Name: "Checkout" }, "Create service");
  await submit(page, "New ingestion key", {}, "Create key");
  const secret = await page.getByRole("group", { name: "Ingestion key" }).innerText();
  await expect(dialog(page).getByRole("group", { name: "Configuration for Alertmanager" })).toContainText(
    `credentials: ${secret}`,
  );
  await dialog(page).getByRole("tab", { name: "PagerDuty clients" }).click();
  const pasted = await dialog(page).getByRole("group", { name: "Configuration for PagerDuty" }).innerText();
  await button(page, "Done").click();

  await link(page, "Home").click();
  await expect(page.getByText("No incident is open")).toBeVisible();
  await new Api().post("/v2/enqueue", /-d '(.*)'/.exec(pasted)?.[1]);
  await page.setViewportSize(phone);
  await link(region(page, "Open incidents"), "A test alert").click();
  await expect(heading(page)).toHaveText("A test alert");
  await button(page, "Acknowledge").click();
  await expect(state(page)).toHaveText("Acknowledged");
  await fill(page, { "Your comment": "Rolled back" });
  await button(page, "Comment").click();
  await expect(input(page, "Your comment")).toBeEmpty();
  await expectToFit(page);
  await submit(page, "Resolve", { Rationale: "It holds" });
  await expect(state(page)).toHaveText("Resolved");

  await openAs(page, await owner.addMember("read_only"), "/incidents");
  await expect(link(page, "A test alert")).toBeVisible();
  await expectToFit(page);
  await link(page, "A test alert").click();
  await expect(region(page, "Timeline")).toContainText(/Resolved.*It holds.*Rolled back.*Acknowledged.*Triggered/s);
  await expect(page.getByRole("main").getByRole("button")).toHaveCount(0);
  await page.goto("/incidents/trends");
  await expect(region(page, "By service")).toContainText("Checkout");
  await expect(region(page, "Volume").locator(".recharts-rectangle").first()).toBeVisible();
});
