import { Group } from "@mantine/core";
import { post } from "@/api/client";
import { useCan } from "@/api/me";
import { useGet } from "@/api/queries";
import type { Bootstrap, TeamMember } from "@/api/schema";
import { NewButton } from "@/forms/buttons";
import { CheckField, ChoiceField, ListField, OptionalField, TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { DataTable } from "@/frame/DataTable";
import { FilterBar, search, useFilters } from "@/frame/filters";
import { nameOf } from "@/resources/directory";
import { Ref } from "@/frame/names";
import { NoMatch } from "@/frame/ResourceList";
import { useTabs } from "@/shell/tabs";
import { Someone } from "@/ui/Initials";
import { Page, Panel } from "@/ui/Page";
import { Empty, Loaded } from "@/ui/states";
import { State, Tag } from "@/ui/Tag";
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
  {
    name: "bench",
    label: "Availability",
    options: choices<TeamMember["benchStatus"]>(["available", "assigned", "unavailable"]),
  },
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

function NewGhost() {
  return (
    <Form initial={blank} submit={(body) => post("/api/command-center/team", { body })} action="Save" done="Saved">
      {(field) => (
        <>
          <Group grow align="flex-start">
            <OptionalField {...field.displayName} label="Display name" first />
            <OptionalField {...field.fullName} label="Full name" />
          </Group>
          <TextField {...field.email} label="E-mail address" required />
          <ChoiceField {...field.employmentStatus} label="Employment" options={employments} />
          <ListField {...field.allowedTools} label="Allowed tools" />
          <Group grow align="flex-start">
            <OptionalField {...field.clickupUserId} label="ClickUp user ID" />
            <OptionalField {...field.slackUserId} label="Slack user ID" />
          </Group>
          <CheckField
            {...field.isAdmin}
            label="Admin"
            description="Proposed for their invitation. It grants nothing."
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
      <NewGhost />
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
                link={(p) => `/people/${p.id}`}
                columns={[
                  {
                    label: "Person",
                    cell: (p) => <Someone name={nameOf(p)} email={p.email} ghost={!p.authUserId} />,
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

export function Slots({ person }: { person: string }) {
  const held = (agency: Bootstrap) => agency.assignments.filter((a) => a.teamMemberId === person);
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
