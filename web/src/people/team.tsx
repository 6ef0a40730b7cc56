import { Group, Stack } from "@mantine/core";
import { patch, post, remove } from "@/api/client";
import { useCan } from "@/api/me";
import { useGet, useResource } from "@/api/queries";
import type { Bootstrap, TeamMember } from "@/api/schema";
import { ConfirmButton, NewButton } from "@/forms/buttons";
import { changes } from "@/forms/EditForm";
import { CheckField, ChoiceField, ListField, OptionalField, TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { DataTable } from "@/frame/DataTable";
import { FilterBar, search, useFilters } from "@/frame/filters";
import { nameOf } from "@/frame/kinds";
import { Ref } from "@/frame/names";
import { NoMatch } from "@/frame/ResourceList";
import { useId } from "@/frame/ResourcePage";
import { Activity } from "@/home/Activity";
import { InviteForm } from "@/organization/invitations";
import { NotFound } from "@/shell/dead-ends";
import { useTabs } from "@/shell/tabs";
import { DialogButton } from "@/ui/dialog";
import { Initials } from "@/ui/Initials";
import { Columns, Facts, Page, Panel } from "@/ui/Page";
import { Empty, Loaded, Notice } from "@/ui/states";
import { State, Tag, Tags } from "@/ui/Tag";
import { Sub } from "@/ui/text";
import { choices, contains, words } from "@/ui/words";

type PersonValues = Omit<TeamMember, "id" | "authUserId" | "benchStatus">;

const employments = choices<TeamMember["employmentStatus"]>(["active", "contractor", "inactive"]);
const blank: PersonValues = {
  email: "",
  displayName: null,
  fullName: null,
  avatarUrl: null,
  employmentStatus: "active",
  isAdmin: false,
  allowedTools: [],
  clickupUserId: null,
  slackUserId: null,
};
const filters = [
  search,
  { name: "bench", label: "Availability", options: choices<TeamMember["benchStatus"]>(["available", "assigned", "unavailable"]) },
  {
    name: "account",
    label: "Account",
    options: [
      { value: "member", label: "Members" },
      { value: "ghost", label: "Ghosts" },
    ],
  },
];

const accountOf = (person: TeamMember) => (person.authUserId ? "member" : "ghost");

function PersonForm({
  initial,
  member,
  submit,
}: {
  initial: PersonValues;
  member?: boolean;
  submit: (values: PersonValues) => Promise<unknown>;
}) {
  return (
    <Form initial={initial} submit={submit} action="Save" done="Saved">
      {(field) => (
        <>
          <Group grow align="flex-start">
            <OptionalField {...field.displayName} label="Display name" first />
            <OptionalField {...field.fullName} label="Full name" />
          </Group>
          <TextField {...field.email} label="E-mail address" required disabled={member} />
          <ChoiceField {...field.employmentStatus} label="Employment" options={employments} />
          <ListField {...field.allowedTools} label="Allowed tools" />
          <Group grow align="flex-start">
            <OptionalField {...field.clickupUserId} label="ClickUp user ID" />
            <OptionalField {...field.slackUserId} label="Slack user ID" />
          </Group>
          <CheckField
            {...field.isAdmin}
            label="Admin"
            description={member ? "Changes their role in the organization." : "Proposed for their invitation. It grants nothing."}
          />
        </>
      )}
    </Form>
  );
}

export function Team() {
  const { q = "", bench, account } = useFilters(filters).values;
  const create = useCan()("people:write") && (
    <NewButton label="Add a person">
      <PersonForm initial={blank} submit={(body) => post("/api/command-center/team", { body })} />
    </NewButton>
  );
  return (
    <Page
      title="Team"
      lead="Members, and ghosts: people who hold roles and have never signed in."
      tabs={useTabs("/team")}
      actions={create}
    >
      <FilterBar filters={filters} />
      <Panel flush>
        <Loaded query={useGet("/api/command-center/team")}>
          {({ teamMembers }) => {
            const rows = teamMembers.filter(
              (p) =>
                (!bench || p.benchStatus === bench) &&
                (!account || accountOf(p) === account) &&
                contains(`${nameOf(p)} ${p.email}`, q),
            );
            if (rows.length === 0) return <NoMatch />;
            return (
              <DataTable
                rows={rows}
                rowKey={(p) => p.id}
                link={(p) => `/team/${p.id}`}
                columns={[
                  {
                    label: "Person",
                    cell: (p) => (
                      <Group gap="sm" wrap="nowrap">
                        <Initials name={nameOf(p)} ghost={!p.authUserId} />
                        <div>
                          {nameOf(p)}
                          <Sub>{nameOf(p) !== p.email && p.email}</Sub>
                        </div>
                      </Group>
                    ),
                  },
                  { label: "Account", cell: (p) => (p.authUserId ? p.isAdmin ? "Admin" : "Member" : <Tag>Ghost</Tag>) },
                  { label: "Employment", wide: true, cell: (p) => words(p.employmentStatus) },
                  { label: "Bench", wide: true, cell: (p) => <State state={p.benchStatus} /> },
                ]}
              />
            );
          }}
        </Loaded>
      </Panel>
    </Page>
  );
}

function Slots({ person }: { person: TeamMember }) {
  const held = (agency: Bootstrap) => agency.assignments.filter((a) => a.teamMemberId === person.id);
  return (
    <Panel title="Roles held" flush>
      <Loaded query={useGet("/api/command-center/bootstrap")}>
        {(agency) =>
          held(agency).length ? (
            <DataTable
              rows={held(agency)}
              rowKey={(a) => a.id}
              link={(a) => `/clients/${a.clientId}`}
              columns={[
                { label: "Client", cell: (a) => <Ref kind="client" id={a.clientId} plain /> },
                { label: "Brand", cell: (a) => (a.brandId ? <Ref kind="brand" id={a.brandId} /> : "Whole client") },
                { label: "Role", cell: (a) => <Ref kind="role" id={a.roleId} /> },
              ]}
            />
          ) : (
            <Empty title="None">Give them one in a client's org chart.</Empty>
          )
        }
      </Loaded>
    </Panel>
  );
}

export function PersonPage() {
  const can = useCan();
  const path = { id: useId() };
  const person = useResource({ at: "/api/command-center/team", path: undefined }).teamMembers.find(({ id }) => id === path.id);
  if (!person) return <NotFound />;

  const ghost = !person.authUserId;
  const at = "/api/command-center/team/{id}";
  const actions = (
    <>
      {ghost && can("invitations:write") && (
        <DialogButton label="Invite" title={`Invite ${nameOf(person)}`} variant="filled">
          <InviteForm email={person.email} role={person.isAdmin ? "admin" : "member"} />
        </DialogButton>
      )}
      {can("people:write") && (
        <DialogButton label="Edit" title={`Edit ${nameOf(person)}`}>
          <PersonForm
            initial={person}
            member={!ghost}
            submit={(values) => patch(at, { path, body: changes<PersonValues>(person, values) })}
          />
        </DialogButton>
      )}
      {can("people:write") && person.employmentStatus !== "inactive" && (
        <ConfirmButton label="Archive" title="Archive this person?" run={() => post(`${at}/archive`, { path })} done="Archived">
          {nameOf(person)} becomes inactive, and leaves the bench.
        </ConfirmButton>
      )}
      {can("people:write") && ghost && person.employmentStatus === "inactive" && (
        <ConfirmButton label="Delete" title="Delete this ghost?" run={() => remove(at, { path })} done="Deleted" leaveTo="/team">
          {nameOf(person)} can be deleted only while they hold no role.
        </ConfirmButton>
      )}
    </>
  );
  return (
    <Page
      title={nameOf(person)}
      parent={{ label: "Team", to: "/team" }}
      badges={
        <>
          <State state={person.benchStatus} />
          {ghost && <Tag>Ghost</Tag>}
        </>
      }
      actions={actions}
    >
      <Columns>
        <Stack>
          {ghost && <Notice>When {person.email} accepts an invitation, this record and its roles become that account's.</Notice>}
          {can("assignments:read_all") && <Slots person={person} />}
          {can("audit:read") && <Activity title="History" filter={{ entity_id: person.id }} />}
        </Stack>
        <Panel title="Details">
          <Facts
            facts={[
              ["Address", person.email],
              ["Full name", person.fullName],
              ["Employment", words(person.employmentStatus)],
              ["Admin", person.isAdmin ? (ghost ? "Proposed" : "Yes") : "No"],
              ["Tools", person.allowedTools.length > 0 && <Tags values={person.allowedTools} />],
              ["ClickUp", person.clickupUserId],
              ["Slack", person.slackUserId],
            ]}
          />
        </Panel>
      </Columns>
    </Page>
  );
}
