// What a new owner meets, and the order in which things are shown.
import { makeOperator } from "./support/api";
import {
  button,
  dialog,
  expect,
  expectAccessible,
  go,
  heading,
  link,
  openAs,
  region,
  state,
  submit,
  test,
} from "./support/test";

test("the first steps lead to a governed move and an alert, and then go away", async ({ page, owner }) => {
  await openAs(page, owner, "/");
  const steps = region(page, "First steps");
  await expect(steps.getByRole("img", { name: "To do" })).toHaveCount(5);
  await expect(link(page, "Median to resolve")).toBeHidden();
  await expect(region(page, "Recent activity")).toContainText("Created");
  await expect(region(page, "Recent activity")).not.toContainText("PPC");
  await expectAccessible(page);

  const next = region(page, "Next step");
  const take = (step: string) => link(next, step).click();
  await link(steps, "Define a state machine").click();
  await button(page, "Save machine").click();
  await expect(heading(page)).toHaveText("deployment");
  await take("Register an entity");
  await submit(
    page,
    "Register entity",
    { Service: "ci", Type: "deployment", "ID in that service": "web-1" },
    "Register",
  );
  await expect(heading(page)).toHaveText("web-1");
  await take("Move it");
  await submit(page, "Stage", {});
  await expect(state(page)).toHaveText("staging");
  await take("Add a service");
  await submit(page, "New service", { Name: "Shop" }, "Create service");
  await expect(heading(page)).toHaveText("Shop");
  await take("Send it an alert");
  await submit(page, "New ingestion key", {}, "Create key");
  await button(dialog(page), "Send a test alert").click();
  await expect(page.getByText("The alert has opened an incident")).toBeVisible();
  await button(dialog(page), "Done").click();
  await expect(next).toContainText("The first steps are done");

  await go(page, "Home");
  await expect(region(page, "Open incidents")).toContainText("A test alert");
  await expect(steps).toHaveCount(0);
});

test("the navigation fits a small laptop, and leaves out the areas that an organization hides", async ({
  page,
  owner,
}) => {
  await makeOperator(owner);
  await page.setViewportSize({ width: 1280, height: 800 });
  await openAs(page, owner, "/");
  const navigation = page.getByRole("navigation", { name: "Main" });
  for (const group of ["Govern", "Directory", "Organization", "Platform", "Operate"]) {
    await button(navigation, group).click();
    await expect(navigation.locator(".nav-link:visible").last()).toBeInViewport({ ratio: 1 });
    await expect(button(navigation, "Platform")).toBeInViewport({ ratio: 1 });
  }

  await go(page, "Settings");
  await button(region(page, "Areas"), "Change").click();
  for (const area of ["Clients", "Directory", "Runs"])
    await dialog(page).getByRole("checkbox", { name: area }).uncheck();
  await button(dialog(page), "Save").click();
  await expect(button(navigation, "Directory")).toHaveCount(0);
  await expect(navigation.getByText("Runs")).toHaveCount(0);
  await expect(navigation.getByText("Documents")).toHaveCount(1);
  await page.goto("/people");
  await expect(heading(page)).toHaveText("People");
});

test("the worst incident and the nearest place come first, and a trend's link keeps its filters", async ({
  page,
  owner,
}) => {
  const service_id = await owner.create("/services", { name: "Shop" });
  await owner.create("/incidents", { service_id, title: "Payments are down", severity: "critical" });
  for (let i = 0; i < 51; i++) await owner.create("/incidents", { service_id, title: `Note ${i}`, severity: "info" });
  await openAs(page, owner, "/");
  await expect(region(page, "Open incidents").getByRole("listitem").first()).toContainText("Payments are down");

  await page.goto("/incidents/trends?severity=critical&days=7");
  await link(region(page, "By service"), "Shop").click();
  await expect(page).toHaveURL(/severity=critical&since=.*&service_id=/);
  await expect(page.locator("tbody tr")).toHaveText([/Payments are down/]);

  const place = (name: string, latitude: number) =>
    owner.create("/locations", { name, location_type: "physical", coordinates: { latitude, longitude: 0 } });
  const here = await place("Here", 0);
  await place("Near", 0.1);
  await place("Far", 0.3);
  await page.goto(`/locations/${here}`);
  await link(page, "What is near").click();
  await expect(page.locator("tbody tr")).toHaveText([/Here/, /Near/, /Far/]);
});
