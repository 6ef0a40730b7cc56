import type { Page } from "@playwright/test";
import {
  button,
  choose,
  dialog,
  expect,
  fill,
  heading,
  input,
  link,
  openAs,
  region,
  submit,
  test,
} from "./support/test";

const section = (page: Page, name: string) => region(page, "Components").getByRole("listitem", { name });

test("a file is previewed before it is imported, and a sensitive field stays hidden until it is revealed", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(422);
  await owner.create("/units", { name: "Sales", unit_type: "team" });
  await openAs(page, owner, "/people/import");
  const file =
    "E-mail;Full name;Unit;Employee ID;Title;Start date\r\nzoe@example.com;Zoë Müller;Sales;7;Buyer;03/04/2021\r\n";
  await page
    .locator("input[type=file]")
    .setInputFiles({ name: "staff.csv", mimeType: "text/csv", buffer: Buffer.from(file, "latin1") });
  await expect(region(page, "Mistakes")).toContainText("Row 2, column start_date");
  await expect(button(page, "Import")).toBeDisabled();

  await page.getByLabel("Dates such as").selectOption("dmy");
  await expect(region(page, "Changes")).toContainText("Zoë Müller");
  expect((await owner.get<{ items: unknown[] }>("/people?q=zoe")).items).toEqual([]);
  await button(page, "Import 1 person").click();
  await link(page, "Zoë Müller").click();
  await expect(section(page, "Employment")).toContainText("2021-04-03");

  const identity = section(page, "Identity");
  await button(identity, "Add").click();
  await fill(dialog(page), { "Legal name": "Zoë Anna Müller", "Government ID": "QQ123456C" });
  await button(dialog(page), "Save").click();
  await expect(identity).toContainText("Hidden");
  await button(identity, "Change").click();
  await expect(input(dialog(page), "Legal name")).toBeFocused();
  await fill(dialog(page), { "Preferred name": "Zo" });
  await button(dialog(page), "Save").click();
  await expect(identity).toContainText("Preferred name");
  await expect(page.locator("body")).not.toContainText("QQ123456C");
  await button(identity, "Reveal").click();
  await expect(identity).toContainText("QQ123456C");
});

test("a component's editor starts from what is stored, and keeps what was typed through a conflict", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(412);
  const path = `/units/${await owner.create("/units", { name: "Sales", unit_type: "team" })}`;
  const store = (industry: string) => owner.send("PUT", `${path}/components/metadata`, { industry });
  await store("Retail");
  await openAs(page, owner, path);
  const metadata = section(page, "Metadata");
  await button(metadata, "Change").click();
  await expect(input(page, "Industry")).toHaveValue("Retail");
  await button(dialog(page), "Cancel").click();

  await store("Mining");
  await expect(metadata).toContainText("Mining");
  await button(metadata, "Change").click();
  await expect(input(page, "Industry")).toHaveValue("Mining");

  await store("Farming");
  await fill(page, { Industry: "Shipping" });
  await button(dialog(page), "Save").click();
  await expect(dialog(page).getByRole("alert")).toContainText("Someone changed this while you were editing");
  await button(dialog(page), "Save").click();
  await expect(metadata).toContainText("Shipping");
});

test("units grow into a tree with members and a budget, and a cycle is refused in place", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(422);
  await owner.create("/people", { email: "ana@example.com", full_name: "Ana Alves" });
  const company = await owner.create("/units", { name: "Acme", unit_type: "company" });
  await openAs(page, owner, `/units/${company}`);
  await submit(page, "Add a unit below", { Name: "Sales" }, "Create unit");
  await expect(heading(page)).toHaveText("Sales");

  await button(page, "Add a member").click();
  await choose(page, input(dialog(page), "Person"), "Ana Alves");
  await fill(dialog(page), { Title: "Buyer" });
  await button(dialog(page), "Save").click();
  await expect(region(page, "Members")).toContainText("Ana Alves");

  await button(section(page, "Budget"), "Add").click();
  await button(dialog(page), "Add allocation").click();
  await fill(dialog(page), { Currency: "usd", Total: "1000", Allocation: "Travel", Amount: "1000.01" });
  await button(dialog(page), "Save").click();
  await expect(dialog(page)).toContainText("0.01 USD more than the total");
  await fill(dialog(page), { Total: "900719925474099301.10" });
  await button(dialog(page), "Save").click();
  await expect(section(page, "Budget")).toContainText("$900,719,925,474,099,301.10");

  await page.goto("/units");
  await expect(page.getByRole("listitem").filter({ hasText: "Acme" }).getByRole("listitem")).toHaveText(
    "SalesTeam · 1 member",
  );
  await button(page, "Units below Acme").click();
  await expect(link(page, "Sales")).toHaveCount(0);

  await page.goto(`/units/${company}`);
  await button(page, "Edit").click();
  await choose(page, input(dialog(page), "Part of"), "Sales");
  await button(dialog(page), "Save").click();
  await expect(dialog(page)).toContainText("Would make a cycle");
});

test("a location is made, measured from and searched around", async ({ page, owner, refusals }) => {
  refusals.push(422);
  await owner.create("/locations", {
    name: "West",
    location_type: "physical",
    coordinates: { latitude: 0, longitude: -179.5 },
  });
  await openAs(page, owner, "/locations");
  await button(page, "New location").click();
  await dialog(page).getByLabel("It has coordinates").check();
  await fill(dialog(page), { Name: "East", Latitude: "91", Longitude: "179.5" });
  await button(dialog(page), "Create location").click();
  await expect(input(dialog(page), "Latitude")).toHaveAttribute("aria-invalid", "true");
  await fill(dialog(page), { Latitude: "0" });
  await button(dialog(page), "Create location").click();
  await expect(heading(page)).toHaveText("East");

  await choose(page, input(page, "Distance to"), "West");
  await expect(region(page, "Distance")).toContainText("111.2 km");
  await link(page, "What is near").click();
  await expect(page.getByRole("row")).toHaveCount(2);
  await input(page, "Distance").selectOption("250000");
  await expect(page.getByRole("row", { name: "West" })).toContainText("111.2 km");
});
