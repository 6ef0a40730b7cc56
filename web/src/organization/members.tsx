import { Group, Text } from "@mantine/core";
import { useNavigate } from "react-router";
import { remove } from "@/api/client";
import { useCan, useMe } from "@/api/me";
import { place, useGet, useResource } from "@/api/queries";
import type { Membership } from "@/api/schema";
import { EditButton } from "@/forms/EditForm";
import { CheckField, ChoiceField, ChoicesField } from "@/forms/fields";
import { type Bound, Form } from "@/forms/Form";
import { created } from "@/frame/DataTable";
import { search } from "@/frame/filters";
import { Limit } from "@/frame/names";
import { LimitField } from "@/frame/pickers";
import { ResourceList } from "@/frame/ResourceList";
import { ResourcePage, useId } from "@/frame/ResourcePage";
import { useName } from "@/resources/names";
import { useTabs } from "@/shell/tabs";
import { DialogButton } from "@/ui/dialog";
import { Initials } from "@/ui/Initials";
import { Page, Panel } from "@/ui/Page";
import { Empty, Loaded } from "@/ui/states";
import { Tag, Tags } from "@/ui/Tag";
import { Sub } from "@/ui/text";
import { count, words } from "@/ui/words";
import { InviteButton } from "./invitations";
import { Permissions } from "./Permissions";
import { atLeast, roleMeanings, roles, useGrantableRoles, usePermissionNames, withoutOwnersLimit } from "./rights";

type Overrides = Membership["permissions"];

const namesWith = (overrides: Overrides, held: boolean) =>
  Object.keys(overrides).filter((name) => overrides[name] === held);

const disabled = <Tag tone="red">Account disabled</Tag>;

const useMemberName = ({ user_id, email }: Membership) => useName(user_id)?.name.replace(` (${email})`, "") ?? email;

function Member({ of }: { of: Membership }) {
  const name = useMemberName(of);
  return (
    <Group gap="sm" wrap="nowrap">
      <Initials name={name} />
      <div>
        {name} {of.user_id === useMe().id && <Tag>You</Tag>} {of.disabled && disabled}
        {name !== of.email && <Sub>{of.email}</Sub>}
      </div>
    </Group>
  );
}

export function Members() {
  return (
    <Page
      title="Members"
      lead="Who can sign in to this organization, and with which rights."
      tabs={useTabs("/memberships")}
      actions={<InviteButton />}
    >
      <ResourceList
        at="/api/v1/memberships"
        link={(m) => `/memberships/${m.id}`}
        filters={[search, { name: "role", label: "Role", options: roles }]}
        columns={[
          {
            label: "Member",
            cell: (m) => <Member of={m} />,
          },
          {
            label: "Role",
            cell: (m) => (
              <>
                {words(m.role)}{" "}
                {Object.keys(m.permissions).length > 0 && (
                  <Tag tone="blue">{count(Object.keys(m.permissions).length, "exception")}</Tag>
                )}
              </>
            ),
          },
          { label: "Workspaces", wide: true, cell: (m) => <Limit kind="workspace" ids={m.workspace_ids} /> },
          { ...created, label: "Joined" },
        ]}
        empty={<Empty title="No members" />}
      />
    </Page>
  );
}

function OverrideFields({ name, value, onChange }: Bound<Overrides>) {
  const all = usePermissionNames();
  return [true, false].map((held) => (
    <ChoicesField
      key={String(held)}
      name={name}
      label={held ? "Also allowed" : "Withheld"}
      description={held ? "Permissions that the role lacks." : "Permissions of the role that this member does not get."}
      options={all.filter((permission) => value[permission] !== !held)}
      value={namesWith(value, held)}
      onChange={(names) =>
        onChange(
          Object.fromEntries([
            ...namesWith(value, !held).map((n) => [n, !held] as const),
            ...names.map((n) => [n, held] as const),
          ]),
        )
      }
    />
  ));
}

function RemoveMember({ member }: { member: Membership }) {
  const navigate = useNavigate();
  const leaving = member.user_id === useMe().id;
  return (
    <Form
      initial={{ revoke_keys: false }}
      submit={(query) => remove("/api/v1/memberships/{id}", { path: { id: member.id }, query })}
      then={() => (leaving ? location.assign("/") : navigate("/memberships", { flushSync: true }))}
      action="Remove"
      done="Member removed"
      danger
    >
      {(field) => (
        <>
          <Text size="sm">{member.email} loses access to the organization at once.</Text>
          <CheckField
            {...field.revoke_keys}
            label="Also revoke the API keys that they made"
            description="Otherwise the keys go on working, so that alerts do not stop."
          />
        </>
      )}
    </Form>
  );
}

export function MemberPage() {
  const here = place("/api/v1/memberships/{id}", { id: useId() });
  const member = useResource(here);
  const grantable = useGrantableRoles();
  const permissions = useGet("/api/v1/permissions");
  const [given, withheld] = [namesWith(member.permissions, true), namesWith(member.permissions, false)];
  const manageable = useCan()("memberships:write") && grantable.some(({ value }) => value === member.role);
  return (
    <ResourcePage
      place={here}
      resource={member}
      write="memberships:write"
      parent={{ label: "Members", to: "/memberships" }}
      title={useMemberName(member)}
      badges={
        <>
          <Tag tone="blue">{words(member.role)}</Tag>
          {member.disabled && disabled}
        </>
      }
      lead={roleMeanings[member.role]}
      actions={
        manageable && (
          <>
            <EditButton
              title="Change rights"
              place={here}
              resource={member}
              values={({ role, permissions, workspace_ids }) => ({
                role,
                permissions,
                workspace_ids,
                revoke_keys: false,
              })}
              prepare={withoutOwnersLimit}
            >
              {(field, { role }) => (
                <>
                  <ChoiceField
                    {...field.role}
                    label="Role"
                    description={roleMeanings[role]}
                    options={grantable}
                    first
                  />
                  {role !== "owner" && <LimitField {...field.workspace_ids} kind="workspace" label="Workspaces" />}
                  <OverrideFields {...field.permissions} />
                  <CheckField {...field.revoke_keys} label="Also revoke the API keys that they made" />
                </>
              )}
            </EditButton>
            <DialogButton label="Remove" title="Remove this member?" c="var(--red)">
              <RemoveMember member={member} />
            </DialogButton>
          </>
        )
      }
      facts={[
        ["Address", member.email],
        ["Workspaces", <Limit kind="workspace" ids={member.workspace_ids} />],
        ["Also allowed", given.length > 0 && <Tags values={given} />],
        ["Withheld", withheld.length > 0 && <Tags values={withheld} />],
      ]}
    >
      <Panel title="Permissions">
        <Loaded query={permissions}>
          {({ items }) => (
            <Permissions
              names={items
                .filter(
                  (p) =>
                    (member.permissions[p.name] ?? atLeast(member.role, p.lowest_role)) &&
                    !(p.needs_no_limits && member.workspace_ids),
                )
                .map((p) => p.name)}
            />
          )}
        </Loaded>
      </Panel>
    </ResourcePage>
  );
}
