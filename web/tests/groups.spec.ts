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
  state,
  submit,
  test,
} from "./support/test";

test("a group is made, a policy asks for one of its members, and the approval ends when they leave it", async ({
  page,
  owner,
}) => {
  const ana = await owner.addMember("member");
  await openAs(page, owner, "/memberships");
  await link(page, "Groups").click();
  await submit(page, "New group", { Name: "SRE" }, "Create group");
  await expect(heading(page)).toHaveText("SRE");
  const group = page.url();
  await button(page, "Add a member").click();
  await choose(page, input(dialog(page), "Member"), ana.email);
  await button(dialog(page), "Add").click();
  await expect(region(page, "History")).toContainText(`Member added ${ana.email}`);

  const rules = [{ name: "SRE approves", effect: "require_approval", actions: ["workspace.created"] }];
  const policy = `/policies/${await owner.create("/policies", { name: "Workspaces", policy_type: "operational", rules })}`;
  await page.goto(`${policy}/edit`);
  const rule = page.getByRole("group", { name: "Rule 1" });
  await button(rule, "Add group that must approve").click();
  await choose(page, input(rule, "Group"), "sre");
  await fill(rule, { Approvals: "" });
  await button(page, "Save draft").click();
  await expect(region(page, "Rules")).toContainText("1 approver from the group “sre”");
  await owner.move(policy, "pending_approval");
  await owner.move(policy, "active");

  const approval = await owner.held("/workspaces", { name: "Asia" });
  await ana.post(`${approval}/votes`, { decision: "approve" });
  await page.goto(group);
  await submit(page, "Remove", {});
  await expect(region(page, "Members")).toContainText("No members yet");
  await page.goto(approval);
  await expect(state(page)).toHaveText("Cancelled");
  await expect(page.getByRole("note")).toContainText("lost a vote that it needs");
});
