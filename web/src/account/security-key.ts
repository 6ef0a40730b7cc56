// The browser's side of WebAuthn, with its failures in words that say what to do.
import type { JsonObject } from "@/api/json";

function checkSite(host = location.hostname) {
  if (host !== location.hostname) {
    const site = host === "localhost" ? `${location.protocol}//localhost:${location.port}` : `https://${host}`;
    throw new Error(`Security keys work only at ${site}. Open the console there.`);
  }
  if (!("PublicKeyCredential" in window && "parseRequestOptionsFromJSON" in PublicKeyCredential)) {
    throw new Error(
      "This browser cannot use security keys here. Update it, and open the console over https or at localhost.",
    );
  }
}

const failures = new Map([
  ["NotAllowedError", "The security key did not answer. Try again, with a key that belongs to this account."],
  ["InvalidStateError", "You have added this security key already."],
]);

async function asJson(ceremony: Promise<Credential | null>) {
  try {
    return ((await ceremony) as PublicKeyCredential).toJSON() as JsonObject;
  } catch (error) {
    const { name, message } = error as Error;
    throw new Error(failures.get(name) ?? `The security key could not be used. ${message}`, { cause: error });
  }
}

/** Has a key make a credential for the server's creation options. */
export function registerKey(given: object) {
  const options = given as PublicKeyCredentialCreationOptionsJSON;
  checkSite(options.rp.id);
  return asJson(navigator.credentials.create({ publicKey: PublicKeyCredential.parseCreationOptionsFromJSON(options) }));
}

/** Has a key sign the challenge in the server's request options. */
export function answerWithKey(given: object) {
  const options = given as PublicKeyCredentialRequestOptionsJSON;
  checkSite(options.rpId);
  return asJson(navigator.credentials.get({ publicKey: PublicKeyCredential.parseRequestOptionsFromJSON(options) }));
}
