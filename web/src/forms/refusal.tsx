// Which policy and rule stopped or held something, wherever that is told.
import { Text } from "@mantine/core";
import { Link } from "react-router";
import { useCan } from "@/api/me";
import { type ApiError, hasCode } from "@/api/problem";
import type { Entry, Ground, Problem } from "@/api/schema";
import { useName } from "@/resources/names";
import { Notice } from "@/ui/states";

export const isRuling = (error: unknown): error is ApiError => hasCode(error, "policy_denied", "approval_required");

/** A global policy is the platform's, so an organization has its name and no page for it. */
function PolicyLink({ id, otherwise, children }: { id: string; otherwise?: string; children: string }) {
  const readable = useCan()("policies:read");
  const known = useName(id);
  return readable && known ? (
    <Link className="link" to={`/policies/${id}`}>
      {children}
    </Link>
  ) : (
    otherwise
  );
}

export function RuleOf({ ground: { policy_id, policy_name, rule } }: { ground: Ground }) {
  return (
    <>
      The rule “{rule}” of the policy{" "}
      <PolicyLink id={policy_id} otherwise={policy_name}>
        {policy_name}
      </PolicyLink>
    </>
  );
}

function groundIn({ policy_id, policy_name, rule }: Partial<Record<keyof Ground, unknown>>): Ground | undefined {
  const named = typeof policy_id === "string" && typeof policy_name === "string" && typeof rule === "string";
  return named ? { policy_id, policy_name, rule } : undefined;
}

/** The open incidents that the rule saw, which are what a freeze waits for. */
function Incidents({ of = [] }: { of: Problem["incidents"] }) {
  return of.map(({ id, title, severity }) => (
    <div key={String(id)}>
      Open incident:{" "}
      <Link className="link" to={`/incidents/${String(id)}`}>
        {String(title)}
      </Link>{" "}
      ({String(severity)})
    </div>
  ));
}

function PreviousApproval({ of }: { of: Problem["previous_approval"] }) {
  return (
    of && (
      <div>
        <Link className="link" to={`/approvals/${String(of.id)}`}>
          An earlier request
        </Link>{" "}
        for the same change {of.state === "expired" ? "expired" : "was rejected"}.
      </div>
    )
  );
}

export function Ruling({ error: { problem, code, message } }: { error: ApiError }) {
  const ground = groundIn(problem);
  if (code === "policy_denied") {
    return (
      <Notice tone="red">
        {message} {ground && <PolicyLink id={ground.policy_id}>Open the policy</PolicyLink>}
        <Incidents of={problem.incidents} />
      </Notice>
    );
  }
  // The routes of clients and the team have errors with only a message.
  return (
    <div role="alert">
      <Notice tone="amber">
        {ground ? (
          <>
            <RuleOf ground={ground} /> needs this approved. Nothing has changed yet: once it is approved, make exactly
            the same change again.
          </>
        ) : (
          message
        )}{" "}
        <Link className="link" to={`/approvals/${problem.approval_id ?? "mine"}`}>
          Open the approval
        </Link>
        <PreviousApproval of={problem.previous_approval} />
        <Incidents of={problem.incidents} />
      </Notice>
    </div>
  );
}

/** What the policies that only monitor would have done. */
function Monitored({ notes }: { notes: unknown }) {
  const listed = Array.isArray(notes) ? (notes as Record<string, unknown>[]) : [];
  return listed.map((note) => {
    const ground = groundIn(note);
    return (
      ground && (
        <Text key={ground.policy_id + ground.rule} size="sm" c="dimmed">
          <RuleOf ground={ground} /> would have {note.effect === "require_approval" ? "held" : "denied"} this, but only
          monitors.
        </Text>
      )
    );
  });
}

/** What an audit entry says of a policy's part in it. What other services report says nothing of that. */
export function RulingIn({ entry: { extra_data, event_type } }: { entry: Entry }) {
  if (event_type.startsWith("service_")) return null;
  const ground = groundIn(extra_data);
  return (
    <>
      {ground && <Decided ground={ground} approval={extra_data.approval_id} />}
      <Monitored notes={extra_data.monitored} />
    </>
  );
}

function Decided({ ground, approval }: { ground: Ground; approval: unknown }) {
  return (
    <Text size="sm" c="dimmed">
      <RuleOf ground={ground} />{" "}
      {typeof approval === "string" ? (
        <>
          asked for{" "}
          <Link className="link" to={`/approvals/${approval}`}>
            this approval
          </Link>
          .
        </>
      ) : (
        "decided this."
      )}
    </Text>
  );
}
