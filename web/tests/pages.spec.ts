// Every page, filled with hostile text: it must be accessible in both themes, the text must stay text,
// and it must speak of things by their names.
import { furnish, markup } from "./support/furnish";
import {
  expect,
  expectAccessible,
  expectPlainWords,
  heading,
  link,
  openAs,
  region,
  settled,
  test,
} from "./support/test";

for (const area of [
  "operations",
  "governance",
  "policies",
  "the directory",
  "documents and workflows",
  "organization",
  "people and the platform",
] as const) {
  test(`the pages of ${area} are accessible, show markup as text, and show no id or field name`, async ({ page }) => {
    test.slow();
    const { owner, areas } = await furnish();
    await openAs(page, owner, "/");
    for (const path of areas[area]) {
      await page.goto(path);
      await settled(page);
      await expect(heading(page), path).not.toHaveText(/^(Not found|No access)$/);
      await expect(page.getByRole("status", { name: "Pauses" })).toContainText(markup);
      await expect(page.locator('img[src="x"], [href^="javascript:"]').or(page.getByRole("alert")), path).toHaveCount(
        0,
      );
      await expectAccessible(page);
      // The platform's lists hold whatever other tests have just made.
      if (!/^\/platform\/[^/]+$/.test(path)) await expectPlainWords(page);
    }
  });
}

test("an alert's links lead only to web pages, the tour misses no section, and the policy stops inline scripts", async ({
  page,
  refusals,
}) => {
  const { owner, areas, incident } = await furnish();
  await openAs(page, owner, incident);
  await expect(heading(page)).toHaveText(markup);
  await expect(region(page, "Timeline").locator(".quote")).toHaveText(markup);
  await expect(region(page, "Timeline").getByRole("link")).toHaveAttribute("href", "https://example.com/graph");
  await expect(link(page, "Runbook")).toHaveCount(0);

  const sections = await page
    .locator(".nav-link")
    .evaluateAll((links) => links.map((a) => a.getAttribute("href")?.replace(/^\/o\/[^/]+\/?/, "/")));
  expect(Object.values(areas).flat()).toEqual(expect.arrayContaining(sections));

  refusals.push("Content Security Policy");
  const ran = await page.evaluate(() => {
    document.head.append(Object.assign(document.createElement("script"), { text: "document.body.id = 'ran'" }));
    return document.body.id;
  });
  expect(ran).toBe("");
});
