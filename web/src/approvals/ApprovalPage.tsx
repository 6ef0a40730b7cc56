import { Group, Stack, Text } from "@mantine/core";
import { Link } from "react-router";
import { call, post } from "@/api/client";
import { useCan, useMe } from "@/api/me";
import { place, useResource } from "@/api/queries";
import type { Approval } from "@/api/schema";
import { ActionButton, ConfirmButton } from "@/forms/buttons";
import { Changes } from "@/forms/Changes";
import { RuleOf } from "@/forms/refusal";
import { useLifecycle } from "@/frame/machine";
import { Ref, Who } from "@/frame/names";
import { ResourcePage, useId } from "@/frame/ResourcePage";
import { atLeast } from "@/organization/rights";
import { useRealm } from "@/policies/realm";
import { Supersedes } from "@/policies/Supersedes";
import { kindOf } from "@/resources/kinds";
import type { Resource } from "@/resources/resource";
import { DialogButton } from "@/ui/dialog";
import { Facts, Panel } from "@/ui/Page";
import { Notice } from "@/ui/states";
import { State, Tag } from "@/ui/Tag";
import { Dim, Json, Mono, Prose } from "@/ui/text";
import { Time } from "@/ui/Time";
import { Warnings } from "@/ui/Warnings";
import { words } from "@/ui/words";
import { describe, Requester } from "./approval";
import { Checklist, factorNames } from "./requirements";
import { Snapshot } from "./Snapshot";
import { ApproveForm, RejectForm, wantedFactors } from "./Vote";

const useTargetKind = ({ target_type }: Approval) => kindOf(useRealm().global ? "global_policy" : target_type);

function Target({ approval }: { approval: Approval }) {
  const { target_type, target_id, target_name, target_version } = approval;
  const kind = useTargetKind(approval);
  const can = useCan();
  const to = target_id && kind && can(kind.need) && (kind.linkByName?.(target_name ?? "") ?? kind.link?.(target_id));
  return (
    <>
      {to ? (
        <Link className="link" to={to}>
          {target_name}
        </Link>
      ) : (
        target_name
      )}{" "}
      <Dim>
        ({words(target_type ?? "").toLowerCase()}, {target_version ? `version ${target_version}` : "yet to be created"})
      </Dim>
    </>
  );
}

function Change({ approval }: { approval: Approval }) {
  const { action, target_type, from_state, to_state, rationale, input, changes } = approval;
  const verbatim = target_type === "entity_state";
  const move = from_state && to_state && (
    <>
      <State state={from_state} verbatim={verbatim} /> → <State state={to_state} verbatim={verbatim} />
    </>
  );
  return (
    <Panel title="What would change">
      <Stack gap="sm">
        <Facts
          facts={[
            ["Action", <Mono>{action}</Mono>],
            ["Target", target_type && <Target approval={approval} />],
            ["Move", move],
            ["Rationale", rationale && <Prose>{rationale}</Prose>],
            ["Input", Object.keys(input).length > 0 && <Json label="Input" value={input} />],
          ]}
        />
        {Object.keys(changes).length > 0 && <Changes changes={changes} verbatim={verbatim} />}
        <Text size="xs" c="dimmed">
          The approval covers this call, once. Another requester, input or version of the target needs a new one.
          {rationale && " A move may be repeated with another rationale."}
        </Text>
      </Stack>
    </Panel>
  );
}

function Votes({ approval: { votes, attestations } }: { approval: Approval }) {
  return (
    votes.length + attestations.length > 0 && (
      <Panel title="Votes" flush>
        <ul className="rows">
          {votes.map(({ user_id, decision, comment, verified_by, voted_at, groups = [], voter_left }) => (
            <Stack component="li" key={user_id} gap={6} fz="sm">
              <Group gap="xs">
                <State state={decision === "approve" ? "approved" : "rejected"} />
                <Who id={user_id} />
                {groups.map((group) => (
                  <Tag key={group}>For {group}</Tag>
                ))}
                {voter_left && <Tag tone="amber">Has left, so it does not count</Tag>}
                {verified_by.map((method) => (
                  <Tag key={method} tone="blue">
                    With {factorNames[method]}
                  </Tag>
                ))}
                <Dim>
                  <Time at={voted_at} />
                </Dim>
              </Group>
              {comment && <div className="quote">{comment}</div>}
            </Stack>
          ))}
          {attestations.map(({ name, evidence, attested_at }) => (
            <Stack component="li" key={name} gap={6} fz="sm">
              <Group gap="xs">
                <Tag tone="green" dot>
                  Checked
                </Tag>
                {name}
                <Dim>
                  <Time at={attested_at} />
                </Dim>
              </Group>
              <Json label={`Evidence for ${name}`} value={evidence} />
            </Stack>
          ))}
        </ul>
      </Panel>
    )
  );
}

function useJoinedSince({ created_at }: Approval) {
  const { memberships, organization_id } = useMe();
  const joined = memberships.find((m) => m.organization_id === organization_id)?.joined_at;
  return !useRealm().global && joined !== undefined && new Date(joined) > new Date(created_at);
}

const isRequestedFor = ({ requested_for }: Approval, user: string) =>
  requested_for.some(({ user_id }) => user_id === user);

function Voting({ approval }: { approval: Approval }) {
  const me = useMe();
  const excluded = approval.excluded_ids.includes(me.id);
  const voted = approval.votes.some(({ user_id }) => user_id === me.id);
  const late = useJoinedSince(approval);
  return (
    <>
      {!excluded && !voted && !late && (
        <>
          {!isRequestedFor(approval, me.id) && (
            <DialogButton label="Approve" variant="filled">
              <ApproveForm approval={approval} />
            </DialogButton>
          )}
          <DialogButton label="Reject" c="var(--red)">
            <RejectForm approval={approval} />
          </DialogButton>
        </>
      )}
      {voted && wantedFactors(approval).length > 0 && (
        <DialogButton label="Confirm your vote" variant="filled">
          <ApproveForm approval={approval} voted />
        </DialogButton>
      )}
    </>
  );
}

function Withdraw({ approval: { id, state, excluded_ids } }: { approval: Approval }) {
  const me = useMe();
  const { api, global } = useRealm();
  const cancel = () => post(`${api}/approvals/{id}/transitions`, { path: { id }, body: { to: "cancelled" } });
  return (
    (excluded_ids.includes(me.id) || global || atLeast(me.role ?? "read_only", "admin")) && (
      <ConfirmButton label="Withdraw" title="Withdraw this request?" run={cancel} done="Withdrawn">
        {state === "approved" ? "Its approval can no longer be used." : "It ends without a decision."} Making the change
        again asks anew.
      </ConfirmButton>
    )
  );
}

function RequestedFor({ approval: { requested_for } }: { approval: Approval }) {
  return requested_for.map(({ email, user_id }) => (
    <div key={email}>
      {user_id ? (
        <Who id={user_id} />
      ) : (
        <>
          {email} <Dim>(not a member)</Dim>
        </>
      )}
    </div>
  ));
}

const endReasons = new Map<string | null, string>([
  ["target_changed", "It was cancelled because its target was edited, moved or deleted after this was asked for."],
  ["voter_left", "It was approved, and then lost a vote that it needs: a voter left a group or the organization."],
]);

/** The policy that approving this one's activation would end. */
function Superseded({ approval: { action, target, target_id } }: { approval: Approval }) {
  const key = action === "policy.approve" && target?.key;
  return (
    typeof key === "string" && (
      <Supersedes policyKey={key} id={target_id} monitors={target?.enforcement === "monitor"} />
    )
  );
}

/** An update or a migration can change a state too. No edge can have the name of one. */
const isMove = ({ action, from_state, to_state }: Approval) =>
  from_state !== null && to_state !== null && !/\.(created|updated|deleted|migrated)$/.test(action);

/** The call that an approval is for, if the approval has the whole of it: a move, or the end of a pause. */
function callOf(approval: Approval, kind: Resource | undefined) {
  const { action, target_id, target_name, from_state: from, to_state: to, input, rationale, workspace_id } = approval;
  if (action === "control.resume") {
    const body = { workspace_id, rationale: rationale ?? undefined, pause_id: target_id };
    return () => post("/api/v1/controls/{key}/resume", { path: { key: target_name ?? "" }, body });
  }
  const at = kind?.resource?.(target_id ?? "", target_name ?? "");
  if (!at || !isMove(approval)) return undefined;
  return () => call("post", `${at}/transitions`, { body: { from, to, input, rationale } });
}

function Repeat({ approval }: { approval: Approval }) {
  const repeat = callOf(approval, useTargetKind(approval));
  const asked = useMe().id === approval.requester_id;
  return (
    asked &&
    repeat && (
      <ActionButton variant="filled" run={repeat} done="The change is made">
        Make the change
      </ActionButton>
    )
  );
}

export function ApprovalPage() {
  const me = useMe();
  const { api, root, need } = useRealm();
  const here = place(`${api}/approvals/{id}`, { id: useId() });
  const approval = useResource(here);
  const { state, grounds, project_id, workspace_id, expires_at } = approval;
  const late = useJoinedSince(approval);
  const open = ["pending", "approved"].includes(state);
  const excluded = approval.excluded_ids.includes(me.id);
  const ending = endReasons.get(approval.end_reason);
  return (
    <ResourcePage
      place={here}
      resource={approval}
      write={need("approvals:write")}
      parent={{ label: "Approvals", to: `${root}/approvals` }}
      title={describe(approval)}
      // Votes and the clock move an approval, so it has none of the usual buttons.
      moving={{ place: here, resource: { state, allowed_transitions: [] }, machine: useLifecycle("approval") }}
      actions={
        <>
          {state === "pending" && <Voting approval={approval} />}
          {open && <Withdraw approval={approval} />}
        </>
      }
      tools={state === "approved" && <Repeat approval={approval} />}
      facts={[
        ["Asked by", <Requester of={approval} />],
        ["On behalf of", approval.requested_for.length > 0 && <RequestedFor approval={approval} />],
        ["Project", project_id && <Ref kind="project" id={project_id} />],
        ["Workspace", workspace_id && <Ref kind="workspace" id={workspace_id} />],
        ["Expires", open && (expires_at ? <Time at={expires_at} /> : "Never")],
      ]}
      aside={
        grounds.length > 0 && (
          <Panel title="Why it needs approval" flush>
            <ul className="rows">
              {grounds.map((ground) => (
                <Text component="li" key={ground.policy_id + ground.rule} size="sm">
                  <RuleOf ground={ground} />
                </Text>
              ))}
            </ul>
          </Panel>
        )
      }
    >
      {state === "pending" && excluded && (
        <Notice>You asked for this, or are behind the key or agent that did, so others must approve it.</Notice>
      )}
      {state === "pending" && !excluded && !late && isRequestedFor(approval, me.id) && (
        <Notice>This is asked for on your behalf, so others must approve it. You can still reject it.</Notice>
      )}
      {state === "pending" && late && <Notice>You joined after this was asked for, so others must approve it.</Notice>}
      {state === "approved" && (
        <Notice tone="green">
          It is approved. Nothing changes until{" "}
          {approval.action === "entity_state.migrated"
            ? "the same migration is started again, on the machine's page"
            : "the call is repeated"}
          .
        </Notice>
      )}
      {ending && <Notice tone="amber">{ending} Making the change again asks anew.</Notice>}
      {open && <Superseded approval={approval} />}
      <Warnings of={approval.warnings} />
      <Change approval={approval} />
      <Snapshot approval={approval} />
      <Panel title="Requirements" flush>
        <Checklist approval={approval} />
      </Panel>
      <Votes approval={approval} />
    </ResourcePage>
  );
}
