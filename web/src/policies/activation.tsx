// How a policy comes into force: with votes, or at once if it needs none.
import { Checkbox } from "@mantine/core";
import { useCan, useMe } from "@/api/me";
import { useGet } from "@/api/queries";
import type { Approval, Policy } from "@/api/schema";
import { asksNobody, Checklist } from "@/approvals/requirements";
import { inputText, type Moving } from "@/frame/Moves";
import { RefField } from "@/frame/pickers";
import { More, Panel } from "@/ui/Page";
import { Notice } from "@/ui/states";
import { Warnings } from "@/ui/Warnings";
import { useRealm } from "./realm";
import { Supersedes } from "./Supersedes";

interface Activation {
  /** Whether it needs nobody's vote. Undefined while that is not known. */
  direct: boolean | undefined;
  /** Its approval, if that asked anybody. The server also keeps one for a policy that asked nobody. */
  voting: Approval | undefined;
}

export function useActivation({ approval, approval_id }: Policy): Activation {
  const { api, global, need } = useRealm();
  const can = useCan();
  const path = { id: useMe().organization_id ?? "" };
  const organization = useGet("/api/v1/organizations/{id}", { path }, !global);
  const noFloor = global || organization.data?.minimum_policy_approvals === 0;
  const readable = can(need("approvals:read")) && approval_id !== null;
  const asked = useGet(`${api}/approvals/{id}`, { path: { id: approval_id ?? "" } }, readable);
  const voting = asked.data && !asksNobody(asked.data.requirements) ? asked.data : undefined;
  const known = !organization.isLoading && !asked.isLoading;
  return { direct: known ? noFloor && asksNobody(approval) && !voting : undefined, voting };
}

function MoveWarnings({ policy: { id, key, enforcement, warnings } }: { policy: Policy }) {
  return (
    <>
      {key && <Supersedes policyKey={key} id={id} monitors={enforcement === "monitor"} />}
      <Warnings of={warnings} />
      {warnings.length > 0 && <Checkbox label="I have read the warnings, and want it as it is" required />}
    </>
  );
}

function offeredMoves({ state, allowed_transitions: allowed }: Policy, { direct, voting }: Activation) {
  if (state === "draft" && direct === undefined) return [];
  if (state === "draft" && direct) return allowed.map((to) => (to === "pending_approval" ? "active" : to));
  // Putting it in force is not the vote, and is refused until the votes are in.
  const waits = state === "pending_approval" && (direct === undefined || (voting && voting.state !== "approved"));
  return allowed.filter((to) => !(waits && to === "active"));
}

export function movesOf(
  policy: Policy,
  activation: Activation,
  global: boolean,
): Omit<Moving<Policy>, "place" | "machine"> {
  const { direct } = activation;
  const inactive = ["draft", "pending_approval"].includes(policy.state);
  return {
    resource: { ...policy, allowed_transitions: offeredMoves(policy, activation) },
    labels: inactive ? { active: direct ? "Activate" : "Put in force", draft: "Make it a draft again" } : undefined,
    through: policy.state === "draft" ? { active: "pending_approval" } : undefined,
    input: (to, bound, seen) =>
      to === "superseded" ? (
        <RefField
          {...inputText(bound, "superseded_by")}
          kind={global ? "global_policy" : "policy"}
          where={{ state: "active" }}
          except={policy.id}
          label="Replaced by"
          description="A policy that is active."
        />
      ) : (
        ["pending_approval", "active"].includes(to) && <MoveWarnings policy={seen} />
      ),
  };
}

/** What a policy that has been submitted is waiting for. */
export function Waiting({ direct, voting }: Activation) {
  const { root } = useRealm();
  if (direct) return <Notice>It stops nothing until someone activates it.</Notice>;
  if (!voting)
    return (
      direct === false && (
        <Notice>
          It needs votes before it can be put in force. If it was submitted when it needed none, make it a draft again
          and submit it anew.
        </Notice>
      )
    );
  return (
    <>
      {voting.state === "approved" && (
        <Notice tone="green">It has the approval that it needs. It holds once someone puts it in force.</Notice>
      )}
      {voting.state === "pending" && (
        <Notice>It waits for votes, which are cast on its approval. After that it can be put in force.</Notice>
      )}
      {!["approved", "pending"].includes(voting.state) && (
        <Notice tone="amber">Its approval is {voting.state}. Make it a draft again, and submit it anew.</Notice>
      )}
      <Panel title="Activation" aside={<More to={`${root}/approvals/${voting.id}`}>Open the approval</More>} flush>
        <Checklist approval={voting} />
      </Panel>
    </>
  );
}
