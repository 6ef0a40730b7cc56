// What the lists and an approval's page share.
import type { Approval } from "@/api/schema";
import { Actor } from "@/frame/names";
import { words } from "@/ui/words";

const verbs = new Map([
  ["created", "Create"],
  ["updated", "Change"],
  ["deleted", "Delete"],
  ["policy.approve", "Activate"],
]);

/** What is asked for, as in "Kill project Apollo" or "Billing bot uses the tool pay". */
export function describe({ action, target_type, target_name, from_state, to_state, rationale }: Approval) {
  const name = target_name ?? "";
  if (action === "workflow_run.approve_step") return `${rationale ?? "A step"}, in the workflow ${name}`;
  if (action === "control.resume") return `Resume the control ${name}`;
  if (action.startsWith("tool.")) return `${name} uses the tool ${action.slice("tool.".length)}`;
  if (target_type === "entity_state" && from_state && to_state) return `Move ${name} to ${to_state}`;
  if (!target_type || !action.startsWith(`${target_type}.`)) return `${action} ${name}`;
  const event = action.slice(target_type.length + 1);
  return `${verbs.get(action) ?? verbs.get(event) ?? words(event)} ${words(target_type).toLowerCase()} ${name}`;
}

export const Requester = ({ of }: { of: Approval }) => (
  <Actor of={{ actor_type: of.requester_type, actor_id: of.requester_id }} />
);
