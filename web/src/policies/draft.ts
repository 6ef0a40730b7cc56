// A policy as the editor holds it: with every field there, so that switching a type or an effect loses nothing typed.
import type { JsonObject } from "@/api/json";
import type { NewPolicy, Rule, Scope } from "@/api/schema";
import { completeRequirements, type Needed } from "@/approvals/requirements";

export type DraftRule = Required<Omit<Rule, "approval">> & { approval: Needed };

export interface DraftScope extends Required<Pick<Scope, "type" | "resource_type" | "entity_ids" | "when">> {
  unit_id: string | null;
  context: JsonObject;
}

export interface Draft extends Required<Pick<NewPolicy, "name" | "description" | "policy_type">> {
  scope: DraftScope;
  rules: DraftRule[];
  approval: Needed;
}

export const blankRule: Rule = { name: "", effect: "deny", actions: [] };
export const blankPolicy: NewPolicy = { name: "", policy_type: "operational", rules: [blankRule] };

/** The ready examples, which are files of the server's too. */
export const examples = Object.values(
  import.meta.glob<NewPolicy>("../../../configs/policies/*.json", { eager: true, import: "default" }),
);

export const draftRule = ({ when = "", approval, ...rule }: Rule): DraftRule => ({
  ...rule,
  when,
  approval: completeRequirements(approval ?? { minimum_approvals: 1 }),
});

export function draftOf({ name, description = null, policy_type, scope, rules = [], approval }: NewPolicy): Draft {
  return {
    name,
    description,
    policy_type,
    scope: { type: "organization", unit_id: null, resource_type: "", entity_ids: [], context: {}, when: "", ...scope },
    rules: rules.map(draftRule),
    approval: completeRequirements(approval),
  };
}

function scopeOf({ type, unit_id, resource_type, entity_ids, context, when }: DraftScope): Scope {
  const parts = {
    organization: { unit_id },
    resource_type: { resource_type },
    entities: { entity_ids },
    context: { context: context as Scope["context"] },
    custom: { when },
    global: {},
  };
  return { type, ...parts[type] };
}

export function bodyOf({ scope, rules, ...rest }: Draft, global: boolean) {
  return {
    ...rest,
    scope: global ? { type: "global" as const } : scopeOf(scope),
    rules: rules.map(({ approval, ...rule }) => (rule.effect === "require_approval" ? { ...rule, approval } : rule)),
  };
}

/** A global policy has no scope of its own, so an example's scope moves into its rules' conditions. */
export function forPlatform({ scope, rules = [], ...example }: NewPolicy): NewPolicy {
  const limit = scope?.resource_type ? `resource.type == '${scope.resource_type}'` : scope?.when;
  if (!limit) return { ...example, rules };
  return {
    ...example,
    rules: rules.map((rule) => ({ ...rule, when: rule.when ? `(${limit}) &&\n(${rule.when})` : limit })),
  };
}
