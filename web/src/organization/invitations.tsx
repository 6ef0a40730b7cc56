import { Text } from "@mantine/core";
import { IconMail } from "@tabler/icons-react";
import { invitationLink } from "@/account/token";
import { post, remove } from "@/api/client";
import { useCan } from "@/api/me";
import { place, useResource } from "@/api/queries";
import type { Invitation } from "@/api/schema";
import { ConfirmButton, NewButton } from "@/forms/buttons";
import { ChoiceField, TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { created } from "@/frame/DataTable";
import { Limit, Who } from "@/frame/names";
import { LimitField } from "@/frame/pickers";
import { ResourceList } from "@/frame/ResourceList";
import { ResourcePage, useId } from "@/frame/ResourcePage";
import { useTabs } from "@/shell/tabs";
import { DialogButton } from "@/ui/dialog";
import { Page } from "@/ui/Page";
import { Secret } from "@/ui/Secret";
import { Empty, Notice } from "@/ui/states";
import { State, Tag } from "@/ui/Tag";
import { Time } from "@/ui/Time";
import { choices, words } from "@/ui/words";
import { type Role, roleMeanings, roles, useGrantableRoles, withoutOwnersLimit } from "./rights";

export function InvitationReceipt({ email, token }: { email: string; token?: string }) {
  return token ? (
    <Secret label="Invitation link" value={invitationLink(token)}>
      This server sends no mail, so pass the link on to {email} yourself.
    </Secret>
  ) : (
    <Notice tone="green">The invitation is on its way to {email}.</Notice>
  );
}

export function InviteForm({ email = "", role = "member" }: { email?: string; role?: Role }) {
  const grantable = useGrantableRoles();
  return (
    <Form
      initial={{ email, role, workspace_ids: null as string[] | null }}
      submit={(values) => post("/api/v1/invitations", { body: withoutOwnersLimit(values) })}
      receipt={(invitation) => <InvitationReceipt {...invitation} />}
      action="Invite"
    >
      {(field, values) => (
        <>
          <TextField {...field.email} label="E-mail address" required first />
          <ChoiceField {...field.role} label="Role" description={roleMeanings[values.role]} options={grantable} />
          {values.role !== "owner" && <LimitField {...field.workspace_ids} kind="workspace" label="Workspaces" />}
        </>
      )}
    </Form>
  );
}

export function InviteButton() {
  return (
    useCan()("invitations:write") && (
      <NewButton label="Invite someone">
        <InviteForm />
      </NewButton>
    )
  );
}

function Delivery({ of: { mailed, mail_status } }: { of: Invitation }) {
  if (mail_status === "failed") return <Tag tone="red">Mail failed</Tag>;
  if (mail_status === "retrying") return <Tag tone="amber">Mail delayed</Tag>;
  if (mail_status === "queued") return "Mail queued";
  return mailed ? "By mail" : "As a link";
}

export function Invitations() {
  return (
    <Page
      title="Invitations"
      lead="The only way into the organization."
      tabs={useTabs("/memberships")}
      actions={<InviteButton />}
    >
      <ResourceList
        at="/api/v1/invitations"
        link={(i) => `/invitations/${i.id}`}
        filters={[
          {
            name: "status",
            label: "Status",
            options: choices<Invitation["status"]>(["pending", "accepted", "revoked", "expired"]),
          },
          { name: "role", label: "Role", options: roles },
        ]}
        columns={[
          { label: "Address", cell: (i) => i.email },
          { label: "Status", cell: (i) => <State state={i.status} /> },
          { label: "Delivery", cell: (i) => (i.status === "pending" ? <Delivery of={i} /> : null) },
          { label: "Role", wide: true, cell: (i) => words(i.role) },
          { label: "Expires", wide: true, cell: (i) => (i.status === "pending" ? <Time at={i.expires_at} /> : null) },
          created,
        ]}
        empty={<Empty icon={IconMail} title="Nobody has been invited yet" />}
      />
    </Page>
  );
}

export function InvitationPage() {
  const path = { id: useId() };
  const here = place("/api/v1/invitations/{id}", path);
  const invitation = useResource(here);
  const pending = invitation.status === "pending";
  return (
    <ResourcePage
      place={here}
      resource={invitation}
      write="invitations:write"
      parent={{ label: "Invitations", to: "/invitations" }}
      title={invitation.email}
      badges={<State state={invitation.status} />}
      actions={
        <>
          {(pending || invitation.status === "expired") && (
            <DialogButton label="Send again">
              <Form
                initial={{}}
                submit={() => post("/api/v1/invitations/{id}/resend", { path })}
                receipt={(next) => <InvitationReceipt {...next} />}
                action="Send again"
              >
                <Text size="sm">A new invitation takes the place of this one, whose link stops working.</Text>
              </Form>
            </DialogButton>
          )}
          {pending && (
            <ConfirmButton
              label="Revoke"
              title="Revoke this invitation?"
              run={() => remove(here.at, { path })}
              done="Invitation revoked"
            >
              The link for {invitation.email} stops working.
            </ConfirmButton>
          )}
        </>
      }
      facts={[
        ["Role", words(invitation.role)],
        ["Workspaces", <Limit kind="workspace" ids={invitation.workspace_ids} />],
        ["Invited by", invitation.created_by && <Who id={invitation.created_by} />],
        ["Delivery", <Delivery of={invitation} />],
        ["Expires", pending && <Time at={invitation.expires_at} />],
        ["Accepted", invitation.accepted_at && <Time at={invitation.accepted_at} />],
      ]}
    >
      {pending && invitation.mail_error && (
        <Notice tone="amber">
          {invitation.mail_status === "failed" ? "Its mail was not sent." : "Its mail is being tried again."}{" "}
          {invitation.mail_error}
        </Notice>
      )}
    </ResourcePage>
  );
}
