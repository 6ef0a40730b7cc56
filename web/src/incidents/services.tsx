import { Fieldset, Stack } from "@mantine/core";
import { IconCircleCheck, IconServer2 } from "@tabler/icons-react";
import { useNavigate } from "react-router";
import { post, remove } from "@/api/client";
import { useCan } from "@/api/me";
import { place, useGet, useResource } from "@/api/queries";
import type { Routing, Service } from "@/api/schema";
import { ConfirmButton, NewButton } from "@/forms/buttons";
import { EditButton } from "@/forms/EditForm";
import { ChoiceField, TextField } from "@/forms/fields";
import { type Bound, Form, within } from "@/forms/Form";
import { byWorkspace, search, useStateFilter } from "@/frame/filters";
import { useLifecycle } from "@/frame/machine";
import { Ref } from "@/frame/names";
import { OptionalRefField } from "@/frame/pickers";
import { ResourceList } from "@/frame/ResourceList";
import { ResourcePage, useId } from "@/frame/ResourcePage";
import { More, Page, Panel } from "@/ui/Page";
import { Empty, Loaded } from "@/ui/states";
import { State } from "@/ui/Tag";
import { Mono } from "@/ui/text";
import { IncidentRows } from "./incident";
import { Ingestion } from "./Ingestion";
import { median, useSummary } from "./summary";

function RoutingFields({ name, value, onChange }: Bound<Routing | null>) {
  const { data } = useGet("/api/command-center/bootstrap", undefined, useCan()("assignments:read_all"));
  if (!data?.clients.length) return null;
  const listed = (items: { id: string; name: string }[] = []) =>
    items.map(({ id, name }) => ({ value: id, label: name }));
  return (
    <Fieldset legend="Assign new incidents from the org chart">
      <Stack gap="xs">
        <ChoiceField
          name={`${name}.client_id`}
          label="Client"
          options={[{ value: "", label: "None: leave them unassigned" }, ...listed(data.clients)]}
          value={value?.client_id ?? ""}
          onChange={(client_id) =>
            onChange(client_id ? { client_id, brand_id: null, role_id: value?.role_id ?? "" } : null)
          }
        />
        {value && (
          <>
            <ChoiceField
              name={`${name}.brand_id`}
              label="Brand"
              options={[
                { value: "", label: "The whole client" },
                ...listed(data.clients.find(({ id }) => id === value.client_id)?.brands),
              ]}
              value={value.brand_id ?? ""}
              onChange={(id) => onChange({ ...value, brand_id: id || null })}
            />
            <ChoiceField
              {...within({ name, value, onChange }).role_id}
              label="Role"
              options={listed(data.roles)}
              required
            />
          </>
        )}
      </Stack>
    </Fieldset>
  );
}

function Route({ to }: { to: Routing }) {
  if (!useCan()("assignments:read_all")) return "By the org chart";
  return (
    <>
      <Ref kind="role" id={to.role_id} /> of{" "}
      {to.brand_id ? <Ref kind="brand" id={to.brand_id} /> : <Ref kind="client" id={to.client_id} plain />}
    </>
  );
}

export function Services() {
  const can = useCan();
  const navigate = useNavigate();
  const figures = new Map(useSummary(30, {}, can("incidents:read")).data?.services.map((s) => [s.service_id, s]));
  const create = can("services:write") && (
    <NewButton label="New service">
      <Form
        initial={{ name: "", workspace_id: null as string | null, routing: null as Routing | null }}
        submit={(body) => post("/api/v1/services", { body })}
        then={({ id }) => navigate(`/services/${id}`)}
        action="Create service"
      >
        {(field) => (
          <>
            <TextField {...field.name} label="Name" required first />
            <OptionalRefField
              {...field.workspace_id}
              kind="workspace"
              label="Workspace"
              placeholder="The default workspace"
            />
            <RoutingFields {...field.routing} />
          </>
        )}
      </Form>
    </NewButton>
  );
  return (
    <Page title="Services" lead="What you run, and are alerted about." actions={create}>
      <ResourceList
        at="/api/v1/services"
        link={(s) => `/services/${s.id}`}
        filters={[search, useStateFilter("service"), byWorkspace]}
        columns={[
          { label: "Service", cell: (s) => s.name },
          { label: "State", cell: (s) => <State state={s.state} /> },
          { label: "Incidents go to", wide: true, cell: (s) => s.routing && <Route to={s.routing} /> },
          { label: "Incidents in 30 days", wide: true, cell: (s) => figures.get(s.id)?.count.toLocaleString() },
          { label: "Median to resolve", wide: true, cell: (s) => median(figures.get(s.id)?.time_to_resolve) },
        ]}
        empty={
          <Empty icon={IconServer2} title="No services yet">
            Add one, make its ingestion key, and point Alertmanager, Grafana or a PagerDuty client at it.
          </Empty>
        }
      />
    </Page>
  );
}

function OpenIncidents({ service }: { service: Service }) {
  return (
    <Panel title="Open incidents" aside={<More to={`/incidents?service_id=${service.id}`} />} flush>
      <Loaded query={useGet("/api/v1/incidents", { query: { service_id: service.id, open: true, limit: 10 } })}>
        {({ items }) =>
          items.length ? <IncidentRows incidents={items} /> : <Empty icon={IconCircleCheck} title="None is open" />
        }
      </Loaded>
    </Panel>
  );
}

export function ServicePage() {
  const path = { id: useId() };
  const here = place("/api/v1/services/{id}", path);
  const service = useResource(here);
  return (
    <ResourcePage
      place={here}
      resource={service}
      write="services:write"
      moving={{ place: here, resource: service, machine: useLifecycle("service") }}
      parent={{ label: "Services", to: "/services" }}
      title={service.name}
      actions={
        <>
          <EditButton
            title="Edit service"
            place={here}
            resource={service}
            values={({ name, slug, routing }) => ({ name, slug, routing })}
          >
            {(field) => (
              <>
                <TextField {...field.name} label="Name" required first />
                <TextField {...field.slug} label="Slug" required />
                <RoutingFields {...field.routing} />
              </>
            )}
          </EditButton>
          <ConfirmButton
            label="Delete"
            title="Delete this service?"
            run={() => remove(here.at, { path })}
            done="Service deleted"
            leaveTo="/services"
          >
            {service.name} can be deleted only while nothing refers to it. Otherwise, archive it.
          </ConfirmButton>
        </>
      }
      facts={[
        ["Incidents go to", service.routing ? <Route to={service.routing} /> : "Nobody"],
        ["Workspace", <Ref kind="workspace" id={service.workspace_id} />],
        ["Slug", <Mono>{service.slug}</Mono>],
      ]}
    >
      {useCan()("incidents:read") && <OpenIncidents service={service} />}
      <Ingestion service={service} />
    </ResourcePage>
  );
}
