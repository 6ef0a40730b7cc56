import { Group, Progress } from "@mantine/core";
import { IconSitemap } from "@tabler/icons-react";
import { useNavigate } from "react-router";
import { patch, post, remove } from "@/api/client";
import { useCan } from "@/api/me";
import { useGet, useResource } from "@/api/queries";
import type { Client } from "@/api/schema";
import { ActionButton, ConfirmButton, NewButton } from "@/forms/buttons";
import { changes } from "@/forms/EditForm";
import { OptionalField, TextField } from "@/forms/fields";
import { type Fields, Form } from "@/forms/Form";
import { DataTable } from "@/frame/DataTable";
import { Diagram } from "@/frame/Diagram";
import { FilterBar, search, useFilters } from "@/frame/filters";
import { useLifecycle } from "@/frame/machine";
import { NoMatch } from "@/frame/ResourceList";
import { useId } from "@/frame/ResourcePage";
import { Activity } from "@/home/Activity";
import { NotFound } from "@/shell/dead-ends";
import { DialogButton } from "@/ui/dialog";
import { Columns, Page, Panel } from "@/ui/Page";
import { Empty, Loaded } from "@/ui/states";
import { State } from "@/ui/Tag";
import { Prose, Sub } from "@/ui/text";
import { choices, contains, words } from "@/ui/words";
import { Brands } from "./brands";
import { OrgChart } from "./OrgChart";

const defaultRoles = 7;
const statuses: Client["status"][] = ["active", "inactive", "archived"];
const filters = [search, { name: "status", label: "Status", options: choices(statuses) }];

function ClientFields({ field }: { field: Fields<Pick<Client, "name" | "notes">> }) {
  return (
    <>
      <TextField {...field.name} label="Name" required first />
      <OptionalField {...field.notes} label="Notes" lines={3} />
    </>
  );
}

export function Clients() {
  const navigate = useNavigate();
  const {
    values: { q = "", status },
    active,
  } = useFilters(filters);
  const create = useCan()("assignments:write") && (
    <NewButton label="New client">
      <Form
        initial={{ name: "", notes: null as string | null }}
        submit={(body) => post("/api/command-center/clients", { body })}
        then={({ client }) => navigate(`/clients/${client.id}`)}
        action="Create client"
      >
        {(field) => <ClientFields field={field} />}
      </Form>
    </NewButton>
  );
  return (
    <Page title="Clients" lead="Who you work for, their brands, and who holds each role for them." actions={create}>
      <FilterBar filters={filters} />
      <Panel flush>
        <Loaded query={useGet("/api/command-center/clients")}>
          {({ clients }) => {
            const rows = clients.filter(
              (c) =>
                (!status || c.status === status) && contains([c, ...c.brands].map(({ name }) => name).join(" "), q),
            );
            if (rows.length === 0)
              return active ? (
                <NoMatch />
              ) : (
                <Empty icon={IconSitemap} title="No clients yet">
                  Add one, and fill its org chart from the bench.
                </Empty>
              );
            return (
              <DataTable
                rows={rows}
                rowKey={(c) => c.id}
                link={(c) => `/clients/${c.id}`}
                columns={[
                  {
                    label: "Client",
                    width: "50%",
                    cell: (c) => (
                      <>
                        {c.name}
                        <Sub>{c.brands.map(({ name }) => name).join(", ")}</Sub>
                      </>
                    ),
                  },
                  { label: "Status", cell: (c) => <State state={c.status} /> },
                  { label: "Brands", wide: true, cell: (c) => c.brandCount },
                  {
                    label: "Roles covered",
                    wide: true,
                    cell: (c) => (
                      <Group gap="sm" wrap="nowrap">
                        <Progress
                          w={90}
                          size={6}
                          value={(100 * c.coverage) / defaultRoles}
                          aria-label="Roles covered"
                        />
                        {c.coverage} of {defaultRoles}
                      </Group>
                    ),
                  },
                ]}
              />
            );
          }}
        </Loaded>
      </Panel>
    </Page>
  );
}

export function ClientPage() {
  const can = useCan();
  const path = { id: useId() };
  const agency = useResource({ at: "/api/command-center/bootstrap", path: undefined });
  const machine = useLifecycle("client");
  const client = agency.clients.find(({ id }) => id === path.id);
  if (!client) return <NotFound />;

  const at = "/api/command-center/clients/{id}";
  const initial = { name: client.name, notes: client.notes };
  const actions = can("assignments:write") && (
    <>
      {machine?.transitions
        ?.filter((edge) => edge.from.includes(client.status))
        .map((edge) => (
          <ActionButton
            key={edge.to}
            run={() => patch(at, { path, body: { status: statuses.find((status) => status === edge.to) } })}
          >
            {words(edge.name)}
          </ActionButton>
        ))}
      <DialogButton label="Edit" title="Edit client">
        <Form
          initial={initial}
          submit={(values) => patch(at, { path, body: changes(initial, values) })}
          action="Save"
          done="Saved"
        >
          {(field) => <ClientFields field={field} />}
        </Form>
      </DialogButton>
      <ConfirmButton
        label="Delete"
        title="Delete this client?"
        run={() => remove(at, { path })}
        done="Client deleted"
        leaveTo="/clients"
      >
        {client.name} is deleted together with its brands and assignments.
      </ConfirmButton>
    </>
  );
  return (
    <Page
      title={client.name}
      parent={{ label: "Clients", to: "/clients" }}
      badges={<State state={client.status} />}
      lead={<Prose>{client.notes}</Prose>}
      actions={actions}
    >
      <OrgChart client={client} agency={agency} />
      <Brands client={client} />
      <Columns>
        {machine && (
          <Panel title="Lifecycle">
            <Diagram machine={machine} current={client.status} />
          </Panel>
        )}
        {can("audit:read") && <Activity title="History" filter={{ entity_id: client.id }} />}
      </Columns>
    </Page>
  );
}
