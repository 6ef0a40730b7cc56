import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { Api, makeOperator, unique } from "./support/api";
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
  region,
  state,
  submit,
  test,
} from "./support/test";

test("the org chart is filled from the bench by dragging and by keyboard, and a ghost is invited", async ({
  page,
  owner,
}) => {
  await openAs(page, owner, "/team");
  await submit(page, "Add a person", { "Display name": "Ghost One", "E-mail address": "ghost@example.com" }, "Save");
  await expect(page.getByRole("row", { name: "Ghost One" })).toContainText(/Ghost.*Available/);
  await go(page, "Clients");
  await submit(page, "New client", { Name: "Northwind" }, "Create client");
  await submit(page, "New brand", { Name: "Breeze" }, "Save brand");
  await expect(dialog(page)).toBeHidden();

  const ghost = region(page, "Bench").getByRole("button", { name: "Ghost One" });
  await ghost.dragTo(button(page, "Brand Manager, Breeze: vacant"));
  await expect(button(page, "Brand Manager, Breeze: Ghost One")).toBeVisible();

  await ghost.focus();
  for (const key of ["Enter", "ArrowDown", "ArrowDown", "Enter"]) await page.keyboard.press(key);
  await expect(page.locator(".slot:focus")).toHaveAccessibleName(/whole client: Ghost One/);
  await expect(ghost).toContainText("2 slots");
  await button(page, "Vacate Brand Manager, Breeze").click();
  await expect(ghost).toContainText("1 slot");

  await link(region(page, "Bench"), "Team").click();
  await link(page, "Ghost One").click();
  await expect(region(page, "Roles held")).toContainText("Northwind");
  await submit(page, "Invite", {});
  await expect(page.getByRole("group", { name: "Invitation link" })).toContainText("/accept-invitation#token=");
});

test("an owner manages workspaces, tenants, members and keys", async ({ page, owner, refusals }) => {
  refusals.push(409);
  const member = await owner.addMember("member");
  await openAs(page, owner, "/workspaces");
  await submit(page, "New workspace", { Name: "Europe" }, "Create workspace");
  await link(page, "Tenants").click();
  await button(page, "New tenant").click();
  await fill(page, { Name: "Contoso", "External ID": "c1" });
  await choose(page, input(dialog(page), "Workspace"), "Europe");
  await button(page, "Create tenant").click();
  await link(page, "Contoso").click();
  await link(page, "Europe").click();
  await expect(heading(page)).toHaveText("Europe");
  await submit(page, "Delete", {});
  await expect(dialog(page).getByRole("alert")).toBeVisible();
  await page.goBack();
  await expect(heading(page)).toHaveText("Contoso");
  await submit(page, "Delete", {});
  await expect(page.getByText("No tenants yet")).toBeVisible();

  await go(page, "Members");
  await link(page, member.email).click();
  await button(page, "Edit").click();
  await input(dialog(page), "Role").selectOption("admin");
  await button(page, "Save").click();
  await expect(state(page)).toHaveText("Admin");
  await submit(page, "Remove", {});
  await expect(page.locator("tbody tr")).toHaveCount(1);

  await go(page, "API keys");
  await button(page, "New key").click();
  await choose(page, input(page, "Scopes"), "projects:read");
  await fill(page, { Name: "Reporter" });
  await button(page, "Create key").click();
  const key = new Api("", await page.getByRole("group", { name: "API key" }).innerText());
  await expect(key.get("/projects")).resolves.toMatchObject({ items: [] });
  await button(page, "Done").click();
  await link(page, "Reporter").click();
  await submit(page, "Revoke", {});
  await expect(state(page)).toHaveText("Revoked");
  await expect(key.get("/projects")).rejects.toThrow("401");
});

test("a webhook is made, tried and disabled", async ({ page, owner }) => {
  const receiver = createServer((_, response) => response.writeHead(204).end()).unref();
  await once(receiver.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(receiver.address() as AddressInfo).port}/events`;
  await openAs(page, owner, "/webhooks");
  await submit(page, "New webhook", { URL: url }, "Create webhook");
  await expect(page.getByRole("group", { name: "Signing secret" })).toContainText("whsec_");
  await button(page, "Done").click();
  await link(page, url).click();
  await button(page, "Send a test").click();
  await expect(region(page, "Deliveries").getByRole("row", { name: "ping" })).toContainText(/Succeeded.*204/);
  await submit(page, "Disable", {});
  await expect(state(page)).toHaveText("Disabled");
  receiver.close();
});

test("a reader sees members and workspaces, and nothing of what is for admins", async ({ page, owner }) => {
  await openAs(page, await owner.addMember("read_only"), "/memberships");
  await expect(page.locator("tbody tr")).toHaveCount(2);
  await expect(page.getByRole("main").getByRole("button")).toHaveCount(0);
  await expect(page.getByRole("navigation", { name: "Main" })).not.toContainText(
    /Clients|Team|API keys|Webhooks|Platform/,
  );
  await go(page, "Workspaces");
  await page.locator("tbody").getByRole("link", { name: "default" }).click();
  await expect(region(page, "History")).toContainText("Created");
  await expect(page.getByRole("main").getByRole("button")).toHaveCount(0);
  for (const path of ["/clients", "/team", "/invitations", "/api-keys", "/webhooks", "/platform/users"]) {
    await page.goto(path);
    await expect(heading(page)).toHaveText("No access");
  }
});

test("an operator founds and suspends an organization, and disables a user", async ({ page, owner }) => {
  const [name, member] = [unique("Initech"), await owner.addMember("member")];
  await makeOperator(owner);
  await openAs(page, owner, "/platform/organizations");
  await submit(page, "New organization", { Name: name, "First owner": "first@example.com" }, "Create organization");
  await expect(page.getByRole("group", { name: "Invitation link" })).toContainText("#token=");
  await button(page, "Done").click();
  await link(page, name).click();
  await submit(page, "Suspend", { Rationale: "Unpaid" });
  await expect(state(page)).toHaveText("Suspended");

  await go(page, "Users");
  await link(page, member.email).click();
  await submit(page, "Disable", {});
  await expect(state(page)).toHaveText("Disabled");
  await expect(member.get("/me")).rejects.toThrow("401");
});
