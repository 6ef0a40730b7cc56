import { IconUsersGroup } from "@tabler/icons-react";
import { useNavigate } from "react-router";
import { post, put, remove } from "@/api/client";
import { useCan } from "@/api/me";
import { place, useResource } from "@/api/queries";
import type { Group } from "@/api/schema";
import { ConfirmButton, NewButton } from "@/forms/buttons";
import { EditButton, pick } from "@/forms/EditForm";
import { OptionalField, TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { search } from "@/frame/filters";
import { Who } from "@/frame/names";
import { RefField, RefsField } from "@/frame/pickers";
import { ResourceList } from "@/frame/ResourceList";
import { ResourcePage, useId } from "@/frame/ResourcePage";
import { useTabs } from "@/shell/tabs";
import { DialogButton } from "@/ui/dialog";
import { Page } from "@/ui/Page";
import { Empty } from "@/ui/states";
import { Mono } from "@/ui/text";
import { Time } from "@/ui/Time";
import { words } from "@/ui/words";

const slugHint = "What policies call it.";

function NewGroup() {
  const navigate = useNavigate();
  const initial = {
    name: "",
    slug: null as string | null,
    description: null as string | null,
    member_ids: [] as string[],
  };
  return (
    <Form
      initial={initial}
      submit={(body) => post("/api/v1/groups", { body })}
      then={({ id }) => navigate(`/groups/${id}`)}
      action="Create group"
    >
      {(field) => (
        <>
          <TextField {...field.name} label="Name" required first />
          <OptionalField {...field.slug} label="Slug" description={slugHint} placeholder="Made from the name" />
          <OptionalField {...field.description} label="Description" lines={2} />
          <RefsField {...field.member_ids} kind="member" label="Members" />
        </>
      )}
    </Form>
  );
}

export function Groups() {
  const create = useCan()("groups:write") && (
    <NewButton label="New group">
      <NewGroup />
    </NewButton>
  );
  return (
    <Page
      title="Groups"
      lead="Sets of members that a policy can name, such as those who approve deployments."
      tabs={useTabs("/memberships")}
      actions={create}
    >
      <ResourceList
        at="/api/v1/groups"
        link={(group) => `/groups/${group.id}`}
        filters={[search, { name: "member_id", label: "Member", kind: "member" }]}
        columns={[
          { label: "Group", cell: (group) => group.name },
          { label: "Slug", wide: true, cell: (group) => <Mono>{group.slug}</Mono> },
          { label: "Members", cell: (group) => group.member_count.toLocaleString() },
        ]}
        empty={
          <Empty icon={IconUsersGroup} title="No groups yet">
            Make one, and a policy can ask for two approvers from it.
          </Empty>
        }
      />
    </Page>
  );
}

function Members({ of: { id, name, managed_by } }: { of: Group }) {
  const at = "/api/v1/groups/{id}/members/{user_id}";
  const editable = useCan()("groups:write") && managed_by === null;
  const small = { size: "compact-sm", variant: "subtle" } as const;
  const add = editable && (
    <DialogButton {...small} label="Add a member">
      <Form
        initial={{ user_id: "" }}
        submit={({ user_id }) => put(at, { path: { id, user_id } })}
        action="Add"
        done="They are in the group"
      >
        {(field) => (
          <RefField
            {...field.user_id}
            kind="member"
            label="Member"
            description="Their vote counts for the group on what is asked from now on."
            first
          />
        )}
      </Form>
    </DialogButton>
  );
  const takeOut = ({ user_id }: { user_id: string }) => (
    <ConfirmButton
      {...small}
      label="Remove"
      title="Take this member out?"
      run={() => remove(at, { path: { id, user_id } })}
      done="Removed"
    >
      <Who id={user_id} /> leaves {name} at once. Their votes stop counting for it, and an unused approval that needs
      one of them is cancelled.
    </ConfirmButton>
  );
  return (
    <ResourceList
      title="Members"
      aside={add}
      at="/api/v1/groups/{id}/members"
      path={{ id }}
      rowKey={(member) => member.user_id}
      columns={[
        { label: "Member", cell: (member) => <Who id={member.user_id} /> },
        { label: "Added", wide: true, cell: (member) => <Time at={member.added_at} /> },
        ...(editable ? [{ label: "Actions", width: 1, cell: takeOut }] : []),
      ]}
      empty={<Empty title="No members yet" />}
    />
  );
}

export function GroupPage() {
  const path = { id: useId() };
  const here = place("/api/v1/groups/{id}", path);
  const group = useResource(here);
  return (
    <ResourcePage
      place={here}
      resource={group}
      write="groups:write"
      parent={{ label: "Groups", to: "/groups" }}
      title={group.name}
      lead={group.description}
      actions={
        <>
          <EditButton
            title="Edit group"
            place={here}
            resource={group}
            values={(g) => pick(g, "name", "slug", "description")}
          >
            {(field) => (
              <>
                <TextField {...field.name} label="Name" required first />
                <TextField {...field.slug} label="Slug" description={slugHint} required />
                <OptionalField {...field.description} label="Description" lines={2} />
              </>
            )}
          </EditButton>
          <ConfirmButton
            label="Delete"
            title="Delete this group?"
            run={() => remove(here.at, { path })}
            done="Group deleted"
            leaveTo="/groups"
          >
            {group.name} can be deleted only while no active policy names it. Its members stay in the organization.
          </ConfirmButton>
        </>
      }
      facts={[
        ["Slug", <Mono>{group.slug}</Mono>],
        ["Role at sign-in", group.role && words(group.role)],
        ["Kept by", group.managed_by && "The identity provider"],
      ]}
    >
      <Members of={group} />
    </ResourcePage>
  );
}
