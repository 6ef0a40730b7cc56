import { Text } from "@mantine/core";
import { Link } from "react-router";
import { CodeField } from "@/account/SecondFactor";
import { answerWithKey } from "@/account/security-key";
import { post } from "@/api/client";
import { useResource } from "@/api/queries";
import type { Approval, Factor } from "@/api/schema";
import { CheckField, OptionalField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { useRealm } from "@/policies/realm";
import { Notice } from "@/ui/states";
import { describe } from "./approval";
import { factorNames } from "./requirements";

/** The second factors that no approver has shown yet. */
export const wantedFactors = ({ missing }: Approval) =>
  (["webauthn", "totp"] as const).filter((method) => missing.includes(method));

/** Approves or, for one who has `voted`, adds a second factor to their vote. */
export function ApproveForm({ approval, voted }: { approval: Approval; voted?: boolean }) {
  const at = `${useRealm().api}/approvals/{id}` as const;
  const path = { id: approval.id };
  const { items } = useResource({ at: "/api/v1/me/factors", path: undefined });
  const has = (method: Factor["method"]) => items.some((factor) => factor.method === method);
  const wanted = wantedFactors(approval);
  const usable = wanted.filter(has);

  async function submit({ comment, totp, key }: { comment: string | null; totp: string; key: boolean }) {
    const webauthn = key ? await answerWithKey(await post(`${at}/challenge`, { path })) : undefined;
    const proof = { totp: totp || undefined, webauthn };
    if (voted) return post(`${at}/verifications`, { path, body: proof });
    return post(`${at}/votes`, { path, body: { decision: "approve", comment, ...proof } });
  }

  return (
    <Form
      initial={{ comment: null as string | null, totp: "", key: usable.includes("webauthn") }}
      submit={submit}
      action={voted ? "Confirm" : "Approve"}
      done={voted ? "Your vote is confirmed" : "Your approval is recorded"}
    >
      {(field) => (
        <>
          <Text size="sm">{describe(approval)}.</Text>
          {!voted && (
            <OptionalField {...field.comment} label="Comment" description="Kept with your vote." lines={2} first />
          )}
          {usable.includes("totp") && (
            <CodeField {...field.totp} required={false} description="One approver must give one." />
          )}
          {usable.includes("webauthn") && (
            <CheckField {...field.key} label="Confirm with my security key" description="One approver must." />
          )}
          {wanted
            .filter((method) => !has(method))
            .map((method) => (
              <Notice key={method}>
                One approver must confirm with {factorNames[method]}. You have none, but can{" "}
                <Link className="link" to="/profile">
                  add one on your profile
                </Link>{" "}
                and confirm your vote later.
              </Notice>
            ))}
        </>
      )}
    </Form>
  );
}

export function RejectForm({ approval }: { approval: Approval }) {
  const { api } = useRealm();
  return (
    <Form
      initial={{ comment: null as string | null }}
      submit={(body) =>
        post(`${api}/approvals/{id}/votes`, { path: { id: approval.id }, body: { ...body, decision: "reject" } })
      }
      action="Reject"
      done="Rejected"
      danger
    >
      {(field) => (
        <>
          <Text size="sm">One rejection ends the request, whatever the other votes.</Text>
          <OptionalField
            {...field.comment}
            label="Comment"
            description="Say what would change your mind."
            lines={2}
            first
          />
        </>
      )}
    </Form>
  );
}
