import { Group, Paper, SimpleGrid, Stack, Text } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { useCan } from "@/api/me";
import { RequirementFields } from "@/approvals/requirements";
import { CheckField, ChoiceField, JsonField, ListField, OptionalField, TextField } from "@/forms/fields";
import { type Bound, each, type Fields, within } from "@/forms/Form";
import { AddButton, RemoveButton } from "@/forms/Rows";
import { OptionalRefField } from "@/frame/pickers";
import { Columns, Panel } from "@/ui/Page";
import { about, Warnings } from "@/ui/Warnings";
import { ConditionField } from "./ConditionField";
import { ConditionGuide } from "./ConditionGuide";
import { blankRule, type Draft, type DraftRule, draftRule, type DraftScope } from "./draft";
import { LimitFields } from "./LimitFields";
import { effects, enforcements, policyTypes, scopeTypes } from "./policy";
import { useRealm } from "./realm";
import { Supersedes } from "./Supersedes";
import { useVocabulary, withPatterns } from "./vocabulary";

function ScopeFields(bound: Bound<DraftScope>) {
  const field = within(bound);
  const units = useCan()("units:read");
  const details = {
    organization: units && (
      <OptionalRefField
        {...field.unit_id}
        kind="unit"
        label="Only in this unit"
        description="And in those under it."
        placeholder="All"
      />
    ),
    resource_type: <TextField {...field.resource_type} label="Resource type" placeholder="project" required />,
    entities: <ListField {...field.entity_ids} label="Resource ids" />,
    context: (
      <JsonField {...field.context} label="Values that the context must have" placeholder={'{"workspace_id": "…"}'} />
    ),
    custom: <ConditionField {...field.when} label="Condition" required />,
    global: null,
  };
  return (
    <>
      <ChoiceField {...field.type} label="Holds for" options={scopeTypes} />
      {details[bound.value.type]}
    </>
  );
}

/** What a draft was when it was last saved, which is what its warnings are about. */
export interface Saved {
  draft: Draft;
  warnings: string[];
}

const same = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b);

interface RuleProps {
  rule: Bound<DraftRule>;
  title: string;
  saved: Saved;
  remove: () => void;
}

function RuleFields({ rule, title, saved, remove }: RuleProps) {
  const field = within(rule);
  const { actions } = useVocabulary();
  const budgeted = !useRealm().global && rule.value.effect !== "allow";
  const place = saved.draft.rules.findIndex(({ name }) => name === rule.value.name);
  const warningsOn = (key: keyof DraftRule) =>
    same(saved.draft.rules[place]?.[key], rule.value[key]) ? about(saved.warnings, `rules[${place}].${key}`) : [];
  return (
    <Paper withBorder p="sm" role="group" aria-label={title}>
      <Stack gap="sm">
        <Group align="flex-start" gap="xs" wrap="nowrap">
          <SimpleGrid cols={{ base: 1, sm: 2 }} spacing="sm" flex={1}>
            <TextField {...field.name} label="Rule name" required />
            <ChoiceField {...field.effect} label="Effect" options={effects} />
          </SimpleGrid>
          <RemoveButton what={title} onClick={remove} />
        </Group>
        <ListField
          {...field.actions}
          label="Actions"
          placeholder="project.kill, tool.* or *.deleted"
          suggestions={withPatterns(actions)}
        />
        <Warnings of={warningsOn("actions")} />
        <ConditionField {...field.when} label="When" placeholder="Always, if empty" />
        <Warnings of={warningsOn("when")} />
        {budgeted && (
          <CheckField
            {...field.limited}
            name={field.limit.name}
            label="Only beyond a budget"
            description="The rule then matches only an action that would take the total above the budget."
          />
        )}
        {budgeted && rule.value.limited && <LimitFields {...field.limit} />}
        <Warnings of={warningsOn("limit")} />
        {rule.value.effect === "require_approval" && <RequirementFields {...field.approval} ofRule />}
        {rule.value.effect === "allow" && (
          <Text size="xs" c="dimmed">
            This counts only for outside actions, which other systems ask about. It gives nobody a permission here.
          </Text>
        )}
      </Stack>
    </Paper>
  );
}

export function PolicyFields({ field, saved }: { field: Fields<Draft>; saved: Saved }) {
  const { global } = useRealm();
  const rules = field.rules;
  const [key] = useDebouncedValue(field.key.value, 300);
  return (
    <Columns>
      <Stack>
        <Panel title="Policy">
          <Stack gap="sm">
            <SimpleGrid cols={{ base: 1, sm: 2 }} spacing="sm">
              <TextField {...field.name} label="Name" required />
              <ChoiceField {...field.policy_type} label="Type" options={policyTypes} />
              <OptionalField
                {...field.key}
                label="Key"
                description="Shared by its versions, of which one is active."
                placeholder="None"
              />
              <ChoiceField
                {...field.enforcement}
                label="Enforcement"
                description="Monitor first, to try it on real changes."
                options={enforcements}
              />
            </SimpleGrid>
            {key && /^[\w.:-]{1,100}$/.test(key) && (
              <Supersedes policyKey={key} monitors={field.enforcement.value === "monitor"} />
            )}
            <OptionalField {...field.description} label="Description" lines={1} />
            {!global && <ScopeFields {...field.scope} />}
            {same(saved.draft.scope, field.scope.value) && <Warnings of={about(saved.warnings, "scope")} />}
          </Stack>
        </Panel>
        <Panel title="Rules">
          <Stack gap="sm">
            {each(rules).map((rule, i) => (
              <RuleFields
                key={i}
                rule={rule}
                saved={saved}
                title={`Rule ${i + 1}`}
                remove={() => rules.onChange(rules.value.toSpliced(i, 1))}
              />
            ))}
            <AddButton onClick={() => rules.onChange([...rules.value, draftRule(blankRule)])}>Add a rule</AddButton>
          </Stack>
        </Panel>
        <Panel title="Activation">
          <Text size="sm" c="dimmed" mb="sm">
            Who must approve the policy itself before it holds.{" "}
            {!global && "The organization's settings may demand more."}
          </Text>
          <RequirementFields {...field.approval} />
        </Panel>
      </Stack>
      <ConditionGuide />
    </Columns>
  );
}
