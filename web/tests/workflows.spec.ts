import { readFileSync } from "node:fs";
import type { Page } from "@playwright/test";
import type { WorkflowRun } from "@/api/schema";
import {
  button,
  choose,
  dialog,
  expect,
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

async function attach(page: Page, name: string, content: Buffer | string) {
  await dialog(page)
    .locator("input[type=file]")
    .setInputFiles({ name, mimeType: "text/html", buffer: Buffer.from(content) });
}

test("a document keeps its revisions byte for byte, and vanishes for others once it is restricted", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(404);
  const author = await owner.addMember("member");
  const first = Buffer.from([0xef, 0xbb, 0xbf, 0x41, 0x0d, 0x0a, 0x00, 0xff]);
  await openAs(page, author, "/documents");
  await button(page, "New document").click();
  await fill(page, { Title: "Salary bands" });
  await attach(page, "bänder.html", first);
  await button(page, "Save as a draft").click();
  await expect(heading(page)).toHaveText("Salary bands");

  await button(page, "Upload").click();
  await attach(page, "bands.html", "<script>alert(1)</script>");
  await button(page, "Add the revision").click();
  await expect(region(page, "Content")).toContainText("<script>alert(1)</script>");
  const [saved] = await Promise.all([page.waitForEvent("download"), button(page, "Download revision 1").click()]);
  expect(readFileSync(await saved.path())).toEqual(first);

  await button(region(page, "Access"), "Change").click();
  await dialog(page).getByLabel("Restrict it").check();
  await button(page, "Save").click();
  await expect(page.getByText("Restricted")).toBeVisible();

  await openAs(page, owner, page.url());
  await expect(heading(page)).toHaveText("Not found");
  await go(page, "Documents");
  await expect(page.getByText("No documents yet")).toBeVisible();
});

test("a workflow is defined, run, drawn as it advances, and undone when its task fails", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(422);
  const approver = await owner.addMember("member");
  await owner.create("/projects", { name: "Apollo" });
  await openAs(page, owner, "/new-workflow");
  const example = await input(page, "Steps").inputValue();
  await fill(page, {
    Key: "launch",
    Steps: example.replace(`"type": "approval"`, `"type": "approval", "after": ["kick-off"]`),
  });
  await button(page, "Save").click();
  await expect(page.getByRole("alert")).toContainText("steps[0].after makes a cycle");
  await fill(page, { Steps: example });
  await button(page, "Save").click();
  await expect(heading(page)).toHaveText("launch");

  await button(page, "Start a run").click();
  await choose(page, input(dialog(page), "Project").first(), "Apollo");
  await button(dialog(page), "Start").click();
  const graph = region(page, "Progress").getByRole("img");
  await expect(graph).toHaveAccessibleName(
    "approve: waiting. activate after approve: pending. kick-off after activate: pending.",
  );

  const run = await owner.get<WorkflowRun>(pathOf(page));
  await approver.post(`/approvals/${run.steps[0]?.approval_id ?? ""}/votes`, { decision: "approve" });
  await expect(graph).toHaveAccessibleName(/activate after approve: completed. kick-off after activate: waiting/);

  await link(page, "My tasks").click();
  await link(page, "Hold the kick-off meeting").click();
  await submit(page, "Fail", { Rationale: "Nobody came" });
  await expect(state(page)).toHaveText("Failed");
  await link(page, "launch, step kick-off").click();
  await expect(state(page)).toHaveText("Compensated");
  await expect(region(page, "Steps")).toContainText(/has failed the task.*Undo activate.*paused/);

  await page.keyboard.press("Control+K");
  await page.keyboard.type("laun");
  await dialog(page)
    .getByRole("button", { name: /^launch/ })
    .click();
  await expect(region(page, "Runs")).toContainText("kick-off failed: task failed");
});

test("a task links to its run only for those who see that", async ({ page, owner, refusals }) => {
  refusals.push(404);
  const ana = await owner.addMember("member");
  await owner.send("PUT", "/workflows/review", {
    steps: [{ id: "read", type: "task", title: "Read it", assignee: await ana.id() }],
  });
  await owner.create("/workflow-runs", {
    workflow: "review",
    project_id: await owner.create("/projects", { name: "Apollo" }),
  });
  await openAs(page, ana, "/tasks");
  const asked = page.waitForResponse(/workflow-runs/);
  await link(page, "Read it").click();
  await asked;
  await expect(page.getByText("review, step read")).toBeVisible();
  await expect(link(page, "review, step read")).toHaveCount(0);

  await openAs(page, owner, pathOf(page));
  await expect(link(page, "review, step read")).toBeVisible();
});
