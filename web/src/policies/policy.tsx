// What the list, the editor, the simulator and a policy's page share.
import type { Policy, Rule, Scope } from "@/api/schema";
import { Ref } from "@/frame/names";
import { Tag, Tags, type Tone } from "@/ui/Tag";
import { Mono, Prose } from "@/ui/text";
import { type Choice, choices } from "@/ui/words";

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
