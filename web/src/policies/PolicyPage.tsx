import { Button, Group, Stack, Text } from "@mantine/core";
import { Link } from "react-router";
import { remove } from "@/api/client";
import { useCan } from "@/api/me";
import { place, useResource } from "@/api/queries";
import type { Policy, Rule } from "@/api/schema";
import { RequirementList } from "@/approvals/requirements";
import { LinkedDocuments } from "@/documents/Documents";
import { ConfirmButton } from "@/forms/buttons";
import { Components } from "@/frame/Components";
import { useLifecycle } from "@/frame/machine";
import { Ref, Who } from "@/frame/names";
import { ResourcePage, useId } from "@/frame/ResourcePage";
import { Facts, More, Panel } from "@/ui/Page";
import { Empty, Notice } from "@/ui/states";
import { Tags } from "@/ui/Tag";
import { Mono } from "@/ui/text";
import { about, Warnings } from "@/ui/Warnings";
import { words } from "@/ui/words";
import { movesOf, useActivation, Waiting } from "./activation";
import { Budget, Condition, Effect, MonitorTag, Reach } from "./policy";
import { useRealm } from "./realm";
import { Simulator } from "./Simulator";
import { Supersedes } from "./Supersedes";
import { Usage } from "./Usage";

function RuleRow({
  rule: { name, effect, actions, when, limit, approval },
  warnings,
}: {
  rule: Rule;
  warnings: string[];
}) {
  return (
    <Stack component="li" gap={8}>
      <Group gap="xs">
        <Text size="sm" fw={560}>
          {name}
        </Text>
        <Effect effect={effect} />
      </Group>
      <Facts
        facts={[
          ["Actions", <Tags values={actions} />],
          ["When", when ? <Condition>{when}</Condition> : "Always"],
          ["Budget", limit && <Budget limit={limit} />],
          ["Needs", effect === "require_approval" && <RequirementList of={approval} none="1 approval" />],
        ]}
      />
      <Warnings of={warnings} />
    </Stack>
  );
}

function Editing({ policy }: { policy: Policy }) {
  const { api, root } = useRealm();
  const path = { id: policy.id };
  if (policy.state !== "draft") {
    return (
      <Button component={Link} to={`${root}/policies/new?from=${policy.id}`} variant="default">
        {policy.key ? "New version" : "Copy as a draft"}
      </Button>
    );
  }
  return (
    <>
      <Button component={Link} to={`${root}/policies/${policy.id}/edit`} variant="default">
        Edit
      </Button>
      <ConfirmButton
        label="Delete"
        title="Delete this draft?"
        run={() => remove(`${api}/policies/{id}`, { path })}
        done="Draft deleted"
        leaveTo={`${root}/policies`}
      >
        {policy.name} is deleted. Its history stays in the audit trail.
      </ConfirmButton>
    </>
  );
}

export function PolicyPage() {
  const { api, root, global, need } = useRealm();
  const here = place(`${api}/policies/{id}`, { id: useId() });
  const policy = useResource(here);
  const { state, key, enforcement, superseded_by, rules, warnings } = policy;
  const kind = global ? "global_policy" : "policy";
  const write = need("policies:write");
  const writable = useCan()(write);
  const activation = useActivation(policy);
  const { direct, voting } = activation;
  const moving = { place: here, machine: useLifecycle("policy"), ...movesOf(policy, activation, global) };
  const unused = ["draft", "pending_approval"].includes(state);
  const monitors = enforcement === "monitor";
  return (
    <ResourcePage
      place={here}
      resource={policy}
      write={write}
      parent={{ label: global ? "Global policies" : "Policies", to: `${root}/policies` }}
      title={policy.name}
      lead={policy.description}
      moving={moving}
      badges={<MonitorTag of={policy} />}
      actions={<Editing policy={policy} />}
      facts={[
        ["Key", key && <Mono>{key}</Mono>],
        ["Enforcement", monitors ? "Monitors only" : "Enforces"],
        ["Type", words(policy.policy_type)],
        ["Holds for", <Reach scope={policy.scope} />],
        ["Activation", direct === false && <RequirementList of={policy.approval} none="As the organization demands" />],
        ["Approval", voting && <More to={`${root}/approvals/${voting.id}`}>See the votes</More>],
        ["Replaced by", superseded_by && <Ref kind={kind} id={superseded_by} />],
        ["Owner", <Who id={policy.owner_id} />],
      ]}
    >
      {state === "draft" && (
        <Notice>A draft stops nothing. Try it below, then {direct ? "activate" : "submit"} it.</Notice>
      )}
      {state === "pending_approval" && <Waiting {...activation} />}
      {state === "active" && monitors && (
        <Notice>
          It stops nothing. The audit trail notes what it would have denied or held. To enforce it, activate{" "}
          {key ? "a new version" : "a copy"} that does.
        </Notice>
      )}
      {key && (unused || state === "suspended") && <Supersedes policyKey={key} id={policy.id} monitors={monitors} />}
      <Warnings of={about(warnings, "scope")} />
      <Panel title="Rules" flush>
        <ul className="rows">
          {rules.map((rule, i) => (
            <RuleRow key={rule.name} rule={rule} warnings={about(warnings, `rules[${i}]`)} />
          ))}
        </ul>
        {rules.length === 0 && <Empty title="It has no rules" />}
      </Panel>
      {writable && !global && !unused && <Usage policy={policy} />}
      {writable && rules.length > 0 && <Simulator policy={policy} />}
      {!global && <LinkedDocuments by="policy_id" id={policy.id} />}
      {!global && (
        <Components
          place={place("/api/v1/policies/{id}", { id: policy.id })}
          write={state === "draft" ? write : undefined}
        />
      )}
    </ResourcePage>
  );
}
