// A POST whose answer is lost may have been carried out. Sending it again with the same Idempotency-Key gets the first
// answer, so nothing is done twice.
import { useEffect, useState } from "react";

/** After this, the same request is taken to be a new wish. */
const keptMs = 10 * 60_000;

/** The keys of the requests that have not succeeded. The server stores nothing under that of a refused one. */
const unanswered = new Map<string, { key: string; sentAt: number }>();

export function randomText() {
  const bytes = crypto.getRandomValues(new Uint8Array(24));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Calls `send` with the key of the same request if that is still unanswered, or else with a new one. */
export async function withIdempotencyKey<T>(request: unknown[], send: (key: string) => Promise<T>) {
  const identity = JSON.stringify(request, (_, value: unknown) =>
    value instanceof File ? [value.name, value.size, value.lastModified] : value,
  );
  const earlier = unanswered.get(identity);
  const key = earlier && Date.now() - earlier.sentAt < keptMs ? earlier.key : randomText();
  unanswered.set(identity, { key, sentAt: Date.now() });
  const answer = await send(key);
  unanswered.delete(identity);
  return answer;
}

/**
 * Returns a function that runs a form's or a button's write. The keys that it leaves unanswered are dropped when the
 * component goes, since whoever opens the form anew and asks for the same means it anew.
 */
export function useRetryable() {
  const [own] = useState(() => new Set<string>());
  useEffect(() => () => own.forEach((identity) => unanswered.delete(identity)), [own]);
  return async <T>(write: () => Promise<T>) => {
    const began = Date.now();
    try {
      return await write();
    } finally {
      for (const [identity, { sentAt }] of unanswered) if (sentAt >= began) own.add(identity);
    }
  };
}
