// What a person holds: an authenticator app, and a security key that Chromium simulates.
import { createHmac } from "node:crypto";
import type { Page } from "@playwright/test";
import type { EnrolledFactor, Enrolment } from "@/api/schema";
import type { Api } from "./api";
import { password } from "./server";
import { button, dialog, expect, submit } from "./test";

/** RFC 6238. Each call gives the code of a later step, since a code is good once; the server allows one step ahead. */
export function authenticator(secret: string) {
  const bits = secret.replace(/./g, (letter) =>
    "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567".indexOf(letter).toString(2).padStart(5, "0"),
  );
  const key = Buffer.from(bits.match(/.{8}/g)?.map((byte) => parseInt(byte, 2)) ?? []);
  let step = 0;
  return () => {
    step = Math.max(step + 1, Math.floor(Date.now() / 30_000));
    const mac = createHmac("sha1", key)
      .update(Buffer.from(step.toString(16).padStart(16, "0"), "hex"))
      .digest();
    return String((mac.readUInt32BE(mac.readUInt8(19) & 15) & 0x7fffffff) % 1e6).padStart(6, "0");
  };
}

/** Adds an app through the API, and returns what gives its next code. */
export async function addApp(user: Api) {
  const { id, secret = "" } = await user.post<Enrolment>("/me/factors/enrolments", { method: "totp", password });
  const code = authenticator(secret);
  await user.post<EnrolledFactor>("/me/factors", { enrolment_id: id, name: "Phone", totp: code() });
  return code;
}

async function plugInKey(page: Page) {
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("WebAuthn.enable");
  await devtools.send("WebAuthn.addVirtualAuthenticator", {
    options: { protocol: "ctap2", transport: "usb", hasUserVerification: true, isUserVerified: true },
  });
}

/** Adds a key as the first factor of whoever has their profile open. */
export async function addKey(page: Page) {
  await plugInKey(page);
  await submit(page, "Add a security key", { "Your password": password }, "Continue");
  await button(dialog(page), "Add key").click();
  await expect(dialog(page).getByRole("group", { name: "Recovery codes" })).toBeVisible();
  await button(dialog(page), "Done").click();
}
