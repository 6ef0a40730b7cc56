import { IconDownload } from "@tabler/icons-react";
import { Link } from "react-router";
import { download, patch, remove } from "@/api/client";
import { useCan } from "@/api/me";
import { place, useGet, useResource } from "@/api/queries";
import { Slots } from "@/assignments/team";
import { ActionButton, ConfirmButton } from "@/forms/buttons";
import { EditButton } from "@/forms/EditForm";
import { Components } from "@/frame/Components";
import { personName } from "@/resources/directory";
import { Ref } from "@/frame/names";
import { ResourcePage, useId } from "@/frame/ResourcePage";
import { InviteForm } from "@/organization/invitations";
import { DialogButton } from "@/ui/dialog";
import { More, Panel } from "@/ui/Page";
import { Loaded, Notice } from "@/ui/states";
import { State, Tags } from "@/ui/Tag";
import { Dim } from "@/ui/text";
import { PersonFields, Standing, valuesOf } from "./person";
import { personComponents } from "./personComponents";

function Reports({ manager }: { manager: string }) {
  return (
    <Panel title="Reports" aside={<More to={`/people?manager_id=${manager}`} />}>
      <Loaded query={useGet("/api/v1/people", { query: { manager_id: manager, limit: 12 } })}>
        {({ items }) =>
          items.length === 0 ? (
            <Dim>None</Dim>
          ) : (
            items.map((p) => (
              <div key={p.id}>
                <Link className="link" to={`/people/${p.id}`}>
                  {personName(p)}
                </Link>
              </div>
            ))
          )
        }
      </Loaded>
    </Panel>
  );
}

function MemberOf({ person }: { person: string }) {
  const units = useGet("/api/v1/units", { query: { member_id: person } }).data?.items ?? [];
  return units.length === 0 ? (
    <Dim>None</Dim>
  ) : (
    units.map(({ id, name }) => (
      <div key={id}>
        <Link className="link" to={`/units/${id}`}>
          {name}
        </Link>
      </div>
    ))
  );
}

export function PersonPage() {
  const can = useCan();
  const path = { id: useId() };
  const at = "/api/v1/people/{id}";
  const here = place(at, path);
  const person = useResource(here);
  const [name, ghost, inactive] = [
    personName(person),
    person.standing === "ghost",
    person.employment_status === "inactive",
  ];
  return (
    <ResourcePage
      place={here}
      resource={person}
      write="people:write"
      parent={{ label: "People", to: "/people" }}
      title={name}
      badges={
        <>
          <State state={person.employment_status} />
          {person.standing !== "member" && <Standing of={person} />}
        </>
      }
      actions={
        <>
          <EditButton title={`Edit ${name}`} place={here} resource={person} values={valuesOf}>
            {(field) => <PersonFields field={field} account={!ghost} />}
          </EditButton>
          {!inactive && (
            <ConfirmButton
              label="Archive"
              title="Archive this person?"
              run={() => patch(at, { path, body: { employment_status: "inactive" } })}
              done="Archived"
            >
              {name} becomes inactive, and takes no new work. A member can still sign in.
            </ConfirmButton>
          )}
          {ghost && inactive && (
            <ConfirmButton
              label="Delete"
              title="Delete this ghost?"
              run={() => remove(at, { path })}
              done="Deleted"
              leaveTo="/people"
            >
              {name} can be deleted only while nothing names them. Their components go too.
            </ConfirmButton>
          )}
        </>
      }
      tools={
        <>
          <ActionButton
            leftSection={<IconDownload size={16} />}
            run={() => download(`${person.email}.ldif`, `${at}/views/ldap`, { path, query: { format: "ldif" } })}
          >
            LDIF
          </ActionButton>
          {person.standing !== "member" && can("invitations:write") && (
            <DialogButton label="Invite" title={`Invite ${name}`} variant="filled">
              <InviteForm email={person.email} role={person.proposed_admin ? "admin" : "member"} />
            </DialogButton>
          )}
        </>
      }
      facts={[
        ["Address", person.email],
        ["Full name", person.full_name],
        ["Location", person.location_id && <Ref kind="location" id={person.location_id} />],
        ["Member of", can("units:read") && <MemberOf person={person.id} />],
        ["Admin", person.proposed_admin && "Proposed"],
        ["Tools", person.allowed_tools.length > 0 && <Tags values={person.allowed_tools} />],
        ["ClickUp", person.clickup_user_id],
        ["Slack", person.slack_user_id],
      ]}
      aside={<Reports manager={person.id} />}
    >
      {ghost && (
        <Notice>
          When {person.email} accepts an invitation, this record and all that names it become that account's.
        </Notice>
      )}
      <Components key={person.id} place={here} write="people:write" known={personComponents} />
      {can("assignments:read_all") && <Slots person={person.id} />}
    </ResourcePage>
  );
}
