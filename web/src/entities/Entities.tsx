import { Group, SegmentedControl } from "@mantine/core";
import { IconLayoutKanban } from "@tabler/icons-react";
import { useNavigate } from "react-router";
import { put } from "@/api/client";
import type { JsonObject } from "@/api/json";
import { useCan, useMe } from "@/api/me";
import { NewButton } from "@/forms/buttons";
import { JsonField, OptionalField, TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { takenAt } from "@/forms/seen";
import { byWorkspace, FilterBar, useFilters, useProjectFilter } from "@/frame/filters";
import { Ref } from "@/frame/names";
import { OptionalRefField } from "@/frame/pickers";
import { NoMatch, ResourceList } from "@/frame/ResourceList";
import { entityLink } from "@/resources/govern";
import { Page } from "@/ui/Page";
import { Empty } from "@/ui/states";
import { State } from "@/ui/Tag";
import { Dim, Sub } from "@/ui/text";
import { Time } from "@/ui/Time";
import { choices } from "@/ui/words";
import { AffectsField } from "./AffectsField";
import { Board } from "./Board";

function Register({ machine }: { machine?: string }) {
  const navigate = useNavigate();
  const initial = {
    service: "",
    entity_type: "",
    entity_id: "",
    state_machine: machine ?? null,
    state: null as string | null,
    project_id: useMe().active_project_id,
    workspace_id: null as string | null,
    affects: [] as string[],
    extra_data: {} as JsonObject,
  };
  return (
    <Form
      initial={initial}
      submit={({ service, entity_type, entity_id, state, ...body }) =>
        put("/api/v1/entity-states/{service}/{entity_type}/{entity_id}", {
          path: { service, entity_type, entity_id },
          body: { ...body, state: body.state_machine ? null : state },
          version: 0,
        }).catch(takenAt("entity_id", "is registered already, for this service and type"))
      }
      then={(entity) => navigate(entityLink(entity))}
      action="Register"
    >
      {(field, values) => (
        <>
          <Group grow align="flex-start">
            <TextField
              {...field.service}
              label="Service"
              description="Any name for the system that owns it."
              placeholder="pipeline"
              required
              first
            />
            <TextField
              {...field.entity_type}
              label="Type"
              description="What kind of thing it is there."
              placeholder="deployment"
              required
            />
          </Group>
          <TextField {...field.entity_id} label="ID in that service" placeholder="web-1.4.0" required />
          <OptionalRefField
            {...field.state_machine}
            kind="state_machine"
            label="State machine"
            placeholder="None: any move is recorded"
          />
          {!values.state_machine && <OptionalField {...field.state} label="First state" required />}
          <Group grow align="flex-start">
            <OptionalRefField {...field.project_id} kind="project" label="Project" placeholder="None" />
            <OptionalRefField
              {...field.workspace_id}
              kind="workspace"
              label="Workspace"
              placeholder={values.project_id ? "The project's" : "The default"}
            />
          </Group>
          <AffectsField {...field.affects} note={values.state_machine ? "Its machine's are added." : undefined} />
          <JsonField {...field.extra_data} label="Extra data" />
        </>
      )}
    </Form>
  );
}

const empty = (
  <Empty icon={IconLayoutKanban} title="No entities yet">
    Other services register their tasks, deployments or hypotheses here, and ask before each move.
  </Empty>
);

export function Entities() {
  const filters = [
    { name: "state_machine", label: "Machine", kind: "state_machine" },
    useProjectFilter(),
    { name: "entity_id", label: "Exact ID" },
    { name: "service", label: "Service", rare: true },
    { name: "entity_type", label: "Type", rare: true },
    { name: "state", label: "State", rare: true },
    { ...byWorkspace, rare: true },
  ] as const;
  const { values, active } = useFilters([...filters]);
  const layout = useFilters([{ name: "view", label: "View" }]);
  const view = layout.values.view === "table" ? "table" : "board";
  const views = (
    <SegmentedControl
      aria-label="View"
      data={choices(["board", "table"])}
      value={view}
      onChange={(view) => layout.set({ view })}
    />
  );
  const create = useCan()("entity_states:write") && (
    <NewButton label="Register entity">
      <Register machine={values.state_machine} />
    </NewButton>
  );
  return (
    <Page title="Entity states" lead="Where the things in your other services stand." actions={create}>
      {view === "board" ? (
        <>
          <FilterBar filters={[...filters]}>{views}</FilterBar>
          <Board filter={values} empty={active ? <NoMatch /> : empty} />
        </>
      ) : (
        <ResourceList
          at="/api/v1/entity-states"
          link={entityLink}
          filters={[...filters]}
          tools={views}
          columns={[
            {
              label: "Entity",
              cell: (e) => (
                <>
                  {e.entity_id}
                  <Sub>
                    {e.service} / {e.entity_type}
                  </Sub>
                </>
              ),
            },
            { label: "State", cell: (e) => <State state={e.state} verbatim /> },
            {
              label: "Machine",
              wide: true,
              cell: (e) =>
                e.state_machine && (
                  <>
                    {e.state_machine} <Dim>v{e.state_machine_version}</Dim>
                  </>
                ),
            },
            {
              label: "Project",
              wide: true,
              cell: (e) => e.project_id && <Ref kind="project" id={e.project_id} plain />,
            },
            { label: "Last moved", wide: true, cell: (e) => <Time at={e.state_changed_at} /> },
          ]}
          empty={empty}
        />
      )}
    </Page>
  );
}
