// Audit entries in words.
import { Link } from "react-router";
import { useCan } from "@/api/me";
import type { Entry } from "@/api/schema";
import { kindOf, typeOfEntry } from "@/resources/kinds";
import { type Tone, toneOf } from "@/ui/Tag";
import { Dim } from "@/ui/text";
import { words } from "@/ui/words";
import "./feed.css";

export const isHeld = (entry: Entry) => entry.failure_reason === "approval_required";

export function toneOfEntry(entry: Entry): Tone {
  if (!entry.success) return isHeld(entry) ? "amber" : "red";
  return entry.event_type === "transition_success" && entry.to_state ? toneOf(entry.to_state) : "gray";
}

const phrases = new Map([
  ["auth.login", "Signed in"],
  ["auth.logout", "Signed out"],
  ["auth.failed", "Sign-in"],
  ["auth.enrolment_begun", "Began to add a second factor"],
  ["auth.factor_required", "Password alone"],
  ["auth.factor_used", "Second factor shown"],
  ["auth.factor_failed", "Second factor"],
  ["approval.use", "Used"],
  ["control.pause", "Paused"],
  ["control.update", "Pause changed"],
  ["control.resume", "Resumed"],
  ["control.expire", "Pause expired"],
]);

const announcements = new Map<unknown, string>([
  ["pause", "Paused by the platform"],
  ["update", "The platform's pause changed"],
  ["resume", "Resumed by the platform"],
  ["expire", "The platform's pause expired"],
]);

/** What happened, without its subject: "Created", or "Proposed → active". */
export function happening(entry: Entry): string {
  const { event_name, event_type, entity_type, from_state, to_state } = entry;
  if (event_type.startsWith("transition_") && from_state && to_state) {
    const move =
      entity_type === "entity_state" ? `${from_state} → ${to_state}` : `${words(from_state)} → ${words(to_state)}`;
    return event_type === "transition_attempt" ? `Tried ${move}` : move;
  }
  if (event_name === "control.announced") return announcements.get(entry.extra_data.change) ?? "Announced";
  const action = typeof entry.extra_data.action === "string" ? entry.extra_data.action : event_name;
  if (entity_type === "agent" && action.startsWith("tool.")) return `Tool ${action.slice("tool.".length)}`;
  const verb = event_name.startsWith(`${entity_type ?? ""}.`)
    ? event_name.slice(event_name.indexOf(".") + 1)
    : event_name;
  const step = entry.extra_data.step_id;
  if (entity_type === "workflow_run" && typeof step === "string") return `${words(verb)}: ${step}`;
  return phrases.get(event_name) ?? words(verb);
}

const onPlatform = new Map<string | null, string>([
  ["policy", "global_policy"],
  ["approval", "global_approval"],
]);

export function Subject({ entry, plain }: { entry: Entry; plain?: boolean }) {
  const can = useCan();
  const { entity_id, entity_name } = entry;
  const entity_type = typeOfEntry(entry);
  // An approval is named after the action that it is for.
  const name =
    entity_type === "approval" && entity_name
      ? `Approval: ${words(entity_name).toLowerCase()}`
      : (entity_name ?? entity_id);
  if (!name) return <Dim>{entity_type ? words(entity_type) : "–"}</Dim>;
  const kind = kindOf(entry.organization_id === null ? (onPlatform.get(entity_type) ?? entity_type) : entity_type);
  const reported = entry.event_type.startsWith("service_");
  const exists = entity_id !== null || entry.event_name === "control.announced";
  const to = exists && kind && can(kind.need) && (kind.linkByName?.(name) ?? kind.link?.(entity_id ?? ""));
  // A pause that has ended leaves its control behind.
  const gone = entry.event_type === "entity_deleted" && entity_type !== "control_pause";
  return to && !plain && !reported && !gone ? (
    <Link className="link" to={to}>
      {name}
    </Link>
  ) : (
    name
  );
}
