import { Group, SimpleGrid, Stack, Text } from "@mantine/core";
import { useState } from "react";
import { post } from "@/api/client";
import type { JsonObject } from "@/api/json";
import { useMe } from "@/api/me";
import type { Outcomes, Policy } from "@/api/schema";
import { RequirementList } from "@/approvals/requirements";
import { ChoiceField, JsonField, OptionalField, TextField, TimeField } from "@/forms/fields";
import { type Fields, Form } from "@/forms/Form";
import { RefField } from "@/frame/pickers";
import { Panel } from "@/ui/Page";
import { Notice } from "@/ui/states";
import { Tag } from "@/ui/Tag";
import { Dim } from "@/ui/text";
import { Warnings } from "@/ui/Warnings";
import type { Choice } from "@/ui/words";
import { Effect } from "./policy";
import { useRealm } from "./realm";

const subjectKinds = { user: "member", agent: "agent", api_key: "api_key" } as const;

type SubjectType = keyof typeof subjectKinds | "other";

const subjectTypes: Choice<SubjectType>[] = [
  { value: "user", label: "A member" },
  { value: "agent", label: "An agent" },
  { value: "api_key", label: "An API key" },
  { value: "other", label: "Someone else" },
];

interface Trial {
  subjectType: SubjectType;
  otherType: string;
  subjectId: string;
  subjectProperties: JsonObject;
  action: string;
  from: string | null;
  to: string | null;
  input: JsonObject;
  actionProperties: JsonObject;
  resourceType: string;
  resourceId: string;
  resourceProperties: JsonObject;
  context: JsonObject;
  now: string | null;
}

/** Starts from what the policy's first rule is about. */
function firstTrial({ rules, scope }: Policy, subjectType: SubjectType, subjectId: string): Trial {
  const action = rules[0]?.actions[0]?.replace(/^\*/, "project").replaceAll("*", "updated") ?? "";
  const [namespace = ""] = action.split(".");
  return {
    subjectType,
    otherType: "user",
    subjectId,
    subjectProperties: {},
    action,
    from: null,
    to: null,
    input: {},
    actionProperties: {},
    resourceType: scope.resource_type ?? (namespace === "tool" ? "agent" : namespace),
    resourceId: scope.entity_ids?.[0] ?? "example",
    resourceProperties: namespace === "entity_state" ? { affects: [] } : {},
    context: scope.context ?? {},
    now: null,
  };
}

function verbOf({ action, to }: Trial) {
  if (action.endsWith(".created")) return "create";
  if (action.endsWith(".deleted")) return "delete";
  return to === null ? "edit" : "move";
}

/** The action and the context have the properties that they would have inside the gate, so a rule meets no gap here that it would not meet there. */
function requestOf(trial: Trial, organization_id: string | null) {
  const { subjectType, from, to, input } = trial;
  return {
    subject: {
      type: subjectType === "other" ? trial.otherType : subjectType,
      id: trial.subjectId,
      properties: trial.subjectProperties,
    },
    action: {
      name: trial.action,
      properties: { verb: verbOf(trial), from, to, input, rationale: null, changes: {}, ...trial.actionProperties },
    },
    resource: { type: trial.resourceType, id: trial.resourceId, properties: trial.resourceProperties },
    context: { organization_id, workspace_id: null, project_id: null, tenant_id: null, ...trial.context },
  };
}

function TrialFields({ field }: { field: Fields<Trial> }) {
  const type = field.subjectType.value;
  const columns = { cols: { base: 1, sm: 2 }, spacing: "sm" };
  function changeType(next: SubjectType) {
    field.subjectType.onChange(next);
    field.subjectId.onChange("");
  }
  return (
    <>
      <SimpleGrid cols={{ base: 1, sm: 3 }} spacing="sm">
        <TextField {...field.action} label="Action" required />
        <OptionalField {...field.from} label="From state" />
        <OptionalField {...field.to} label="To state" />
        {!useRealm().global && (
          <ChoiceField {...field.subjectType} onChange={changeType} label="Asked by" options={subjectTypes} />
        )}
        {type === "other" && <TextField {...field.otherType} label="Subject type" required />}
        {type === "other" ? (
          <TextField {...field.subjectId} label="Subject" required />
        ) : (
          <RefField key={type} {...field.subjectId} kind={subjectKinds[type]} label="Subject" />
        )}
        <TimeField {...field.now} label="At, if not now" />
      </SimpleGrid>
      <SimpleGrid {...columns}>
        <TextField {...field.resourceType} label="Resource type" required />
        <TextField {...field.resourceId} label="Resource id" required />
        <JsonField {...field.input} label="Input" />
        <JsonField {...field.resourceProperties} label="Properties of the resource" />
      </SimpleGrid>
      <details>
        <Text component="summary" size="sm" c="dimmed" w="fit-content" style={{ cursor: "pointer" }}>
          Context and more properties
        </Text>
        <SimpleGrid cols={{ base: 1, sm: 3 }} spacing="sm" mt="xs">
          <JsonField {...field.context} label="Context" />
          <JsonField {...field.subjectProperties} label="Properties of the subject" />
          <JsonField {...field.actionProperties} label="Properties of the action" />
        </SimpleGrid>
      </details>
    </>
  );
}

const verdicts = {
  deny: ["red", "Denied"],
  require_approval: ["amber", "Held for approval"],
  allow: ["green", "Allowed"],
} as const;

function Result({ outcome: { effect, rule, approval, rules } }: { outcome: Outcomes["results"][number] }) {
  const [tone, verdict] = effect ? verdicts[effect] : (["blue", undefined] as const);
  const silent = rules.length ? "No rule decides, so this policy lets it pass." : "No rule covers this action.";
  return (
    <Stack gap="xs" mt="sm" fz="sm">
      <Notice tone={tone}>
        <b>{verdict ? `${verdict} by the rule “${rule ?? ""}”.` : silent}</b>
        {approval && <RequirementList of={approval} none="" />}
      </Notice>
      {rules.map(({ name, effect, matched, failure }) => (
        <Group key={name} gap="xs">
          <Effect effect={effect} />
          {name}
          {failure ? <Tag tone="red">Failed</Tag> : <Dim>{matched ? "matches" : "does not match"}</Dim>}
          <Dim>{failure}</Dim>
        </Group>
      ))}
    </Stack>
  );
}

export function Simulator({ policy }: { policy: Policy }) {
  const { api, global } = useRealm();
  const me = useMe();
  const [answer, setAnswer] = useState<Outcomes>();
  const outcome = answer?.results[0];

  async function simulate(trial: Trial) {
    setAnswer(undefined);
    const body = { requests: [requestOf(trial, me.organization_id)], now: trial.now };
    setAnswer(await post(`${api}/policies/{id}/simulate`, { path: { id: policy.id }, body }));
  }

  return (
    <Panel title="Simulator">
      <Text size="sm" c="dimmed" mb="sm">
        See what this policy alone makes of a request. Nothing changes. What is stored of a real subject or resource
        wins over what you type.
        {policy.enforcement === "monitor" &&
          " This policy only monitors, so the outcome is what it would do if it enforced."}
      </Text>
      <Form
        initial={firstTrial(policy, global ? "other" : "user", me.id)}
        submit={simulate}
        action="Simulate"
        inline
        scratch
      >
        {(field) => <TrialFields field={field} />}
      </Form>
      <div role="status" aria-label="Outcome">
        {outcome && (
          <Stack gap="sm">
            <Result outcome={outcome} />
            <Warnings of={answer.warnings} />
          </Stack>
        )}
      </div>
    </Panel>
  );
}
