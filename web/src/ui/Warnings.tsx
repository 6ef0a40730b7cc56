// The server's warnings. Most start with the field that they are about, as in "rules[0].when: …".
import { announce, Notice } from "./states";

const fieldOf = (warning: string) => /^([\w.[\]]+): /.exec(warning)?.[1] ?? "";
const textOf = (warning: string) => warning.replace(/^[\w.[\]]+: /, "");

/** Those about a field, or about something inside it. */
export const about = (warnings: string[], field: string) =>
  warnings.filter((warning) => [".", "["].some((next) => `${fieldOf(warning)}.`.startsWith(field + next)));

export function announceWarnings(warnings: string[] = []) {
  for (const warning of warnings) announce(textOf(warning), "yellow");
}

export function Warnings({ of }: { of: string[] }) {
  if (of.length === 0) return null;
  return (
    <Notice tone="amber">
      {[...new Set(of.map(textOf))].map((text) => (
        <div key={text}>{text}</div>
      ))}
    </Notice>
  );
}
