import { readFileSync } from "node:fs";
import { pipeline } from "./support/api";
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

test("an owner takes a project's decision from a draft to decided, and a reader on its team only reads it", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(422);
  const reader = await owner.addMember("read_only");
  await openAs(page, owner, "/projects");
  await button(page, "New project").click();
  await fill(page, { Name: "Apollo" });
  await choose(page, input(page, "Team"), reader.email);
  await input(page, "Name").click();
  await button(page, "Create project").click();
  await submit(page, "Activate", {});
  await expect(state(page)).toHaveText("Active");

  await submit(page, "New decision", { Title: "Pick a queue" }, "Save as a draft");
  await expect(heading(page)).toHaveText("Pick a queue");
  await submit(page, "Activate", {});
  await expect(dialog(page).getByRole("alert")).toContainText("two options");
  await button(page, "Cancel").click();

  await button(page, "Edit").click();
  await fill(page, { Question: "Which queue?" });
  for (const [i, label] of ["River", "Kafka"].entries()) {
    await button(page, "Add an option").click();
    await fill(page.getByRole("group", { name: `Option ${i + 1}` }), {
      Label: label,
      Pros: `${label} is known, and liked`,
    });
    await page.keyboard.press("Enter");
  }
  await expectAccessible(page);
  await button(page, "Save").click();
  await expect(dialog(page)).toBeHidden();
  await submit(page, "Activate", {});
  await button(region(page, "River"), "Choose this").click();
  await fill(page, { Rationale: "One database less" });
  await button(dialog(page), "Decide").click();
  await expect(state(page)).toHaveText("Decided");

  await openAs(page, reader, page.url());
  await expect(region(page, "River")).toContainText(/Chosen.*River is known, and liked/);
  await expect(region(page, "Rationale")).toContainText("One database less");
  await expect(page.getByRole("main").getByRole("button")).toHaveText(["Markdown"]);
  await link(page, "Apollo").click();
  await expect(region(page, "Decisions")).toContainText("Chose: River");
  await expect(page.getByRole("main").getByRole("button")).toHaveCount(0);
});

test("a machine is drawn as it is typed, and its entities move on the board", async ({ page, owner }) => {
  await openAs(page, owner, "/new-state-machine");
  const diagram = region(page, "Diagram").getByRole("img");
  await fill(page, { Key: "release" });
  await input(page, "States").pressSequentially("queued,bui");
  await expect(diagram).toHaveAccessibleName("States: queued, bui.");
  await input(page, "States").pressSequentially("lding,");
  await button(page, "Add a transition").click();
  await fill(page, { Name: "build" });
  await choose(page, input(page, "From"), "queued");
  await input(page, "To").selectOption("building");
  await expect(diagram.getByText("build", { exact: true })).toBeVisible();
  await button(page, "Save machine").click();
  await expect(heading(page)).toHaveText("release");

  await owner.send("PUT", "/state-machines/release", pipeline);
  await link(page, "Open the board").click();
  await button(page, "Register entity").click();
  await fill(dialog(page), { Service: "ci", Type: "build", "ID in that service": "web/v1.2 #3" });
  await choose(page, input(page, "State machine"), "release");
  await button(dialog(page), "Register").click();
  await expect(heading(page)).toHaveText("web/v1.2 #3");

  await page.goBack();
  await region(page, "queued").getByRole("listitem").dragTo(region(page, "building"));
  await button(dialog(page), "Build").click();
  await button(region(page, "building"), "Move web/v1.2 #3").click();
  await page.getByRole("menuitem", { name: "live" }).click();
  await fill(page, { artifact: "sha256:1" });
  await button(dialog(page), "Ship").click();
  await expect(region(page, "live")).toContainText("web/v1.2 #3");

  await page.goto("/state-machines/release/edit");
  await expect(diagram.getByText("live")).toHaveText("live1");

  await openAs(page, await owner.addMember("read_only"), "/entity-states");
  await expect(region(page, "live")).toContainText("web/v1.2 #3");
  await page.getByText("Table", { exact: true }).click();
  await link(page.getByRole("table"), "web/v1.2 #3").click();
  await expect(region(page, "History")).toContainText("building → live");
  await expect(page.getByRole("main").getByRole("button")).toHaveCount(0);
});

test("the audit explorer filters, shows before and after, correlates, and exports for those who may", async ({
  page,
  owner,
}) => {
  const project = await owner.create("/projects", { name: "Apollo" });
  await owner.send("PATCH", `/projects/${project}`, { name: "Artemis" });
  await owner.post(
    "/audit",
    ["billing.charged", "billing.mailed"].map((event_name) => ({ event_name, correlation_id: "order-7" })),
  );
  await openAs(page, owner, "/audit");

  await link(page, "billing.mailed").click();
  await link(region(page, "Correlated entries"), "billing.charged").click();
  await expect(region(page, "Correlated entries")).toContainText("billing.mailed");
  await page.keyboard.press("Escape");

  const checkpoint = async () => {
    await button(page, "Latest checkpoint").click();
    await expect(page.getByRole("group", { name: "Signed note" })).toContainText("—");
    await page.keyboard.press("Escape");
  };
  await checkpoint();
  await expect(async () => {
    await button(page, "Export").click();
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("menuitem", { name: "CSV" }).click(),
    ]);
    expect(readFileSync(await download.path(), "utf8")).toContain("billing.mailed");
  }).toPass();

  await input(page, "Type").selectOption("entity_updated");
  await expect(link(page, "billing.mailed")).toHaveCount(0);
  await link(page, "project.updated").click();
  await expect(dialog(page).getByRole("row", { name: "name" }).getByRole("cell")).toHaveText(["Apollo", "Artemis"]);
  await expectAccessible(page);

  await openAs(page, await owner.addMember("read_only"), "/audit?correlation_id=order-7");
  await expect(page.locator("tbody tr")).toHaveCount(2);
  await checkpoint();
  await expect(button(page, "Export")).toHaveCount(0);
});
