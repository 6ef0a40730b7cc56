// What can be written at the cursor of a condition.
import type { PolicyVocabulary } from "@/api/schema";

export interface Suggestion {
  label: string;
  note: string;
  /** What is written, if that is more than the label. */
  text?: string;
}

/** A suggestion replaces the text from `start` to `end`. */
export interface Completion {
  start: number;
  end: number;
  suggestions: Suggestion[];
}

const mostShown = 8;

const noted = (note: string, labels: string[]): Suggestion[] => labels.map((label) => ({ label, note }));
const under = (parent: string, note: string, fields: string[]) =>
  noted(
    note,
    fields.map((field) => `${parent}.${field}`),
  );

const names: Suggestion[] = [
  ...under("subject", "Who asks", ["id", "type"]),
  { label: "subject.properties.groups", note: "The slugs of their groups" },
  { label: "subject.properties.requested_for", note: "The people for whom they ask" },
  ...under("subject.properties", "Who asks", ["role", "name", "email"]),
  { label: "action.name", note: "The event name" },
  ...under("action.properties", "What is asked", ["to", "from", "input", "rationale", "changes", "verb"]),
  ...under("resource", "What it is about", ["id", "type", "properties"]),
  { label: "resource.properties.affects", note: "The services that an entity changes" },
  ...under("context", "Where it happens", ["workspace_id", "project_id", "tenant_id", "organization_id"]),
  { label: "open_incidents()", note: "All open incidents" },
  { label: "open_incidents('…')", note: "Those of one service", text: "open_incidents('" },
  { label: "paused('…')", note: "Whether a control is paused", text: "paused('" },
  { label: "now", note: "The time" },
  ...noted("In a time zone", ["now.getHours('UTC')", "now.getDayOfWeek('UTC')"]),
  { label: "has(…)", note: "Whether a key is there", text: "has(" },
  { label: "size(…)", note: "The length of a list or a text", text: "size(" },
];

const incidentFields = ["id", "title", "severity", "state", "service"];

const listMethods: Suggestion[] = [
  { label: ".exists(i, …)", note: "Whether any incident matches", text: ".exists(i, i." },
  { label: ".all(i, …)", note: "Whether every incident matches", text: ".all(i, i." },
  { label: ".size()", note: "How many there are" },
];

function namesAfter(lead: string): Suggestion[] {
  if (/open_incidents\([^()]*\)$/.test(lead)) return listMethods;
  const loops = lead.matchAll(/open_incidents\([^()]*\)\s*\.\w+\(\s*(\w+)\s*,/g);
  const incidents = new Set(Array.from(loops, ([, variable = ""]) => variable));
  return [...[...incidents].flatMap((variable) => under(variable, "Of the incident", incidentFields)), ...names];
}

/** The values that fit between `lead` and `tail`, which are the text around a pair of quotes. */
function valuesBetween(lead: string, tail: string, vocabulary: PolicyVocabulary) {
  const services = noted("Service", vocabulary.services);
  const comparedWith = /([\w.]+)\s*(?:[!=]=|\bin\s*\[[^\]]*)\s*$/.exec(lead)?.[1] ?? "";
  if (/\bopen_incidents\(\s*$/.test(lead) || comparedWith.endsWith(".service")) return services;
  if (/\bpaused\(\s*$/.test(lead)) return noted("Control", vocabulary.controls);
  if (comparedWith === "action.name") return noted("Action", vocabulary.actions);
  if (comparedWith === "subject.type") return noted("Type", ["user", "api_key", "agent"]);
  if (comparedWith.endsWith(".severity")) return noted("Severity", ["critical", "error", "warning", "info"]);
  if (/^\s+in\s+subject\.properties\.groups/.test(tail)) return noted("Group", vocabulary.groups);
  if (/^\s+in\s+resource\.properties\.affects/.test(tail)) return services;
  return undefined;
}

/** A slug that starts a test is typed before the list that it is looked for in, so the suggestion has both. */
function memberships(quote: string, { groups, services }: PolicyVocabulary): Suggestion[] {
  const within = (list: string, note: string, slugs: string[]) =>
    slugs.map((slug) => ({ label: slug, note, text: `${slug}${quote} in ${list}` }));
  return [
    ...within("subject.properties.groups", "Who asks is in this group", groups),
    ...within("resource.properties.affects", "The entity affects this service", services),
  ];
}

function matching(all: Suggestion[], typed: string) {
  const open = all.filter(({ label, text = label }) => text !== typed);
  const starting = open.filter(({ label }) => label.startsWith(typed));
  // One letter is inside too many names to mean any of them.
  const containing = typed.length > 1 ? open.filter(({ label }) => label.indexOf(typed) > 0) : [];
  return [...starting, ...containing].slice(0, mostShown);
}

/** The quote that is still open at the end of a text, and its place. */
function openQuote(text: string) {
  const last = [...text.matchAll(/(['"])(?:\\.|(?!\1)[^\\\n])*(\1)?/g)].at(-1);
  const open = last && last[2] === undefined && last.index + last[0].length === text.length;
  return open ? { quote: last[1] ?? "'", at: last.index } : undefined;
}

/** Outside quotes nothing is suggested before a name is begun, unless the user has `asked`. */
export function complete(text: string, cursor: number, vocabulary: PolicyVocabulary, asked: boolean): Completion {
  const before = text.slice(0, cursor);
  const after = text.slice(cursor);
  const quoted = openQuote(before);
  if (!quoted) {
    const typed = /[\w.]*$/.exec(before)?.[0] ?? "";
    const start = cursor - typed.length;
    const suggestions = typed || asked ? matching(namesAfter(before.slice(0, start)), typed) : [];
    return { start, end: cursor + (/^\w*/.exec(after)?.[0].length ?? 0), suggestions };
  }
  const { quote, at } = quoted;
  const lead = before.slice(0, at);
  const rest = new RegExp(`^[\\w.:-]*${quote}`).exec(after)?.[0] ?? "";
  const tail = after.slice(rest.length);
  const closing = /\(\s*$/.test(lead) && !/^\s*(\)|in\b)/.test(tail) ? `${quote})` : quote;
  const values = valuesBetween(lead, tail, vocabulary)?.map((value) => ({ ...value, text: value.label + closing }));
  const startsTest = /(^|&&|\|\||(?<!\w)\()\s*$/.test(lead);
  const all = values ?? (startsTest ? memberships(quote, vocabulary) : []);
  return { start: at + 1, end: cursor + rest.length, suggestions: matching(all, before.slice(at + 1)) };
}
