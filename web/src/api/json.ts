export type JsonObject = Record<string, unknown>;

const { rawJSON } = JSON as { rawJSON?: (text: string) => unknown };

/** Parses JSON so that a number that a double cannot hold is shown, and sent back, digit for digit. */
export function parseJson(text: string): unknown {
  return JSON.parse(text, (_key, value: unknown, context?: { source?: string }) =>
    rawJSON && typeof value === "number" && context?.source && context.source !== String(value)
      ? rawJSON(context.source)
      : value,
  );
}

export function sameJson(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

// A number that is kept digit for digit is an object too, but has no prototype.
const isObject = (value: unknown): value is JsonObject =>
  typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;

/** Repeats on `theirs` what turned `base` into `mine`, member by member. A list counts as one value. */
export function onTop(base: unknown, mine: unknown, theirs: unknown): unknown {
  if (sameJson(base, mine)) return theirs;
  if (!isObject(base) || !isObject(mine) || !isObject(theirs)) return mine;
  const member = (of: JsonObject, key: string) => (Object.hasOwn(of, key) ? of[key] : undefined);
  return Object.fromEntries(
    Object.keys({ ...mine, ...theirs })
      .map((key) => [key, onTop(member(base, key), member(mine, key), member(theirs, key))] as const)
      .filter(([, value]) => value !== undefined),
  );
}
