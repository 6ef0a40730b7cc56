// A write goes only to the version that its user has seen. If that has changed, they are shown how, and can go on.
import { useState } from "react";
import { sameJson } from "@/api/json";
import { ApiError, hasCode } from "@/api/problem";
import type { Change } from "@/api/schema";

/** A form shows its message, and its changes as a table. */
export class Conflict extends Error {
  constructor(
    message: string,
    readonly changes: Record<string, Change>,
    readonly verbatim?: boolean,
  ) {
    super(message);
  }
}

export const isConflict = (error: unknown) => hasCode(error, "version_conflict", "state_conflict");

/** What every change changes. */
const bookkeeping =
  /^(id|version|(created|updated|added|state_changed)_(at|by)|allowed_transitions|warnings|last_transition_from|last_(used|event)_at)$/;

export function difference(before: object, after: object): Record<string, Change> {
  const [old, next] = [before, after] as Record<string, unknown>[];
  return Object.fromEntries(
    Object.keys({ ...before, ...after })
      .filter((key) => !bookkeeping.test(key) && !sameJson(old?.[key] ?? null, next?.[key] ?? null))
      .map((key) => [key, { old: old?.[key], new: next?.[key] }]),
  );
}

const replacesTheirs = "What you typed is kept: save again to replace theirs.";

interface Options<T> {
  read: () => Promise<T>;
  /** The part of it that the user is shown changes in. All of it by default. */
  compared?: (resource: T) => object;
  advice?: string;
}

/** Returns a function that calls `save` with the version that was seen, which is 0 if there was nothing. */
export function useSeen<T extends { version: number }>(
  initial: T | undefined,
  { read, compared = (resource) => resource, advice = replacesTheirs }: Options<T>,
) {
  const [seen, setSeen] = useState(initial);
  return async <R>(save: (version: number) => Promise<R>) => {
    try {
      return await save(seen?.version ?? 0);
    } catch (error) {
      if (!isConflict(error)) throw error;
      const latest = await read();
      setSeen(latest);
      const changes = difference(seen ? compared(seen) : {}, compared(latest));
      throw new Conflict(`Someone ${seen ? "changed" : "added"} this while you were editing. ${advice}`, changes);
    }
  };
}

/** Says at a form's field that a PUT which was to create something has found it there. */
export function takenAt(field: string, message: string) {
  return (error: unknown): never => {
    throw isConflict(error) ? new ApiError(409, { errors: [{ field, message }] }) : error;
  };
}
