import { build } from "vite";
import { pauseRestores } from "./support/api";
import type * as Flags from "./support/flags";
import { expect, test } from "./support/test";

declare const flags: typeof Flags;

async function bundle() {
  const lib = { entry: `${import.meta.dirname}/support/flags.ts`, name: "flags", formats: ["iife" as const] };
  const built = await build({ configFile: false, logLevel: "silent", build: { lib, write: false } });
  return [built]
    .flat()
    .map((result) => ("output" in result ? result.output[0].code : ""))
    .join("");
}

test("OpenFeature's web provider, on its defaults, sees a pause within seconds", async ({ page, owner }) => {
  const { secret } = await owner.post<{ secret: string }>("/api-keys", { name: "Shop", scopes: ["controls:read"] });
  await page.goto("/");
  await page.evaluate(`${await bundle()}; window.flags = flags; undefined`);
  await page.evaluate((token) => flags.connect(token), secret);
  const restores = () => page.evaluate(() => flags.isOn("restore.execute"));
  expect(await restores()).toMatchObject({ value: true });

  // The stream's first message is not to be mistaken for the pause's.
  await page.waitForFunction(
    () => performance.getEntriesByType("resource").filter(({ name }) => name.includes("/evaluate/flags")).length > 1,
  );
  await pauseRestores(owner, "The backups are being checked");
  await expect.poll(async () => (await restores()).value).toBe(false);
  expect((await restores()).errorCode).toBeUndefined();
});
