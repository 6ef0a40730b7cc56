export type JsonObject = Record<string, unknown>;

const { rawJSON } = JSON as { rawJSON?: (text: string) => unknown };

/** Parses JSON so that a number that a double cannot hold is shown, and sent back, digit for digit. */
export function parseJson(text: string): unknown {
  return JSON.parse(text, (_key, value: unknown, context?: { source?: string }) =>
    rawJSON && typeof value === "number" && context?.source && context.source !== String(value) ? rawJSON(context.source) : value,
  );
}

export function sameJson(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}
