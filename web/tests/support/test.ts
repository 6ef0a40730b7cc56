import AxeBuilder from "@axe-core/playwright";
import { expect, type Locator, type Page, test as base } from "@playwright/test";
import { type Api, newOrganization, serverUrl } from "./api";
import { password } from "./server";

export { expect };

interface Fixtures {
  owner: Api;
  /** Declares the refusals that a test provokes, by status or by their words. Chromium logs each as an error. */
  refusals: (number | string)[];
  /** Fails any test in which the browser logs an error, opens an alert,
   * asks another origin for something, or posts without an Idempotency-Key. */
  watch: undefined;
}

/* eslint-disable no-empty-pattern -- Playwright reads a fixture's needs from its first parameter */
export const test = base.extend<Fixtures>({
  baseURL: ({}, use) => use(serverUrl()),
  owner: async ({}, use) => use(await newOrganization()),
  refusals: ({}, use) => use([]),
  watch: [
    async ({ context, refusals }, use) => {
      const faults: string[] = [];
      const deleted: string[] = [];
      context.on("weberror", (error) => faults.push(String(error.error().stack)));
      context.on("dialog", (dialog) => {
        // A test may leave a page that has unsaved work.
        if (dialog.type() === "beforeunload") void dialog.accept();
        else faults.push(`A script opened a dialog: ${dialog.message()}`);
      });
      context.on("console", (message) => {
        const expected = refusals.some((r) => message.text().includes(typeof r === "number" ? `status of ${r}` : r));
        const { url } = message.location();
        // A live update may reload a page just as its resource is deleted.
        const gone = message.text().includes("status of 404") && deleted.some((resource) => url.startsWith(resource));
        if (message.type() === "error" && !expected && !gone) faults.push(`${message.text()} at ${url}`);
      });
      context.on("request", (request) => {
        if (request.method() === "DELETE") deleted.push(request.url().replace(/\?.*/, ""));
        const { pathname } = new URL(request.url());
        const writes = request.method() === "POST" && /^\/api\/(?!v1\/auth\/browser)/.test(pathname);
        if (writes && !request.headers()["idempotency-key"]) faults.push(`POST ${pathname} has no Idempotency-Key`);
        const page = request.frame().url();
        const leaves = !request.isNavigationRequest() && new URL(request.url()).origin !== new URL(page).origin;
        if (leaves && page !== "about:blank") faults.push(`${page} asked for ${request.url()}`);
      });
      await use(undefined);
      expect(faults).toEqual([]);
    },
    { auto: true },
  ],
});

export const button = (within: Page | Locator, name: string) => within.getByRole("button", { name, exact: true });
export const link = (within: Page | Locator, name: string) => within.getByRole("link", { name });
export const region = (page: Page, name: string) => page.getByRole("region", { name, exact: true });
export const heading = (page: Page) => page.getByRole("heading", { level: 1 });
export const dialog = (page: Page) => page.getByRole("dialog");

/** The page's path, without its organization. */
export const pathOf = (page: Page) => new URL(page.url()).pathname.replace(/^\/o\/[^/]+/, "");

/** Opens a section from the navigation, and unfolds its group first if need be. */
export async function go(page: Page, section: string) {
  const target = page
    .getByRole("navigation", { name: "Main" })
    .getByRole("link", { name: section, exact: true, includeHidden: true });
  if ((await target.getAttribute("hidden")) !== null) await target.locator("..").getByRole("button").click();
  await target.click();
}

/** An input by its label, which may end in the mark of a required one. */
export const input = (within: Page | Locator, label: string) =>
  within
    .getByLabel(new RegExp(`^${label}( \\*)?$`))
    .and(("page" in within ? within.page() : within).locator("input, textarea, select"));

/** The state that the frame shows beside the title. */
export const state = (page: Page) => page.locator("h1 + .tag");

/** A dialog that has just opened sets the focus once more, on a timer. That must not fall between focusing a field and typing. */
async function steady(field: Locator) {
  await field.evaluate(() => new Promise((resolve) => setTimeout(resolve)));
  return field;
}

export async function fill(within: Page | Locator, values: Record<string, string>) {
  for (const [label, value] of Object.entries(values)) await (await steady(input(within, label))).fill(value);
}

export const openPicker = async (picker: Locator) => (await steady(picker)).click({ force: true });

export async function choose(page: Page, picker: Locator, option: string) {
  await openPicker(picker);
  await page.getByRole("listbox").getByRole("option", { name: option }).click();
}

/** Opens a dialog, fills it and sends it. */
export async function submit(page: Page, opener: string, values: Record<string, string>, action = opener) {
  await button(page, opener).click();
  await fill(dialog(page), values);
  await button(dialog(page), action).click();
}

export async function signIn(page: Page, email: string, secret = password) {
  await fill(page, { "E-mail address": email, Password: secret });
  await button(page, "Sign in").click();
  await expect(button(page, "Your account")).toBeVisible();
}

/** Opens a page as someone, in place of whoever was signed in. */
export async function openAs(page: Page, user: { email: string }, path: string) {
  if (page.url() !== "about:blank") await page.evaluate(() => addEventListener("pagehide", () => localStorage.clear()));
  await page.goto(path);
  await signIn(page, user.email);
}

export async function settled(page: Page) {
  await expect(heading(page)).toBeVisible();
  await expect(page.getByRole("status", { name: "Loading" })).toHaveCount(0);
}

/** Runs axe in the light theme, and its rule for contrast in the dark one too. */
export async function expectAccessible(page: Page) {
  for (const colorScheme of ["dark", "light"] as const) {
    await page.emulateMedia({ colorScheme });
    await expect(page.locator("html")).toHaveAttribute("data-mantine-color-scheme", colorScheme);
    // The state counts, not the list: Chromium goes on listing a finished transition inside a closed <details>.
    await page.waitForFunction(() =>
      document.getAnimations().every((a) => !(a instanceof CSSTransition) || a.playState === "finished"),
    );
    const axe = new AxeBuilder({ page }).setLegacyMode().options({ resultTypes: ["violations"] });
    const { violations } = await (colorScheme === "dark" ? axe.withRules("color-contrast") : axe).analyze();
    const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
    const found = serious.flatMap(({ id, nodes }) =>
      nodes.map((node) => `${id}: ${node.html} ${node.any[0]?.message ?? ""}`),
    );
    expect.soft(found, `${page.url()} in the ${colorScheme} theme`).toEqual([]);
  }
}

/** Unfolds every history entry, and looks for a UUID, a timestamp or a snake_case word outside what is shown as code. */
export async function expectPlainWords(page: Page) {
  await expect(page.locator("main").getByText("…", { exact: true })).toHaveCount(0);
  await page.evaluate(() => document.querySelectorAll("details").forEach((details) => (details.open = true)));
  const found = await page.evaluate(() => {
    const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    const found: string[] = [];
    while (texts.nextNode()) {
      const { parentElement, textContent } = texts.currentNode;
      if (!parentElement?.checkVisibility() || parentElement.closest(".mono, code, textarea")) continue;
      // A permission's name and an address are the things themselves.
      const text = (textContent ?? "").replace(/\S*[:@]\S+/g, (word) => (/T\d\d:/.test(word) ? word : ""));
      if (/[0-9a-f]{8}-[0-9a-f]{4}|\b[a-z]+_[a-z_]+\b|\dT\d\d:\d\d/.test(text)) found.push(text);
    }
    return found;
  });
  expect.soft(found, page.url()).toEqual([]);
}
