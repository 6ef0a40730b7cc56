// What one person saves must not undo, unseen, what another has saved meanwhile.
import type { Agent, Unit } from "@/api/schema";
import { button, choose, dialog, expect, fill, input, openAs, region, test } from "./support/test";

test("an agent's grants go on top of a colleague's denial, and a tool is not overwritten unseen", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(412);
  const agent = `/agents/${await owner.create("/agents", { name: "Bot", agent_type: "ai", tools: { constructor: {} } })}`;
  await openAs(page, owner, agent);

  await button(region(page, "Permissions"), "Change").click();
  await fill(dialog(page), { Granted: "projects:read" });
  await page.keyboard.press("Enter");
  await dialog(page).getByRole("heading").click();
  await owner.send("PATCH", agent, { permissions: { denied: ["tool.constructor"] } });
  await button(dialog(page), "Save").click();
  await expect(dialog(page)).toContainText("on top of theirs");
  await button(dialog(page), "Save").click();
  await expect(dialog(page)).toHaveCount(0);
  expect((await owner.get<Agent>(agent)).permissions).toMatchObject({
    granted: ["projects:read"],
    denied: ["tool.constructor"],
  });

  await button(page, "Definition").click();
  await fill(dialog(page), { Definition: '{"limit": 9}' });
  await owner.send("PATCH", agent, { tools: { constructor: { limit: 5 } } });
  await button(page, "Save tool").click();
  await expect(dialog(page)).toContainText("save again to replace theirs");
  await button(page, "Save tool").click();
  await expect(dialog(page)).toHaveCount(0);
  expect((await owner.get<Agent>(agent)).tools).toEqual({ constructor: { limit: 9 } });
});

test("an upload passes on its second try after a conflict, and adding a unit's member again takes no role away", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(412);
  const terms = `/documents/${await owner.create("/documents", { title: "Terms" })}`;
  await openAs(page, owner, terms);
  await button(page, "Upload").click();
  await dialog(page)
    .locator("input[type=file]")
    .setInputFiles({ name: "a.txt", mimeType: "text/plain", buffer: Buffer.from("a") });
  await owner.send("PATCH", terms, { tags: ["legal"] });
  await button(page, "Add the revision").click();
  await expect(dialog(page)).toContainText("Someone changed this");
  await button(page, "Add the revision").click();
  await expect(dialog(page)).toHaveCount(0);

  const ana = await owner.create("/people", { email: "ana@example.com", full_name: "Ana Alves" });
  const unit = `/units/${await owner.create("/units", { name: "Acme", unit_type: "company" })}`;
  await owner.send("PUT", `${unit}/members/${ana}`, { roles: [{ title: "Chief", level: "executive" }] });
  await page.goto(unit);
  await button(page, "Add a member").click();
  await choose(page, input(dialog(page), "Person"), "Ana Alves");
  await fill(dialog(page), { Title: "Buyer" });
  await button(dialog(page), "Save").click();
  await expect(dialog(page)).toContainText("a member already");
  expect((await owner.get<Unit>(unit)).members).toMatchObject([{ roles: [{ title: "Chief" }] }]);
});
