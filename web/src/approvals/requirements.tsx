// What an approval needs: as fields, and in words.
import { Box, Group, SimpleGrid, Stack } from "@mantine/core";
import { IconCircleCheck, IconCircleDashed } from "@tabler/icons-react";
import type { ReactNode } from "react";
import type { Approval, GroupQuorum, Requirements } from "@/api/schema";
import { CheckField, ChoiceField, ChoicesField, CountField, ListField } from "@/forms/fields";
import { type Bound, type Fields, useMistake, within } from "@/forms/Form";
import { Rows } from "@/forms/Rows";
import { Who } from "@/frame/names";
import { RefField, RefsField } from "@/frame/pickers";
import { atLeast, type Role, roles } from "@/organization/rights";
import { useRealm } from "@/policies/realm";
import { Notice } from "@/ui/states";
import { Tag } from "@/ui/Tag";
import { Dim } from "@/ui/text";
import { count, duration, words } from "@/ui/words";

export type Needed = Required<Requirements>;

export const completeRequirements = (given: Requirements = {}): Needed => ({
  minimum_approvals: 0,
  required_approvers: [],
  required_roles: [],
  required_groups: [],
  timeout_seconds: null,
  external: [],
  owner_may_vote: false,
  chat_votes: false,
  ...given,
});

const hour = 3600;
const timeouts = [hour, 8 * hour, 24 * hour, 72 * hour, 168 * hour, 720 * hour];

function QuorumFields({ field }: { field: Fields<GroupQuorum> }) {
  // An example names a group that the organization may not have.
  const missing = useMistake(field.group.name)?.message === "names no group";
  return (
    <Stack flex={1} gap="xs">
      <Group grow align="flex-start">
        <RefField {...field.group} kind="group_slug" label="Group" />
        <CountField {...field.count} label="Approvers from it" max={100} />
      </Group>
      {missing && (
        <Notice tone="red">
          There is no group “{field.group.value}”. Choose another, or make it first under Organization, Groups.
        </Notice>
      )}
    </Stack>
  );
}

/** `ofRule` is for the requirements of a rule, which may hold an agent's action. */
export function RequirementFields({ ofRule, ...bound }: Bound<Needed> & { ofRule?: boolean }) {
  const { global } = useRealm();
  const field = within(bound);
  const { value: timeout, onChange: setSeconds } = field.timeout_seconds;
  const offered = [...new Set([...timeouts, timeout ?? hour])].sort((a, b) => a - b);
  return (
    <SimpleGrid cols={{ base: 1, sm: 2 }} spacing="sm">
      <CountField {...field.minimum_approvals} label="Approvals" max={100} />
      <ChoiceField
        name={field.timeout_seconds.name}
        value={String(timeout ?? "")}
        onChange={(seconds) => setSeconds(seconds ? Number(seconds) : null)}
        label="Expires after"
        options={[{ value: "", label: "Never" }, ...offered.map((s) => ({ value: String(s), label: duration(s) }))]}
      />
      {!global && <RefsField {...field.required_approvers} kind="member" label="People who must approve" />}
      <ChoicesField {...field.required_roles} label="Roles that must approve" options={roles} />
      <ListField
        {...field.external}
        label="Outside checks"
        placeholder="totp, webauthn or custom:name"
        suggestions={["totp", "webauthn"]}
      />
      {!global && (
        <Box style={{ gridColumn: "1 / -1" }}>
          <Rows {...field.required_groups} noun="group that must approve" blank={{ group: "", count: 1 }}>
            {(quorum) => <QuorumFields field={quorum} />}
          </Rows>
        </Box>
      )}
      {ofRule && (
        <Box style={{ gridColumn: "1 / -1" }}>
          <CheckField
            {...field.owner_may_vote}
            label="An agent's owner may vote"
            description="When an agent asks, its owner and the maker of its key have a vote, if every matching rule says so."
          />
        </Box>
      )}
    </SimpleGrid>
  );
}

interface Requirement {
  key: string;
  label: ReactNode;
  met: (approval: Approval) => boolean;
}

const approvers = ({ votes }: Approval) =>
  votes.filter(({ decision, voter_left }) => decision === "approve" && !voter_left);

export const factorNames = { totp: "an authenticator app", webauthn: "a security key" };

function outsideCheck(key: string): Requirement {
  if (key === "totp" || key === "webauthn") {
    return {
      key,
      label: `A vote confirmed with ${factorNames[key]}`,
      met: (approval) => approvers(approval).some(({ verified_by }) => verified_by.includes(key)),
    };
  }
  const name = key.replace("custom:", "");
  return {
    key,
    label: `The outside check “${name}”`,
    met: ({ attestations }) => attestations.some((a) => a.name === name),
  };
}

const roleHolder = (role: Role): Requirement => ({
  key: `role:${role}`,
  label: `An approver with the role ${words(role).toLowerCase()}${role === "owner" ? "" : " or above"}`,
  met: (approval) => approvers(approval).some((vote) => atLeast(vote.role, role)),
});

const namedApprover = (id: string): Requirement => ({
  key: `approver:${id}`,
  label: (
    <>
      The approval of <Who id={id} />
    </>
  ),
  met: (approval) => approvers(approval).some(({ user_id }) => user_id === id),
});

const groupQuorum = ({ group, count: least }: GroupQuorum): Requirement => ({
  key: `group:${group}`,
  label: `${count(least, "approver")} from the group “${group}”`,
  met: (approval) => approvers(approval).filter(({ groups }) => groups?.includes(group)).length >= least,
});

function itemize(requirements: Requirements): Requirement[] {
  const {
    minimum_approvals: least,
    required_approvers,
    required_roles,
    required_groups,
    external,
  } = completeRequirements(requirements);
  const quorum = {
    key: "approvals",
    label: count(least, "approval"),
    met: (a: Approval) => approvers(a).length >= least,
  };
  return [
    ...(least > 0 ? [quorum] : []),
    ...required_approvers.map(namedApprover),
    ...required_groups.map(groupQuorum),
    ...required_roles.map(roleHolder),
    ...external.map(outsideCheck),
  ];
}

export const asksNobody = (requirements: Requirements) => itemize(requirements).length === 0;

const ownerVotes = "The owner of an agent that asks may vote";

/** Requirements that have no approval yet. `none` is what no requirement at all comes to. */
export function RequirementList({ of, none }: { of: Requirements | null | undefined; none: string }) {
  const items = itemize(of ?? {});
  return (
    <div>
      {items.length ? items.map(({ key, label }) => <div key={key}>{label}</div>) : none}
      {of?.timeout_seconds && (
        <div>
          <Dim>Within {duration(of.timeout_seconds)}</Dim>
        </div>
      )}
      {of?.owner_may_vote && (
        <div>
          <Dim>{ownerVotes}</Dim>
        </div>
      )}
    </div>
  );
}

/** How far an approval has come, as in "1 of 2, 1 condition unmet". */
export function tally(approval: Approval) {
  const least = approval.requirements.minimum_approvals;
  const unmet = itemize(approval.requirements).filter(({ key, met }) => key !== "approvals" && !met(approval)).length;
  return `${approvers(approval).length}${least ? ` of ${least}` : " in favour"}${unmet ? `, ${count(unmet, "condition")} unmet` : ""}`;
}

/** Each requirement of an approval, and whether it is met. */
export function Checklist({ approval }: { approval: Approval }) {
  const items = itemize(approval.requirements);
  return (
    <ul className="rows">
      {items.map(({ key, label, met }) => {
        const done = met(approval);
        const Symbol = done ? IconCircleCheck : IconCircleDashed;
        const short =
          key === "approvals" && (approval.requirements.minimum_approvals ?? 0) - approvers(approval).length;
        return (
          <Group component="li" key={key} gap="sm" fz="sm" wrap="nowrap">
            <Symbol size={18} color={done ? "var(--green)" : "var(--gray)"} style={{ flex: "none" }} />
            <div style={{ flex: 1, overflowWrap: "anywhere" }}>{label}</div>
            {done ? <Tag tone="green">Met</Tag> : <Tag tone="amber">{short ? `${short} missing` : "Missing"}</Tag>}
          </Group>
        );
      })}
      {approval.requirements.owner_may_vote && approval.requester_type === "agent" && (
        <Group component="li" fz="sm">
          <Dim>{ownerVotes}.</Dim>
        </Group>
      )}
      {items.length === 0 && (
        <Group component="li" fz="sm">
          It needs nobody's vote.
        </Group>
      )}
    </ul>
  );
}
