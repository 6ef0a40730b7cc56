import type { Page } from "@playwright/test";
import { serverUrl } from "./support/api";
import { addKey, authenticator } from "./support/factors";
import { password } from "./support/server";
import { button, dialog, expect, expectAccessible, fill, input, openAs, region, submit, test } from "./support/test";

async function givePasswordAgain(page: Page, email: string) {
  await button(page, "Your account").click();
  await page.getByRole("menuitem", { name: "Sign out" }).click();
  await fill(page, { "E-mail address": email, Password: password });
  await button(page, "Sign in").click();
}

test("an app is added, is asked for at sign-in, and is removed with a recovery code", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(401, 403, 422);
  await openAs(page, owner, "/profile");
  await submit(page, "Add an app", { "Your password": password }, "Continue");
  const code = authenticator(await dialog(page).getByRole("group", { name: "Secret" }).innerText());
  await expect(dialog(page).getByRole("img", { name: "QR code" })).toHaveJSProperty("naturalWidth", 400);
  await expectAccessible(page);
  const first = code();
  await fill(dialog(page), { "Code from your app": first, Name: "Phone" });
  await button(dialog(page), "Add app").click();
  const [recovery = ""] = (await dialog(page).getByRole("group", { name: "Recovery codes" }).innerText()).split("\n");
  await button(dialog(page), "Done").click();
  await expect(region(page, "Second factors")).toContainText("10 recovery codes left");

  await givePasswordAgain(page, owner.email);
  await fill(page, { "Code from your app": first });
  await button(page, "Sign in").click();
  await expect(input(page, "Code from your app")).toHaveAccessibleDescription(/used already/);
  await fill(page, { "Code from your app": code() });
  await button(page, "Sign in").click();
  await expect(button(page, "Your account")).toBeVisible();

  await page.goto("/profile");
  await submit(page, "Remove", { "Your password": password });
  await button(dialog(page), "Use a recovery code").click();
  await fill(dialog(page), { "Recovery code": recovery });
  await button(dialog(page), "Remove").click();
  await expect(region(page, "Second factors")).toContainText("Your password alone signs you in");
});

test("a security key signs in at localhost, and the console says so at the IP address", async ({
  page,
  owner,
  refusals,
}) => {
  refusals.push(401);
  await openAs(page, owner, "/profile");
  await addKey(page);
  await submit(page, "Rename", { Name: "Blue key" }, "Save");
  await expect(region(page, "Second factors")).toContainText("Blue key");

  await givePasswordAgain(page, owner.email);
  await button(page, "Use security key").click();
  await expect(button(page, "Your account")).toBeVisible();

  await page.goto(serverUrl().replace("localhost", "127.0.0.1"));
  await fill(page, { "E-mail address": owner.email, Password: password });
  await button(page, "Sign in").click();
  await button(page, "Use security key").click();
  await expect(page.getByRole("alert")).toContainText(`Security keys work only at ${serverUrl()}.`);
});
