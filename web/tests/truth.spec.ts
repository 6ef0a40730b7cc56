// A page says what is true now, and what will follow from a button.
import type { Workflow } from "@/api/schema";
import { Api, makeOperator, pauseRestores, pipeline, unique } from "./support/api";
import { password } from "./support/server";
import {
  button,
  choose,
  dialog,
  expect,
  fill,
  heading,
  input,
  openAs,
  openPicker,
  pathOf,
  region,
  test,
} from "./support/test";

test("the page of every resource that can be deleted says so when it is", async ({ page, owner, refusals }) => {
  test.slow();
  refusals.push(404);
  await makeOperator(owner);
  const made = async (collection: string, body: object) => `${collection}/${await owner.create(collection, body)}`;
  const project_id = await owner.create("/projects", { name: "Apollo" });
  await owner.send("PUT", "/state-machines/release", pipeline);

  await owner.addMember("member");
  const [membership] = (await owner.get<{ items: { id: string }[] }>("/memberships?role=member")).items;
  const paths = [
    await made("/locations", { name: "Oslo", location_type: "logical" }),
    await made("/units", { name: "Sales", unit_type: "team" }),
    await made("/tenants", { name: "Contoso", external_id: "1" }),
    await made("/workspaces", { name: "Asia" }),
    await made("/documents", { title: "Terms" }),
    await made("/decisions", { title: "Vendor", project_id }),
    await made("/policies", {
      name: "Draft",
      policy_type: "security",
      rules: [{ name: "No", effect: "deny", actions: ["tool.pay"] }],
    }),
    await made("/webhooks", { url: "https://example.com/hook", event_names: ["none.*"] }),
    `/memberships/${membership?.id ?? ""}`,
    "/state-machines/release",
    `/platform/control-activations/${await pauseRestores(owner, "Checking")}`,
  ];
  await openAs(page, owner, "/");
  for (const path of paths) {
    await page.goto(path);
    await expect(region(page, "Details"), path).toBeVisible();
    await owner.send("DELETE", path);
    await expect(heading(page), path).toHaveText("Not found");
  }
  await expect(page.getByRole("main")).toContainText("It may have been resumed");
});

test("what is hidden from a member leaves their screen, though no event tells them", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(404);
  const member = await owner.addMember("member");
  const terms = `/documents/${await owner.create("/documents", { title: "Terms" })}`;
  await openAs(page, member, terms);
  await expect(heading(page)).toHaveText("Terms");
  await owner.send("PATCH", terms, { readers: [] });
  await expect(heading(page)).toHaveText("Not found");

  const asia = await owner.create("/workspaces", { name: "Asia" });
  await page.goto(`/workspaces/${asia}`);
  await expect(heading(page)).toHaveText("Asia");
  const [membership] = (await owner.get<{ items: { id: string }[] }>("/memberships?role=member")).items;
  await owner.send("PATCH", `/memberships/${membership?.id ?? ""}`, {
    workspace_ids: [await owner.defaultWorkspace()],
  });
  await expect(heading(page)).toHaveText("Not found");
});

test("a ghost's page follows them when they join, and a member sees names, namesakes apart", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(404);
  const email = `${unique("john")}@example.com`;
  const ghost = await owner.create("/people", { email, full_name: "John Smith" });
  await owner.create("/people", { email: "other@example.com", full_name: "John Smith" });
  await openAs(page, owner, `/people/${ghost}`);
  await expect(heading(page)).toHaveText("John Smith");
  await new Api().post("/invitations/accept", { token: (await owner.invite("member", email)).token, password });
  const john = await Api.signIn(email);
  const id = await john.id();
  await expect.poll(() => pathOf(page)).toBe(`/people/${id}`);

  const { secret } = await owner.post<{ secret: string }>("/api-keys", { name: "Pipeline", scopes: ["*"] });
  const terms = `/documents/${await new Api("", secret).create("/documents", { title: "Terms" })}`;
  await john.send("PATCH", terms, { tags: ["legal"] });
  await openAs(page, await owner.addMember("read_only"), terms);
  await expect(region(page, "History")).toContainText("Created by Pipeline");
  await expect(region(page, "History")).toContainText(`Updated by John Smith (${email})`);
});

test("nothing that did not happen is announced, and what cannot act does not look active", async ({ page, owner }) => {
  await makeOperator(owner);
  await openAs(
    page,
    owner,
    `/webhooks/${await owner.create("/webhooks", { url: "https://example.com/hook", event_names: ["none.*"] })}`,
  );
  await button(page, "Retry the failed").click();
  await expect(page.getByText("nothing to retry")).toBeVisible();

  await page.goto(`/documents/${await owner.create("/documents", { title: "Terms" })}`);
  for (const outcome of ["Uploaded", "none was added"]) {
    await button(page, "Upload").click();
    await dialog(page)
      .locator("input[type=file]")
      .setInputFiles({ name: "a.txt", mimeType: "text/plain", buffer: Buffer.from("a") });
    await button(page, "Add the revision").click();
    await expect(page.getByRole("status").filter({ hasText: outcome })).toBeVisible();
    await expect(region(page, "Content")).toContainText("Revision 1");
  }

  const agent_id = await owner.create("/agents", { name: "Bot", agent_type: "ai" });
  await owner.move(`/agents/${agent_id}`, "active");
  await owner.create("/api-keys", { name: "Its key", agent_id });
  await owner.move(`/agents/${agent_id}`, "suspended");
  await page.goto("/api-keys");
  await expect(page.getByRole("row", { name: "Its key" })).toContainText("Agent is suspended");

  const member = await owner.addMember("member");
  await owner.move(`/platform/users/${await member.id()}`, "disabled");
  await page.goto("/memberships");
  await expect(page.getByRole("row", { name: member.email })).toContainText("Account disabled");
});

test("a pause says which incident ends it, and so does resolving that", async ({ page, owner }) => {
  await makeOperator(owner);
  const service_id = await owner.create("/services", { name: "Shop" });
  const over = await owner.create("/incidents", { service_id, title: "Long over", severity: "info" });
  await owner.move(`/incidents/${over}`, "resolved");
  const incident = await owner.create("/incidents", { service_id, title: "Backups fail", severity: "error" });
  await openAs(page, owner, "/controls");
  const control = page.getByRole("region").filter({ hasText: "restore.execute" });
  await button(control, "Pause").click();
  await fill(dialog(page), { Reason: "Checking" });
  await openPicker(input(dialog(page), "Or when this incident is resolved"));
  await expect(page.getByRole("listbox").getByRole("option")).toHaveText(["Backups fail"]);
  await page.getByRole("option", { name: "Backups fail" }).click();
  await expect(dialog(page)).toContainText("Lasts untilthe incident is resolved");
  await button(dialog(page), "Pause now").click();
  await expect(control).toContainText("until “Backups fail” is resolved");
  await button(control, "Resume").click();
  await expect(dialog(page)).toContainText(/ends the pause in Acme.* \/ Default/);

  await page.goto(`/incidents/${incident}`);
  await button(page, "Resolve").click();
  await expect(dialog(page)).toContainText("This also ends the pause of");
});

test("what cannot be undone says so first", async ({ page, owner }) => {
  await openAs(page, owner, `/units/${await owner.create("/units", { name: "Sales", unit_type: "team" })}`);
  await button(page, "Deactivate").click();
  await expect(dialog(page)).toContainText("with no way back");

  const member = await owner.addMember("member");
  await page.goto(`/documents/${await owner.create("/documents", { title: "Terms", readers: [] })}`);
  await button(region(page, "Access"), "Change").click();
  await choose(page, input(dialog(page), "Owner"), member.email);
  await expect(dialog(page)).toContainText("You will no longer see this document");

  const project = await owner.create("/projects", { name: "Apollo" });
  const steps: Workflow["steps"] = [
    { id: "start", type: "transition", target: `/projects/${project}`, to: "active" },
    { id: "check", after: ["start"], type: "task", title: "Check it" },
  ];
  await owner.send("PUT", "/workflows/launch", { steps });
  await page.goto(`/workflow-runs/${await owner.create("/workflow-runs", { workflow: "launch" })}`);
  await expect(region(page, "Steps").getByRole("row", { name: "Move Apollo to active" })).toContainText("Completed");
  await button(page, "Cancel the run").click();
  await expect(dialog(page)).toContainText("stay in effect: start");
  await expect(button(dialog(page), "Cancel it")).toBeVisible();
});

test("the board explains a move that it refuses, and a machine counts the entities left behind", async ({
  page,
  owner,
}) => {
  await owner.send("PUT", "/state-machines/release", pipeline);
  await owner.send("PUT", "/entity-states/ci/build/web", { state_machine: "release" });
  await openAs(page, owner, "/entity-states");
  await region(page, "queued").getByRole("listitem").dragTo(region(page, "live"));
  await expect(page.getByText('cannot move from "queued" to "live". It can move to "building"')).toBeVisible();

  await owner.send("PUT", "/state-machines/release", {
    ...pipeline,
    states: [...pipeline.states, "failed"],
    transitions: [...pipeline.transitions, { name: "fail", from: ["building"], to: "failed" }],
  });
  await page.goto("/state-machines/release");
  await expect(page.getByRole("note")).toContainText("1 entity is on an earlier version");
});

test("an invitation says what it is for, and who is signed in instead", async ({ page, owner }) => {
  const { token = "", email } = await owner.invite("admin");
  await openAs(page, owner, "/");
  await page.goto(`/accept-invitation#token=${token}`);
  await expect(heading(page)).toHaveText(/^Join Acme/);
  await expect(page.getByRole("main")).toContainText(`${email} is invited, with the role admin.`);
  await expect(page.getByRole("note")).toContainText(`You are signed in as ${owner.email}`);
  await button(page, "Sign out and go on").click();
  await expect(input(page, "Password")).toBeVisible();
});

test("a picker offers only what will be accepted, and an error is in a form's own words", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(409);
  await owner.create("/services", { name: "Shop" });
  await owner.move(`/services/${await owner.create("/services", { name: "Retired" })}`, "archived");
  await openAs(page, owner, "/incidents");
  await button(page, "New incident").click();
  await openPicker(input(dialog(page), "Service"));
  await expect(page.getByRole("listbox").getByRole("option")).toHaveText(["Shop"]);

  await owner.create("/people", { email: "ana@example.com", full_name: "Ana" });
  await owner.create("/people", { email: "gone@example.com", full_name: "Gone", employment_status: "inactive" });
  await page.goto(`/units/${await owner.create("/units", { name: "Sales", unit_type: "team" })}`);
  await button(page, "Add a member").click();
  await openPicker(input(dialog(page), "Person"));
  await expect(page.getByRole("listbox").getByRole("option")).toHaveText(["Ana", owner.email]);

  await page.goto("/services");
  await button(page, "New service").click();
  await fill(dialog(page), { Name: "shop" });
  await button(dialog(page), "Create service").click();
  await expect(input(dialog(page), "Name")).toHaveAccessibleDescription(/Is taken/);
});
