// What an approval says about whom it is for, its target and its end.
import type { Approval, EntityState, StateMachine } from "@/api/schema";
import { type Api, enact, pipeline } from "./support/api";
import {
  button,
  choose,
  dialog,
  expect,
  expectAccessible,
  heading,
  input,
  link,
  openAs,
  region,
  state,
  submit,
  test,
} from "./support/test";

const entity = "/entity-states/ci/build/web";
const entityPage = "/entity-states/entity?service=ci&entity_type=build&entity_id=web";

async function holdBuilds(owner: Api) {
  await owner.send("PUT", "/state-machines/release", pipeline);
  const extra_data = { commit: "4f2a9c1", diff: "https://example.com/diff" };
  await owner.send("PUT", entity, { state_machine: "release", extra_data });
  const rules = [{ name: "builds", effect: "require_approval", actions: ["entity_state.build"] }];
  await enact(owner, { name: "Builds", policy_type: "operational", rules });
}

test("someone for whom a change is asked sees its target and can only reject, which the next request tells", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(403);
  const author = await owner.addMember("member");
  await holdBuilds(owner);
  const headers = { "X-Requested-For": `${author.email}, stranger@example.com` };
  await openAs(page, author, await owner.held(`${entity}/transitions`, { to: "building" }, headers));
  await expect(page.getByText("This is asked for on your behalf")).toBeVisible();
  await expect(region(page, "Details")).toContainText("stranger@example.com (not a member)");
  const target = region(page, "The target when this was asked for");
  await expect(target.getByRole("definition")).toHaveText(["4f2a9c1", "https://example.com/diff"]);
  await expect(button(page, "Approve")).toHaveCount(0);
  await expectAccessible(page);
  await submit(page, "Reject", {});
  await expect(state(page)).toHaveText("Rejected");

  await page.goto(entityPage);
  await submit(page, "Build", {});
  const first =
    /\/approvals\/.*/.exec((await link(dialog(page), "Open the approval").getAttribute("href")) ?? "")?.[0] ?? "";
  await owner.post(`${first}/votes`, { decision: "reject" });
  await button(dialog(page), "Build").click();
  await expect(dialog(page)).toContainText("An earlier request for the same change was rejected.");
  await expect(link(dialog(page), "An earlier request")).toHaveAttribute("href", new RegExp(`${first}$`));
});

test("an approved request can be withdrawn, and one whose target changes says so", async ({ page, owner }) => {
  const voter = await owner.addMember("member");
  await holdBuilds(owner);
  const approved = await owner.held(`${entity}/transitions`, { to: "building" });
  await voter.post(`${approved}/votes`, { decision: "approve" });
  await openAs(page, owner, approved);
  await expect(state(page)).toHaveText("Approved");
  await submit(page, "Withdraw", {});
  await expect(state(page)).toHaveText("Cancelled");

  const outdated = await owner.held(`${entity}/transitions`, { to: "building" });
  await owner.send("PATCH", entity, { extra_data: { commit: "other" } });
  await expect.poll(async () => (await owner.get<Approval>(outdated)).end_reason).toBe("target_changed");
  await page.goto(outdated);
  await expect(page.getByRole("note")).toContainText("its target was edited, moved or deleted");
});

test("a machine and an entity say what they affect, and a freeze links to its incident", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(403);
  const service_id = await owner.create("/services", { name: "Shop" });
  await owner.create("/services", { name: "Search" });
  await owner.send("PUT", "/state-machines/release", { ...pipeline, affects: ["search"] });
  await owner.send("PUT", entity, { state_machine: "release" });
  await owner.create("/incidents", { service_id, title: "Checkout is down", severity: "critical" });
  const when = "resource.properties.affects.exists(s, size(open_incidents(s)) > 0)";
  const rules = [{ name: "freeze", effect: "deny", actions: ["entity_state.build"], when }];
  await enact(owner, { name: "Freeze", policy_type: "operational", rules });

  await openAs(page, owner, "/state-machines/release/edit");
  await input(page.getByRole("group", { name: "Transition ship" }), "Name").fill("release");
  await button(page, "Save machine").click();
  await expect(heading(page)).toHaveText("release");
  await expect(region(page, "Details")).toContainText("search");
  expect(await owner.get<StateMachine>("/state-machines/release")).toMatchObject({ version: 2, affects: ["search"] });

  await openAs(page, await owner.addMember("member"), entityPage);
  await button(page, "Edit").click();
  await expect(dialog(page)).toContainText("Its machine adds: search.");
  await choose(page, input(dialog(page), "Affects"), "shop");
  await dialog(page).getByRole("heading").click();
  await button(dialog(page), "Save").click();
  await expect(region(page, "Details")).toContainText("shop");
  expect(await owner.get<EntityState>(entity)).toMatchObject({
    affects: ["search", "shop"],
    inherited_affects: ["search"],
  });

  await submit(page, "Build", {});
  await link(dialog(page), "Checkout is down").click();
  await expect(heading(page)).toHaveText("Checkout is down");
});
