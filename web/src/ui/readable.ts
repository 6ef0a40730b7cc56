// The server's sentences are written for programmers too. These put its terms in people's words.
import { localTime } from "./Time";
import { words } from "./words";

export const uuid = /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/;
export const instant = /\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)/;

/** Whether the whole of a text fits a pattern. */
export const fits = (text: string, pattern: RegExp) => pattern.exec(text)?.[0] === text;

/** The fields whose names do not read as words. */
const labels = new Map([
  ["policy_ids", "Policies"],
  ["team_ids", "Team"],
  ["excluded_ids", "Who has no vote"],
  ["user_id", "User"],
  ["cid", "Content ID"],
  ["size", "Size in bytes"],
  ["input_sha256", "Digest of the input"],
  ["correlation_id", "Correlation ID"],
]);

/** A field as a label: "components.employment.manager_id" becomes "Employment: manager". */
export function fieldLabel(path: string) {
  const special = labels.get(path);
  if (special) return special;
  const parts = path
    .replace(/^components\./, "")
    .replace(/\[(\d+)\]/g, (_, i: string) => ` ${Number(i) + 1}`)
    .split(".");
  // An id of another system's is called one. Ours are shown as names.
  const plain = (part: string) =>
    /external|user_id$|platform_id|government|employee/.test(part) ? part : part.replace(/_id(s?)\b/, "$1");
  return words(parts.map(plain).join(": ")).replace(/\bid(s?)\b/, "ID$1");
}

export function readable(sentence: string) {
  return (
    sentence
      .replace(new RegExp(instant, "g"), (time) => (Number.isNaN(Date.parse(time)) ? time : localTime(time)))
      .replace(/\bbe null\b/g, "be empty")
      // What is in quotes is someone's own text.
      .replace(/"[^"]*"|\b[a-z_]+_(?:ids?|at|seconds|type|machine|option)\b(?![:@.]\w)/g, (term) =>
        term.startsWith('"') ? term : fieldLabel(term).toLowerCase(),
      )
  );
}
