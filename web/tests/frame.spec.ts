import type { Project } from "@/api/schema";
import {
  button,
  dialog,
  expect,
  fill,
  go,
  heading,
  input,
  link,
  openAs,
  region,
  state,
  submit,
  test,
} from "./support/test";

test("a form shows errors in place, and keeps what was typed through a version conflict", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(412, 422);
  const path = `/projects/${(await owner.post("/projects", '{"name": "Apollo", "extra_data": {"id": 12345678901234567890}}')).id}`;
  await openAs(page, owner, path);
  await expect(region(page, "Extra data")).toContainText("12345678901234567890");
  await submit(page, "Edit", { Description: "Typed with care", "Repository URL": "javascript:alert(1)" }, "Save");
  await expect(input(page, "Repository URL")).toHaveAccessibleDescription(/starts with http/);
  await expect(input(page, "Repository URL")).toBeFocused();

  await owner.send("PATCH", path, { name: "Artemis" });
  await fill(page, { "Repository URL": "" });
  await button(page, "Save").click();
  await expect(dialog(page).getByRole("alert")).toContainText("Someone changed this while you were editing");
  await expect(dialog(page).getByRole("row", { name: "Name Apollo Artemis" })).toBeVisible();
  await expect(input(page, "Description")).toHaveValue("Typed with care");
  await button(page, "Save").click();
  await expect(dialog(page)).toBeHidden();
  expect(await owner.get<Project>(path)).toMatchObject({ name: "Artemis", description: "Typed with care" });
});

test("a move that has gone out of date says why, and is in the history", async ({ page, owner, refusals }) => {
  refusals.push(412);
  const path = `/projects/${await owner.create("/projects", { name: "Apollo" })}`;
  await openAs(page, owner, path);
  await expect(region(page, "Lifecycle").getByRole("img")).toHaveAccessibleName(/Now proposed/);
  await button(page, "Kill").click();
  await owner.move(path, "active");
  await button(dialog(page), "Kill").click();
  await expect(dialog(page).getByRole("row", { name: "State Proposed Active" })).toBeVisible();
  await button(page, "Cancel").click();
  await expect(state(page)).toHaveText("Active");
  await expect(region(page, "History")).toContainText("Refused: version conflict");

  const time = region(page, "Details").locator("time").first();
  const instant = (await time.getAttribute("datetime")) ?? "";
  const local = new Date(instant).toLocaleTimeString("en-US", { timeZone: "Asia/Kolkata" }).slice(0, -3);
  await expect(time).toHaveAttribute("title", new RegExp(`${local}.*\n${instant.slice(0, 19).replace("T", " ")} UTC`));
});

test("a list loads a page at a time, keeps its filters in the URL, and has empty and error states", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(400, 422);
  const rows = page.locator("tbody tr");
  await openAs(page, owner, "/tenants");
  await expect(page.getByText("No tenants yet")).toBeVisible();
  for (let i = 0; i < 55; i++)
    await owner.create("/tenants", { name: i ? `Tenant ${i}` : "Zürich", external_id: String(i) });
  // A full page may be there before the last tenant is.
  await expect(rows.first()).toContainText("Tenant 54");
  await expect(rows).toHaveCount(50);
  await button(page, "Older").click();
  await expect(rows).toHaveCount(5);
  await button(page, "Newer").click();
  await expect(rows).toHaveCount(50);

  await fill(page, { Search: "zur" });
  await expect(page).toHaveURL(/\?q=zur$/);
  await page.reload();
  await expect(rows).toHaveText([/Zürich/]);
  await fill(page, { Search: "nowhere" });
  await expect(page.getByText("Nothing matches").first()).toBeVisible();

  await page.goto("/tenants?cursor=broken");
  await expect(page.getByRole("alert")).toContainText("This could not be loaded");
});

test("a change is shown that happens while a page's first answer is on its way", async ({ page, owner }) => {
  await openAs(page, owner, "/");
  await expect(page.getByText("Live", { exact: true })).toBeVisible();
  const path = `/projects/${await owner.create("/projects", { name: "Apollo" })}`;
  await page.route(
    "**/api/v1/projects",
    async (route) => {
      const response = await route.fetch();
      await owner.send("PATCH", "/me", { name: "Own Er" });
      await owner.send("PATCH", path, { name: "Artemis" });
      // A project's event reloads the profile too, which shows that it has arrived.
      await expect(button(page, "Your account")).toHaveText("OE");
      await route.fulfill({ response });
    },
    { times: 1 },
  );
  await go(page, "Projects");
  await expect(page.locator("tbody tr")).toHaveText([/Artemis/]);
});

test("the palette finds pages and resources, and a missing one is not found", async ({ page, owner, refusals }) => {
  refusals.push(404);
  await owner.create("/services", { name: "Checkout gateway" });
  await openAs(page, owner, `/projects/${crypto.randomUUID()}`);
  await expect(heading(page)).toHaveText("Not found");
  for (const [typed, title] of [
    ["invit", "Invitations"],
    ["gatew", "Checkout gateway"],
  ] as const) {
    await page.keyboard.press("Control+k");
    await page.keyboard.type(typed);
    await expect(dialog(page).getByRole("button", { name: title })).toBeVisible();
    await page.keyboard.press("Enter");
    await expect(heading(page)).toHaveText(title);
    await expect(dialog(page)).toBeHidden();
  }
  await link(page, "Home").click();
  await expect(heading(page)).toHaveText("Home");

  await page.keyboard.press("Control+k");
  await page.keyboard.type("checkout gate\n");
  await expect(heading(page), "Enter before the results takes the first").toHaveText("Checkout gateway");
});

test("the palette and a dialog take keys from the moment that they open, and give the focus back", async ({
  page,
  owner,
}) => {
  await page.emulateMedia({ reducedMotion: "no-preference" });
  await page.clock.install();
  await openAs(page, owner, "/tenants");
  const opener = button(page, "New tenant");
  await opener.focus();

  for (const [key, label] of [
    ["Control+k", "Find"],
    ["Enter", "Name"],
  ] as const) {
    // As on a busy machine, no timer or frame comes between the keys.
    await page.clock.pauseAt((await page.evaluate(() => Date.now())) + 60_000);
    await page.keyboard.press(key);
    await page.keyboard.type("no key is lost");
    await page.clock.resume();
    await expect(input(dialog(page), label)).toHaveValue("no key is lost");
    await page.keyboard.press("Escape");
    if (label === "Name") await button(page, "Discard").click();
    await expect(opener).toBeFocused();
  }
});
