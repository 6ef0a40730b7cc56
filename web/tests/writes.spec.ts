// A write does what was meant: once, to the version that was seen, and only when it was asked for.
import type { Page } from "@playwright/test";
import type { Decision, EntityState, Incident, Location, Unit } from "@/api/schema";
import { type Api, enact, newOrganization, pipeline } from "./support/api";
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

const countOf = async (owner: Api, list: string) => (await owner.get<{ items: unknown[] }>(list)).items.length;
const question = (page: Page, name: string) => page.getByRole("dialog", { name });

/** Returns a function after which the server gets the next POST and carries it out, and the browser hears nothing. */
async function losingAnswers(page: Page) {
  let lose = false;
  await page.route("**/api/**", async (route) => {
    if (!lose || route.request().method() !== "POST") return route.fallback();
    lose = false;
    await route.fetch();
    await route.abort("connectionreset");
  });
  return () => (lose = true);
}

test("a form that is sent again after its answer was lost makes one", async ({ page, owner, refusals }) => {
  test.slow();
  refusals.push("ERR_CONNECTION_RESET");
  await owner.create("/tenants", { name: "Contoso", external_id: "c" });
  const service = await owner.create("/services", { name: "Shop" });
  const forms: [string, string, Record<string, string>, string, [string, string]?][] = [
    ["/api-keys", "New key", { Name: "CI" }, "Create key"],
    ["/restore-runs", "New restore", { Source: "backup-1" }, "Queue the restore", ["Tenant", "Contoso"]],
    ["/operation-runs", "New run", { Type: "sync" }, "Queue the run"],
    ["/documents", "New document", { Title: "Terms" }, "Save as a draft"],
    ["/projects", "New project", { Name: "Apollo" }, "Create project"],
    ["/incidents", "New incident", { Title: "Down" }, "Open the incident", ["Service", "Shop"]],
    ["/units", "New unit", { Name: "Sales" }, "Create unit"],
    ["/locations", "New location", { Name: "Oslo" }, "Create location"],
    ["/webhooks", "New webhook", { URL: "https://example.com/hook" }, "Create webhook"],
    ["/invitations", "Invite someone", { "E-mail address": `${service}@example.com` }, "Invite"],
  ];
  await openAs(page, owner, "/");
  const loseNextAnswer = await losingAnswers(page);
  for (const [path, opener, values, action, picked] of forms) {
    await test.step(path, async () => {
      const before = await countOf(owner, path);
      await page.goto(path);
      await button(page, opener).click();
      if (picked) await choose(page, input(dialog(page), picked[0]), picked[1]);
      await fill(dialog(page), values);
      loseNextAnswer();
      await button(dialog(page), action).click();
      await expect(dialog(page).getByRole("alert")).toContainText("answer was lost");
      await button(dialog(page), action).click();
      await expect(button(dialog(page), action)).toHaveCount(0);
      expect(await countOf(owner, path)).toBe(before + 1);
    });
  }
});

test("the Edit dialog of each resource that has versions shows what a colleague changed meanwhile, and can then be saved", async ({
  page,
  owner,
  refusals,
}) => {
  test.slow();
  refusals.push(412);
  const made = async (collection: string, body: object) => `${collection}/${await owner.create(collection, body)}`;
  const project = await made("/projects", { name: "Old" });
  const service = await made("/services", { name: "Old" });
  const named = [
    project,
    service,
    await made("/workspaces", { name: "Old" }),
    await made("/tenants", { name: "Old", external_id: "1" }),
    await made("/api-keys", { name: "Old" }),
    await made("/agents", { name: "Old", agent_type: "ai" }),
    await made("/units", { name: "Old", unit_type: "team" }),
    await made("/locations", { name: "Old", location_type: "logical" }),
  ];
  const edits = [
    ...named.map((path) => [path, "name", "Name"] as const),
    [await made("/documents", { title: "Old" }), "title", "Title"],
    [await made("/decisions", { title: "Old", project_id: project.split("/")[2] }), "title", "Title"],
    [await made("/incidents", { title: "Old", severity: "info", service_id: service.split("/")[2] }), "title", "Title"],
    [await made("/people", { email: "old@example.com", full_name: "Old" }), "full_name", "Full name"],
    [
      await made("/webhooks", { url: "https://example.com/hook", description: "Old", event_names: ["none.*"] }),
      "description",
      "Description",
    ],
  ] as const;
  await openAs(page, owner, "/");
  for (const [path, field, label] of edits) {
    await test.step(path, async () => {
      await page.goto(path);
      await button(page, "Edit").click();
      await fill(dialog(page), { [label]: "Mine" });
      await owner.send("PATCH", path, { [field]: "Theirs" });
      await button(dialog(page), "Save").click();
      await expect(dialog(page).getByRole("row", { name: `${label} Old Theirs` })).toBeVisible();
      await button(dialog(page), "Save").click();
      await expect(dialog(page)).toHaveCount(0);
      expect(await owner.get(path)).toMatchObject({ [field]: "Mine" });
    });
  }
});

test("a move applies to the version that was seen, and goes on once the change has been shown", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(409, 412);
  const project_id = await owner.create("/projects", { name: "Apollo" });
  const options = [
    { id: "a", label: "Globex" },
    { id: "b", label: "Acme" },
  ];
  const decision = `/decisions/${await owner.create("/decisions", { project_id, title: "Vendor", question: "Who?", options })}`;
  await owner.move(decision, "active");
  await openAs(page, owner, decision);
  await button(region(page, "Globex"), "Choose this").click();
  await fill(dialog(page), { Rationale: "Cheapest" });
  await owner.send("PATCH", decision, { options: options.with(0, { id: "a", label: "Initech" }) });
  await button(dialog(page), "Decide").click();
  await expect(dialog(page).getByRole("row", { name: "Options" })).toContainText(/Globex.*Initech/s);
  await expect(input(dialog(page), "Option").locator(":checked")).toHaveText("Initech");
  expect((await owner.get<Decision>(decision)).state).toBe("active");

  const service_id = await owner.create("/services", { name: "Shop" });
  const incident = `/incidents/${await owner.create("/incidents", { service_id, title: "Down", severity: "error" })}`;
  await page.goto(incident);
  await button(page, "Resolve").click();
  await fill(dialog(page), { Rationale: "Rolled back" });
  await owner.move(incident, "acknowledged");
  await button(dialog(page), "Resolve").click();
  await expect(dialog(page).getByRole("row", { name: "State Triggered Acknowledged" })).toBeVisible();
  await button(dialog(page), "Resolve").click();
  await expect(region(page, "Timeline")).toContainText("Rolled back");
  await expect(state(page)).toHaveText("Resolved");
});

test("adding overwrites nothing, and a removed member is not put back unseen", async ({ page, owner, refusals }) => {
  refusals.push(412);
  const person_id = await owner.create("/people", { email: "ana@example.com", full_name: "Ana Alves" });
  const members = [{ person_id, roles: [{ title: "Chief", level: "executive" }] }];
  const unit = `/units/${await owner.create("/units", { name: "Acme", unit_type: "company", members })}`;
  await openAs(page, owner, unit);
  await button(page, "Roles").click();
  await owner.send("DELETE", `${unit}/members/${person_id}`);
  await button(dialog(page), "Save").click();
  await expect(dialog(page).getByRole("row", { name: "Members" })).toContainText("Ana Alves");
  expect((await owner.get<Unit>(unit)).members).toEqual([]);
  await button(dialog(page), "Cancel").click();

  await button(region(page, "Components").getByRole("listitem").first(), "Add").click();
  await owner.send("PUT", `${unit}/components/metadata`, { industry: "Retail" });
  await button(dialog(page), "Save").click();
  await expect(dialog(page)).toContainText(/Someone added this.*Retail/s);

  await owner.send("PUT", "/entity-states/ci/build/1", { state: "queued" });
  await page.goto("/entity-states");
  await submit(
    page,
    "Register entity",
    { Service: "ci", Type: "build", "ID in that service": "1", "First state": "live" },
    "Register",
  );
  await expect(input(dialog(page), "ID in that service")).toHaveAccessibleDescription(/registered already/);
});

test("a secret, a request under way and typed work are not dropped unasked", async ({ page, owner }) => {
  await openAs(page, owner, `/api-keys/${await owner.create("/api-keys", { name: "CI" })}`);
  let release = () => undefined as unknown;
  const released = new Promise((resolve) => (release = () => resolve(undefined)));
  await page.route("**/rotate", (route) => released.then(() => route.continue()));
  await submit(page, "Rotate", {});
  await button(page, "Cancel").click();
  await button(question(page, "This is being sent"), "Stay").click();
  release();
  await expect(page.getByRole("group", { name: "API key" })).toContainText("cck");
  await page.keyboard.press("Escape");
  await button(question(page, "Have you copied it?"), "Stay").click();
  await button(page, "Done").click();

  await go(page, "API keys");
  await button(page, "New key").click();
  await fill(dialog(page), { Name: "Half done" });
  await page.keyboard.press("Escape");
  await button(question(page, "Discard your changes?"), "Discard").click();
  await expect(dialog(page)).toHaveCount(0);

  await page.goto("/new-state-machine");
  await fill(page, { Key: "release", States: "draft" });
  await page.keyboard.press("Enter");
  await page.keyboard.press("Enter");
  await go(page, "Home");
  await button(question(page, "Discard your changes?"), "Stay").click();
  await expect(input(page, "Key")).toHaveValue("release");
  expect(await countOf(owner, "/state-machines")).toBe(0);
});

test("a double tap acknowledges one incident", async ({ page, owner }) => {
  const service_id = await owner.create("/services", { name: "Shop" });
  for (const title of ["First", "Second"]) await owner.create("/incidents", { service_id, title, severity: "error" });
  await page.setViewportSize({ width: 390, height: 844 });
  await openAs(page, owner, "/");
  await button(page, "Hide").click();
  const rows = region(page, "Open incidents").getByRole("listitem");
  // The taps are 300 ms apart by their own times, however long the list takes to change.
  const tap = (timeStamp: number) =>
    button(page, "Acknowledge")
      .first()
      .evaluate((target, value) => {
        const click = new MouseEvent("click", { bubbles: true, detail: 1, clientX: 300, clientY: 400 });
        target.dispatchEvent(Object.defineProperty(click, "timeStamp", { value }));
      }, timeStamp);
  const sent: string[] = [];
  page.on("request", (request) => request.method() === "POST" && sent.push(request.url()));
  await tap(1e9);
  await expect(rows.first()).toContainText("First");
  await tap(1e9 + 300);
  await link(rows.first(), "First").click();
  await expect(state(page)).toHaveText("Triggered");
  expect(sent).toHaveLength(1);
  expect((await owner.get<{ items: Incident[] }>("/incidents?state=acknowledged")).items).toHaveLength(1);
});

test("what is typed is what is sent", async ({ page, owner }) => {
  const transitions = [{ name: "ship", from: ["queued"], to: "live", requires: ["percent"] }];
  await owner.send("PUT", "/state-machines/release", { ...pipeline, states: ["queued", "live"], transitions });
  await owner.send("PUT", "/entity-states/ci/build/1", { state_machine: "release" });
  const rules = [
    {
      name: "Half at most",
      effect: "deny",
      actions: ["entity_state.ship"],
      when: "action.properties.input.percent > 50",
    },
  ];
  await enact(owner, { name: "Rollout", policy_type: "operational", rules });
  await openAs(page, owner, "/entity-states/entity?service=ci&entity_type=build&entity_id=1");
  await submit(page, "Ship", { percent: "40" });
  await expect(dialog(page)).toHaveCount(0);
  expect((await owner.get<EntityState>("/entity-states/ci/build/1")).state).toBe("live");

  const address = { street1: "1 Main Road", locality: "Hong Kong", country: "HK" };
  const office = `/locations/${await owner.create("/locations", { name: "Office", location_type: "physical", address })}`;
  await page.goto(office);
  await button(page, "Edit").click();
  await input(dialog(page), "Type").selectOption("virtual");
  await expect(dialog(page).getByRole("note")).toContainText("saving removes that");
  await input(dialog(page), "Type").selectOption("logical");
  await button(dialog(page), "Save").click();
  await expect(dialog(page)).toHaveCount(0);
  expect(await owner.get<Location>(office)).toMatchObject({
    location_type: "logical",
    address: { street1: "1 Main Road" },
  });

  await page.goto("/audit?since=2026-03-20T06:30:00.000Z");
  await input(page, "From").focus();
  await page.keyboard.press("ArrowRight");
  await page.keyboard.type("15", { delay: 100 });
  await expect(input(page, "From")).toHaveValue("2026-03-15T12:00");
});

test("a link opens in its own organization, whichever another tab has used", async ({ page, context, owner }) => {
  const other = await newOrganization("Globex " + owner.email);
  await owner.post("/invitations/accept", { token: (await other.invite("admin", owner.email)).token });

  await openAs(page, owner, "/projects");
  await expect(page).toHaveURL(/\/o\/acme[^/]*\/projects$/);
  const second = await context.newPage();
  await second.goto("/");
  await second.getByTitle("Switch organization").click();
  await second.getByRole("menuitem", { name: "Globex" }).click();
  await expect(second.getByTitle("Switch organization")).toContainText("Globex");

  await second.goto((await link(page, "Decisions").getAttribute("href")) ?? "");
  await expect(heading(second)).toHaveText("Decisions");
  await expect(second.getByTitle("Switch organization")).toContainText("Acme");
  await second.goto("/o/somebody-else/projects");
  await expect(heading(second)).toHaveText("This link is to another organization");
});
