// A policy as the editor holds it: with every field there, so that switching a type or an effect loses nothing typed.
import type { JsonObject } from "@/api/json";
import type { NewPolicy, Rule, RuleLimit, Scope } from "@/api/schema";
import { completeRequirements, type Needed } from "@/approvals/requirements";

/** `max` is the text that is typed. */
export type DraftLimit = Required<Omit<RuleLimit, "max">> & { max: string };

export interface DraftRule extends Required<Omit<Rule, "approval" | "limit">> {
  approval: Needed;
  limited: boolean;
  limit: DraftLimit;
}

export interface DraftScope extends Required<Pick<Scope, "type" | "resource_type" | "entity_ids" | "when">> {
  unit_id: string | null;
  context: JsonObject;
}

export interface Draft extends Required<
  Pick<NewPolicy, "name" | "description" | "policy_type" | "key" | "enforcement">
> {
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

export const draftRule = ({ when = "", approval, limit, ...rule }: Rule): DraftRule => ({
  ...rule,
  when,
  approval: completeRequirements(approval ?? { minimum_approvals: 1 }),
  limited: Boolean(limit),
  limit: { window_seconds: 86400, amount: "", per: "", ...limit, max: String(limit?.max ?? "") },
});

export function draftOf({
  name,
  key = null,
  enforcement = "enforce",
  description = null,
  policy_type,
  scope,
  rules = [],
  approval,
}: NewPolicy): Draft {
  return {
    name,
    key,
    enforcement,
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

function ruleOf({ approval, limited, limit, ...rule }: DraftRule): Rule {
  const { max, window_seconds, amount, per } = limit;
  const budget = { max: Number(max), window_seconds, amount: amount || undefined, per: per || undefined };
  return {
    ...rule,
    approval: rule.effect === "require_approval" ? approval : undefined,
    limit: limited && rule.effect !== "allow" ? budget : undefined,
  };
}

export function bodyOf({ scope, rules, ...rest }: Draft, global: boolean) {
  return {
    ...rest,
    scope: global ? { type: "global" as const } : scopeOf(scope),
    rules: rules.map(ruleOf),
  };
}

/** Budgets and groups are an organization's. */
export const suitsPlatform = ({ rules = [] }: NewPolicy) =>
  rules.every(({ limit, approval }) => !limit && !approval?.required_groups?.length);

/** A global policy has no scope of its own, so an example's scope moves into its rules' conditions. */
export function forPlatform({ scope, rules = [], ...example }: NewPolicy): NewPolicy {
  const limit = scope?.resource_type ? `resource.type == '${scope.resource_type}'` : scope?.when;
  if (!limit) return { ...example, rules };
  return {
    ...example,
    rules: rules.map((rule) => ({ ...rule, when: rule.when ? `(${limit}) &&\n(${rule.when})` : limit })),
  };
}
