import type { Page } from "@playwright/test";
import type { IssuedApiKey, ToolCall } from "@/api/schema";
import { Api, enact, makeOperator, newOrganization, unique } from "./support/api";
import { addApp, addKey } from "./support/factors";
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
  pathOf,
  region,
  state,
  submit,
  test,
} from "./support/test";

const requirement = (page: Page, text: string) =>
  region(page, "Requirements").getByRole("listitem").filter({ hasText: text });

test("an agent's guarded tool waits for two people, one with a security key, and then passes once", async ({
  page,
  owner,
}) => {
  const [ana, ben] = [await owner.addMember("member"), await owner.addMember("admin")];
  const approval = { minimum_approvals: 2, external: ["webauthn"] };
  const rules = [{ name: "large payments", effect: "require_approval", actions: ["tool.pay"], approval }];
  await enact(owner, { name: "Spending", policy_type: "security", rules });
  const path = `/agents/${await owner.create("/agents", { name: "Billing bot", agent_type: "ai", tools: { pay: {} } })}`;
  await owner.move(path, "active");
  const key = await owner.post<IssuedApiKey>("/api-keys", { name: "Bot", agent_id: path.split("/").at(-1) });
  const agent = new Api("", key.secret);
  const payment = { tool: "pay", input: { amount: 4200 } };
  const asked = await agent.held(`${path}/tool-calls`, payment);

  await openAs(page, ana, "/approvals");
  await link(page, "Billing bot uses the tool pay").click();
  await expect(region(page, "What would change")).toContainText('"amount": 4200');
  await expect(region(page, "Why it needs approval")).toContainText("The rule “large payments” of the policy Spending");
  await submit(page, "Approve", { Comment: "The invoice matches." });
  await expect(requirement(page, "2 approvals")).toContainText("1 missing");
  await expect(requirement(page, "security key")).toContainText("Missing");
  expect(await agent.held(`${path}/tool-calls`, payment)).toBe(asked);

  await openAs(page, ben, "/profile");
  await addKey(page);
  await link(page, "Home").click();
  await expect(region(page, "Recent activity")).toContainText("Held · Tool pay");
  await region(page, "Waiting for your vote").getByRole("link", { name: "Billing bot" }).click();
  await submit(page, "Approve", {});
  await expect(state(page)).toHaveText("Approved");

  expect((await agent.post<ToolCall>(`${path}/tool-calls`, payment)).calls).toBe(1);
  await expect(state(page)).toHaveText("Used");
  await expect(region(page, "Votes").getByRole("listitem")).toHaveText([
    new RegExp(`${ana.email}.*The invoice matches`),
    new RegExp(`${ben.email}.*With a security key`),
  ]);
  await expect(region(page, "History").locator(".feed > li")).toHaveText([
    /^Created by Billing bot/,
    new RegExp(`^Voted by ${ana.email}`),
    new RegExp(`^Voted by ${ben.email}`),
    /^Pending → Approved/,
    /^Used by Billing bot/,
  ]);

  await link(region(page, "What would change"), "Billing bot").click();
  await expect(region(page, "Tools").getByRole("cell").nth(1)).toHaveText("1");
  const calls = region(page, "History").locator(".feed > li").filter({ hasText: "Tool pay by Billing bot" });
  await expect(calls).toHaveText([
    /Held for approval/,
    /Held for approval/,
    /^(?!.*Held).*“large payments” of the policy Spending/,
  ]);
  await expect(link(calls.last(), "this approval")).toHaveAttribute("href", new RegExp(`${asked}$`));
  expect(await agent.held(`${path}/tool-calls`, payment)).not.toBe(asked);
});

test("a policy is written from an example, mended where it is wrong, simulated, and held to the organization's floor", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(422);
  const admin = await owner.addMember("admin");
  await openAs(page, owner, "/settings");
  await submit(page, "Edit", { "Approvals for a policy": "1" }, "Save");
  await expect(region(page, "Details")).toContainText("At least 1 approval");

  await go(page, "Policies");
  await link(page, "New policy").click();
  await button(page, "Four eyes on production").click();
  const when = input(page, "When");
  const condition = await when.inputValue();
  await when.fill(`${condition} &&\n  '🚀' == subjet.id`);
  await button(page, "Save draft").click();
  await expect(when).toHaveAccessibleDescription(/line 2, column 10: undeclared reference to 'subjet'/);
  await expect(page.locator("mark")).toHaveText("s");
  await expect(when).toBeFocused();
  await expect(when).toHaveJSProperty("selectionStart", (await when.inputValue()).indexOf("subjet"));
  await when.fill(condition);
  await button(page, "Save draft").click();

  const outcome = page.getByRole("status", { name: "Outcome" });
  await fill(page, { "To state": "production" });
  await button(page, "Simulate").click();
  await expect(outcome).toContainText("Held for approval by the rule “two approvers”.2 approvals");
  await fill(page, { "To state": "staging" });
  await button(page, "Simulate").click();
  await expect(outcome).toContainText("No rule decides");

  await button(page, "Submit").click();
  await expect(dialog(page)).toContainText('No machine of these actions has the state "production"');
  await dialog(page).getByLabel("I have read the warnings").check();
  await button(dialog(page), "Submit").click();
  await expect(region(page, "Activation")).toContainText("1 missing");
  await link(page, "Open the approval").click();
  await expect(heading(page)).toHaveText("Activate policy Four eyes on production");
  await expect(button(page, "Approve")).toHaveCount(0);
  await admin.post(`${pathOf(page)}/votes`, { decision: "approve" });
  await button(page, "Make the change").click();
  await expect(state(page)).toHaveText("Used");
  await link(region(page, "What would change"), "Four eyes").click();
  await expect(state(page)).toHaveText("Active");
});

test("a refusal names its policy and rule, and a vote is confirmed with an app's code", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(403, 422);
  const admin = await owner.addMember("admin");
  const project = `/projects/${await owner.create("/projects", { name: "Apollo" })}`;
  const rules = [
    { name: "no killing", effect: "deny", actions: ["project.kill"] },
    {
      name: "a second look",
      effect: "require_approval",
      actions: ["project.updated"],
      approval: { external: ["totp"] },
    },
  ];
  const policy = await enact(owner, { name: "Care", policy_type: "operational", rules });
  await openAs(page, admin, project);
  await submit(page, "Kill", {});
  await expect(dialog(page).getByRole("alert")).toContainText(
    'The rule "no killing" of the policy "Care" forbids this.',
  );
  await expect(link(dialog(page), "Open the policy")).toHaveAttribute("href", new RegExp(`${policy}$`));
  await button(dialog(page), "Cancel").click();
  await submit(page, "Edit", { Name: "Artemis" }, "Save");
  await expect(dialog(page).getByRole("alert")).toContainText(
    "The rule “a second look” of the policy Care needs this approved",
  );
  await link(dialog(page), "Open the approval").click();
  await expect(region(page, "What would change").getByRole("row", { name: "name Apollo Artemis" })).toBeVisible();

  await openAs(page, owner, page.url());
  const code = await addApp(owner);
  await submit(page, "Approve", { "Code from your app": "12345" });
  await expect(input(page, "Code from your app")).toHaveAccessibleDescription(/Is wrong/);
  await fill(dialog(page), { "Code from your app": "" });
  await button(dialog(page), "Approve").click();
  await expect(dialog(page)).toBeHidden();
  await submit(page, "Confirm your vote", { "Code from your app": code() }, "Confirm");
  await expect(state(page)).toHaveText("Approved");

  await openAs(page, admin, project);
  await submit(page, "Edit", { Name: "Artemis" }, "Save");
  await expect(heading(page)).toHaveText("Artemis");
});

test("an agent is given a tool, a permission, a credential and a key, which works only while it is active", async ({
  page,
  owner,
}) => {
  await openAs(page, owner, "/agents");
  await submit(page, "New agent", { Name: "Scout" }, "Create agent");
  await submit(page, "Add a tool", { Name: "search", Definition: '{"description": "Searches the wiki"}' }, "Save tool");
  await expect(region(page, "Tools")).toContainText("Searches the wiki");
  await submit(page, "Store one", { Name: "wiki", Value: "opensesame" }, "Store");
  await expect(region(page, "Credentials")).toContainText("wiki");
  await button(region(page, "Permissions"), "Change").click();
  await fill(dialog(page), { Granted: "projects:read" });
  await page.keyboard.press("Enter");
  await page.keyboard.press("Tab");
  await dialog(page).getByRole("heading").click();
  await button(dialog(page), "Save").click();
  await expect(region(page, "Permissions")).toContainText("projects:read");
  await submit(page, "New key", {}, "Create key");
  const agent = new Api("", await dialog(page).getByRole("group", { name: "API key" }).innerText());
  await button(dialog(page), "Done").click();
  await submit(page, "Activate", {});
  await expect(state(page)).toHaveText("Active");

  await agent.get("/projects");
  await agent.post(`${pathOf(page)}/tool-calls`, { tool: "search" });
  await expect(region(page, "Tools").getByRole("cell").nth(1)).toHaveText("1");
  expect(await page.content()).not.toContain("opensesame");
  await submit(page, "Suspend", {});
  await expect(state(page)).toHaveText("Suspended");
  await expect(agent.get("/projects")).rejects.toThrow(/answered 40[13]/);
});

test("a global policy that a second operator approves binds an organization, which is told its name", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(403, 404);
  const second = await newOrganization();
  for (const operator of [owner, second]) await makeOperator(operator);
  // It is about one project's name, so it stops no other test.
  const name = unique("Forbidden");
  await openAs(page, owner, "/platform/policies/new");
  await fill(page, {
    Name: name,
    "Rule name": "reserved name",
    Actions: "project.created",
    When: `resource.properties.name == '${name}'`,
    Approvals: "1",
  });
  await button(page, "Save draft").click();
  await submit(page, "Submit", {});
  await expect(state(page)).toHaveText("Pending approval");

  await openAs(page, second, "/platform/approvals");
  await link(page, name).click();
  await submit(page, "Approve", {});
  await expect(state(page)).toHaveText("Approved");
  await link(region(page, "What would change"), name).click();
  await expect(heading(page)).toHaveText(name);
  await submit(page, "Put in force", {});
  await expect(state(page)).toHaveText("Active");

  await go(page, "Projects");
  await submit(page, "New project", { Name: name }, "Create project");
  await expect(dialog(page).getByRole("alert")).toHaveText(
    `The rule "reserved name" of the policy "${name}" forbids this.`,
  );
});

test("the simulator gives a rule the verb and the context that the gate would", async ({ page, owner }) => {
  const when = "action.properties.verb == 'edit' && context.tenant_id == null";
  const rules = [{ name: "edits", effect: "require_approval", actions: ["project.*"], when }];
  await openAs(page, owner, await enact(owner, { name: "Edits", policy_type: "security", rules }));
  await button(page, "Simulate").click();
  await expect(page.getByRole("status", { name: "Outcome" })).toContainText("Held for approval");
});

test("a run's cancellation is made from its approval, on which someone who joined later has no vote", async ({
  page,
  owner,
}) => {
  const ana = await owner.addMember("admin");
  await owner.send("PUT", "/workflows/review", { steps: [{ id: "read", type: "task" }] });
  const run = `/workflow-runs/${await owner.create("/workflow-runs", { workflow: "review" })}`;
  const rules = [{ name: "cancellations", effect: "require_approval", actions: ["workflow_run.*"] }];
  await enact(owner, { name: "Runs", policy_type: "operational", rules });
  const approval = await owner.held(`${run}/transitions`, { to: "compensating" });

  await openAs(page, await owner.addMember("admin"), approval);
  await expect(page.getByText("You joined after this was asked for")).toBeVisible();
  await expect(button(page, "Approve")).toHaveCount(0);

  await ana.post(`${approval}/votes`, { decision: "approve" });
  await openAs(page, owner, approval);
  await button(page, "Make the change").click();
  await expect(state(page)).toHaveText("Used");
});

test("the platform's pages reload while the organization's stream is open", async ({ page, owner }) => {
  await makeOperator(owner);
  const rules = [{ name: "nothing", effect: "deny", actions: ["nothing.happens"] }];
  const policy = `/platform/policies/${await owner.create("/platform/policies", { name: unique("Before"), policy_type: "security", rules })}`;
  await page.clock.install();
  await openAs(page, owner, policy);
  await expect(page.getByText("Live", { exact: true })).toBeVisible();
  // The reload that follows connecting must be over, or it would show the change.
  await page.clock.runFor(1_000);
  await expect(heading(page)).toContainText("Before");
  const name = unique("After");
  await owner.send("PATCH", policy, { name });
  await page.clock.runFor(21_000);
  await expect(heading(page)).toHaveText(name);
});
