// A POST whose answer is lost may have been carried out. Sending it again with the same Idempotency-Key gets the first
// answer, so nothing is done twice.

const unanswered = new Map<string, string>();

export function randomText() {
  const bytes = crypto.getRandomValues(new Uint8Array(24));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** The key of the same request if that is still unanswered, or else a new one. */
export function idempotencyKey(request: unknown[]) {
  const identity = JSON.stringify(request, (_, value: unknown) =>
    value instanceof File ? [value.name, value.size, value.lastModified] : value,
  );
  const key = unanswered.get(identity) ?? randomText();
  unanswered.set(identity, key);
  // The server stores nothing under the key of a request that it refuses, so a key can stay until a success.
  return key;
}

/** Called once the user has moved on, after a success or by closing a form. The same request is then a new wish. */
export const forgetIdempotencyKeys = () => unanswered.clear();
