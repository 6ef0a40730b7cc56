import { Api, serverUrl } from "./support/api";
import { button, dialog, expect, expectAccessible, input, openAs, region, state, test } from "./support/test";

test("a rule that would stop nothing is warned of beside its field, in the simulator and before it is submitted", async ({
  page,
  owner,
}) => {
  const rules = [{ name: "No projects", effect: "deny", actions: ["project.create"] }];
  const policy = { name: "Freeze", policy_type: "operational", rules, approval: { minimum_approvals: 1 } };
  const path = `/policies/${await owner.create("/policies", policy)}`;
  const suggestion = 'Did you mean "project.created"?';
  await openAs(page, owner, `${path}/edit`);
  await expect(page.getByRole("group", { name: "Rule 1" })).toContainText(suggestion);
  await page.goto(path);
  await expect(region(page, "Rules")).toContainText(suggestion);
  await button(page, "Simulate").click();
  await expect(page.getByRole("status", { name: "Outcome" })).toContainText(suggestion);
  await expectAccessible(page);

  await button(page, "Submit").click();
  await button(dialog(page), "Submit").click();
  await expect(state(page)).toHaveText("Draft");
  await dialog(page).getByLabel("I have read the warnings").check();
  await button(dialog(page), "Submit").click();
  await page.getByRole("link", { name: "Open the approval" }).click();
  // The policy's page has the same warning, and stays until the approval's has loaded.
  await expect(region(page, "What would change")).toBeVisible();
  await expect(page.getByRole("note").filter({ hasText: suggestion })).toBeVisible();
});

test("a file's columns are mapped and skipped in its preview", async ({ page, owner }) => {
  await openAs(page, owner, "/people/import");
  const buffer = Buffer.from("Adresse;Nom;Title;Employee ID\nzoe@example.com;Zoë Müller;Mme;1007.0\n");
  await page.locator("input[type=file]").setInputFiles({ name: "staff.csv", mimeType: "text/csv", buffer });
  await expect(page.getByText("Choose the column that holds")).toBeVisible();
  await input(page, "Adresse").selectOption("email");
  await input(page, "Nom").selectOption("full_name");
  await input(page, "Title").selectOption("Skip");
  await expect(region(page, "Read differently")).toContainText("1007.0");
  await expect(region(page, "Changes")).toContainText("Zoë Müller");
  await expectAccessible(page);
  await button(page, "Import 1 person").click();
  await page.getByRole("link", { name: "Zoë Müller" }).click();
  await expect(region(page, "Components")).toContainText("1007");
  await expect(region(page, "Components")).not.toContainText("Mme");
});

test("an incident shows each cluster's alerts, and offers only those who can act on it", async ({ page, owner }) => {
  const [able, reader] = [await owner.addMember("member"), await owner.addMember("read_only")];
  const service_id = await owner.create("/services", { name: "Shop" });
  const { secret } = await owner.post<{ secret: string }>("/api-keys", { name: "Alerts", service_id });
  const notify = (cluster: string, status: string) =>
    new Api("", secret).post<{ incident_id: string }>("/ingest/alertmanager", {
      groupKey: "{}:{}",
      status,
      externalURL: `${serverUrl()}/${cluster}`,
      alerts: [{ status, labels: { alertname: "DiskFull", cluster } }],
    });
  await openAs(page, owner, `/incidents/${(await notify("east", "firing")).incident_id}`);
  await expect(region(page, "Alerts")).toContainText("cluster=east");
  await notify("west", "firing");
  await notify("east", "resolved");
  await expect(region(page, "Alerts").locator("summary")).toContainText([/1 firing.*west/, /Resolved.*east/]);
  await expectAccessible(page);

  await button(page, "Edit").click();
  await input(dialog(page), "Assignee").click();
  await expect(page.getByRole("option", { name: able.email })).toBeVisible();
  await expect(page.getByRole("option", { name: reader.email })).toHaveCount(0);
});
