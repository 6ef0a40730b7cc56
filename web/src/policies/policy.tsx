// What the list, the editor, the simulator and a policy's page share.
import type { Policy, Rule, RuleLimit, Scope } from "@/api/schema";
import { Ref } from "@/frame/names";
import { Tag, Tags, type Tone } from "@/ui/Tag";
import { Mono, Prose } from "@/ui/text";
import { type Choice, choices, count } from "@/ui/words";

export const policyTypes = choices<Policy["policy_type"]>([
  "operational",
  "approval_workflow",
  "access_control",
  "security",
  "compliance",
  "data_governance",
  "custom",
]);

export const scopeTypes: Choice<Scope["type"]>[] = [
  { value: "organization", label: "The organization" },
  { value: "resource_type", label: "One type of resource" },
  { value: "entities", label: "Certain resources" },
  { value: "context", label: "A context" },
  { value: "custom", label: "Where a condition holds" },
];

export const scopeLabel = ({ type }: Scope) =>
  scopeTypes.find(({ value }) => value === type)?.label ?? "Every organization";

const effectTones: Record<Rule["effect"], Tone> = { deny: "red", require_approval: "amber", allow: "green" };

export const effects = choices<Rule["effect"]>(["deny", "require_approval", "allow"]);

export function Effect({ effect }: { effect: Rule["effect"] }) {
  return <Tag tone={effectTones[effect]}>{effects.find(({ value }) => value === effect)?.label}</Tag>;
}

export const enforcements: Choice<Policy["enforcement"]>[] = [
  { value: "enforce", label: "Enforce: deny and hold" },
  { value: "monitor", label: "Monitor: only note what it would do" },
];

export const MonitorTag = ({ of }: { of: Policy }) =>
  of.enforcement === "monitor" && <Tag tone="blue">Monitors only</Tag>;

const units = [
  [86400, "day"],
  [3600, "hour"],
  [60, "minute"],
] as const;

/** A budget's window, in the largest unit that gives it exactly. */
export function windowLabel(seconds: number) {
  // "1 day" could be read as a calendar day.
  if (seconds === 86400) return "24 hours";
  const [size, unit] = units.find(([size]) => seconds % size === 0) ?? [1, "second"];
  return count(seconds / size, unit);
}

export const amountLabel = (amount: number) => amount.toLocaleString(undefined, { maximumFractionDigits: 10 });

export function Budget({ limit: { max, window_seconds, amount, per } }: { limit: RuleLimit }) {
  return (
    <>
      <div>
        Only beyond {amountLabel(max)} in any {windowLabel(window_seconds)}
      </div>
      <div>Each action spends {amount ? <Mono>{amount}</Mono> : 1}</div>
      {per && (
        <div>
          One budget for each <Mono>{per}</Mono>
        </div>
      )}
    </>
  );
}

export const Condition = ({ children }: { children: string }) => (
  <Prose>
    <Mono>{children}</Mono>
  </Prose>
);

export function Reach({ scope }: { scope: Scope }) {
  const { unit_id, resource_type, entity_ids, context, when } = scope;
  const values = [
    resource_type ?? [],
    entity_ids ?? [],
    Object.entries(context ?? {}).map((pair) => pair.join(" = ")),
  ].flat();
  return (
    <>
      <div>{unit_id ? <Ref kind="unit" id={unit_id} /> : scopeLabel(scope)}</div>
      {values.length > 0 && <Tags values={values} />}
      {when && <Condition>{when}</Condition>}
    </>
  );
}
