import { Button, Checkbox, Group, Stack, Text } from "@mantine/core";
import { Link } from "react-router";
import { remove } from "@/api/client";
import { useCan } from "@/api/me";
import { place, useGet, useResource } from "@/api/queries";
import type { Policy, Rule } from "@/api/schema";
import { Checklist, RequirementList } from "@/approvals/requirements";
import { LinkedDocuments } from "@/documents/Documents";
import { ConfirmButton } from "@/forms/buttons";
import { Components } from "@/frame/Components";
import { useLifecycle } from "@/frame/machine";
import { inputText, type Moving } from "@/frame/Moves";
import { Ref, Who } from "@/frame/names";
import { RefField } from "@/frame/pickers";
import { ResourcePage, useId } from "@/frame/ResourcePage";
import { Facts, More, Panel } from "@/ui/Page";
import { Empty, Notice } from "@/ui/states";
import { Tags } from "@/ui/Tag";
import { about, Warnings } from "@/ui/Warnings";
import { words } from "@/ui/words";
import { Condition, Effect, Reach } from "./policy";
import { useRealm } from "./realm";
import { Simulator } from "./Simulator";

function RuleRow({ rule: { name, effect, actions, when, approval }, warnings }: { rule: Rule; warnings: string[] }) {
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
          ["Needs", effect === "require_approval" && <RequirementList of={approval} none="1 approval" />],
        ]}
      />
      <Warnings of={warnings} />
    </Stack>
  );
}

function Activation({ id }: { id: string }) {
  const { api, root, need } = useRealm();
  const approval = useGet(`${api}/approvals/{id}`, { path: { id } }, useCan()(need("approvals:read"))).data;
  if (!approval) return null;
  return (
    <>
      {approval.state === "approved" && (
        <Notice tone="green">It has the approval that it needs. It holds once someone puts it in force.</Notice>
      )}
      {approval.state === "pending" && (
        <Notice>It waits for votes, which are cast on its approval. After that it can be put in force.</Notice>
      )}
      {!["approved", "pending"].includes(approval.state) && (
        <Notice tone="amber">Its approval is {approval.state}. Make it a draft again, and submit it anew.</Notice>
      )}
      <Panel title="Activation" aside={<More to={`${root}/approvals/${id}`}>Open the approval</More>} flush>
        <Checklist approval={approval} />
      </Panel>
    </>
  );
}

function Editing({ policy }: { policy: Policy }) {
  const { api, root } = useRealm();
  const path = { id: policy.id };
  if (policy.state !== "draft") {
    return (
      <Button component={Link} to={`${root}/policies/new?from=${policy.id}`} variant="default">
        Copy as a draft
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
  const { state, approval_id, superseded_by, rules, warnings } = policy;
  const kind = global ? "global_policy" : "policy";
  const write = need("policies:write");
  const writable = useCan()(write);
  const input: Moving<Policy>["input"] = (to, bound, { warnings }) => {
    if (to === "superseded") {
      return (
        <RefField
          {...inputText(bound, "superseded_by")}
          kind={kind}
          where={{ state: "active" }}
          except={policy.id}
          label="Replaced by"
          description="A policy that is active."
        />
      );
    }
    return (
      ["pending_approval", "active"].includes(to) &&
      warnings.length > 0 && (
        <>
          <Warnings of={warnings} />
          <Checkbox label="I have read the warnings, and want it as it is" required />
        </>
      )
    );
  };
  // Putting it in force is not the vote, and is refused until the votes are in.
  const voting = useGet(
    `${api}/approvals/{id}`,
    { path: { id: approval_id ?? "" } },
    useCan()(need("approvals:read")) && state === "pending_approval" && approval_id !== null,
  ).data;
  const waits = state === "pending_approval" && voting !== undefined && voting.state !== "approved";
  const moving: Moving<Policy> = {
    place: here,
    resource: {
      ...policy,
      allowed_transitions: policy.allowed_transitions.filter((to) => !(waits && to === "active")),
    },
    machine: useLifecycle("policy"),
    labels: state === "pending_approval" ? { active: "Put in force", draft: "Make it a draft again" } : undefined,
    input,
  };
  return (
    <ResourcePage
      place={here}
      resource={policy}
      write={write}
      parent={{ label: global ? "Global policies" : "Policies", to: `${root}/policies` }}
      title={policy.name}
      lead={policy.description}
      moving={moving}
      actions={<Editing policy={policy} />}
      facts={[
        ["Type", words(policy.policy_type)],
        ["Holds for", <Reach scope={policy.scope} />],
        [
          "Activation",
          <RequirementList of={policy.approval} none={global ? "Needs no vote" : "As the organization demands"} />,
        ],
        ["Approval", approval_id && <More to={`${root}/approvals/${approval_id}`}>See the votes</More>],
        ["Replaced by", superseded_by && <Ref kind={kind} id={superseded_by} />],
        ["Owner", <Who id={policy.owner_id} />],
      ]}
    >
      {state === "draft" && <Notice>A draft stops nothing. Try it below, then submit it.</Notice>}
      {state === "pending_approval" && approval_id && <Activation id={approval_id} />}
      <Warnings of={about(warnings, "scope")} />
      <Panel title="Rules" flush>
        <ul className="rows">
          {rules.map((rule, i) => (
            <RuleRow key={rule.name} rule={rule} warnings={about(warnings, `rules[${i}]`)} />
          ))}
        </ul>
        {rules.length === 0 && <Empty title="It has no rules" />}
      </Panel>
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
