import { Button, Text } from "@mantine/core";
import { IconGitBranch, IconPlus } from "@tabler/icons-react";
import { Link } from "react-router";
import { post, remove } from "@/api/client";
import { useCan } from "@/api/me";
import { place, useGet, useResource } from "@/api/queries";
import type { StateMachine } from "@/api/schema";
import { ConfirmButton } from "@/forms/buttons";
import { ChoiceField } from "@/forms/fields";
import { Form, within } from "@/forms/Form";
import { DataTable, updated } from "@/frame/DataTable";
import { Diagram } from "@/frame/Diagram";
import { ResourceList } from "@/frame/ResourceList";
import { JsonPanel, ResourcePage, useId } from "@/frame/ResourcePage";
import { machineLink } from "@/resources/govern";
import { DialogButton } from "@/ui/dialog";
import { More, Page, Panel } from "@/ui/Page";
import { Empty, Notice } from "@/ui/states";
import { Tags } from "@/ui/Tag";
import { count } from "@/ui/words";
import { useCounts } from "./entity";

export function Machines() {
  const create = useCan()("state_machines:write") && (
    <Button component={Link} to="/new-state-machine" leftSection={<IconPlus size={16} />}>
      New machine
    </Button>
  );
  return (
    <Page
      title="State machines"
      lead="The moves that your entities may make, and what each move requires."
      actions={create}
    >
      <ResourceList
        at="/api/v1/state-machines"
        link={(m) => machineLink(m.key)}
        columns={[
          { label: "Machine", cell: (m) => m.key },
          {
            label: "States",
            wide: true,
            width: "50%",
            cell: (m) => <Tags values={m.states.length > 12 ? [count(m.states.length, "state")] : m.states} />,
          },
          { label: "Version", cell: (m) => m.version },
          updated,
        ]}
        empty={
          <Empty icon={IconGitBranch} title="No machines yet">
            Define one, and the gate refuses every move that it does not have.
          </Empty>
        }
      />
    </Page>
  );
}

function Migrate({ machine, occupied }: { machine: StateMachine; occupied: string[] }) {
  const gone = occupied.filter((state) => !machine.states.includes(state));
  return (
    <Form
      initial={{ state_map: Object.fromEntries(gone.map((state) => [state, ""])) }}
      submit={({ state_map }) =>
        post("/api/v1/state-machines/{key}/migrate", {
          path: { key: machine.key },
          body: { to_version: machine.version, state_map },
        })
      }
      receipt={({ migrated, skipped }) => (
        <Notice tone="green">
          Moved {count(migrated, "entity", "entities")} to version {machine.version}.{" "}
          {skipped > 0 && `Skipped ${skipped} in closed projects.`}
        </Notice>
      )}
      action="Migrate"
    >
      {(field) => (
        <>
          <Text size="sm">
            Entities stay on the version that they were registered with. This moves them all to version{" "}
            {machine.version}.
          </Text>
          {Object.entries(within(field.state_map)).map(([state, successor]) => (
            <ChoiceField
              key={state}
              {...successor}
              label={`“${state}” becomes`}
              options={machine.states.map((value) => ({ value, label: value }))}
              required
            />
          ))}
        </>
      )}
    </Form>
  );
}

/** Entities stay on the version that they were registered with until they are migrated. */
function LeftBehind({ machine: { key, version } }: { machine: StateMachine }) {
  const at = "/api/v1/entity-states/summary";
  const enabled = useCan()("entity_states:read") && version > 1;
  const all = useGet(at, { query: { state_machine: key } }, enabled).data;
  const current = useGet(at, { query: { state_machine: key, state_machine_version: version } }, enabled).data;
  const behind = all && current ? all.total - current.total : 0;
  return (
    behind > 0 && (
      <Notice tone="amber">
        {count(behind, "entity is", "entities are")} on an earlier version, whose moves still hold for{" "}
        {behind === 1 ? "it" : "them"}. Migrating brings every entity to version {version}.
      </Notice>
    )
  );
}

export function MachinePage() {
  const path = { key: useId() };
  const here = place("/api/v1/state-machines/{key}", path);
  const machine = useResource(here);
  const { key, initial, states, transitions = [], affects = [] } = machine;
  const counts = useCounts(key);
  return (
    <ResourcePage
      place={here}
      resource={machine}
      write="state_machines:write"
      parent={{ label: "State machines", to: "/state-machines" }}
      title={key}
      lead={`${count(states.length, "state")} and ${count(transitions.length, "transition")}`}
      actions={
        <>
          <Button component={Link} to="edit" variant="default">
            Edit
          </Button>
          <ConfirmButton
            label="Delete"
            title="Delete this machine?"
            run={() => remove(here.at, { path })}
            done="Machine deleted"
            leaveTo="/state-machines"
          >
            {key} can be deleted only while no entity uses it.
          </ConfirmButton>
        </>
      }
      tools={
        useCan()("entity_states:migrate") &&
        machine.version > 1 &&
        counts && (
          <DialogButton label="Migrate entities">
            <Migrate machine={machine} occupied={[...counts.keys()]} />
          </DialogButton>
        )
      }
      facts={[
        ["Starts in", initial],
        ["Affects", affects.length > 0 && <Tags values={affects} />],
      ]}
      aside={<JsonPanel title="Definition" value={{ initial, states, transitions, affects: machine.affects }} />}
    >
      <LeftBehind machine={machine} />
      <Panel
        title="States and their entities"
        aside={counts && <More to={`/entity-states?state_machine=${encodeURIComponent(key)}`}>Open the board</More>}
      >
        <Diagram machine={machine} counts={counts} />
      </Panel>
      <Panel title="Transitions" flush>
        <DataTable
          rows={transitions}
          rowKey={(edge) => `${edge.from.join()} ${edge.to}`}
          columns={[
            { label: "Name", cell: (edge) => edge.name },
            { label: "From", cell: (edge) => edge.from.join(", ") },
            { label: "To", cell: (edge) => edge.to },
            {
              label: "Needs",
              wide: true,
              cell: (edge) => (
                <Tags
                  values={[...(edge.requires ?? []), edge.permission, edge.control].filter(
                    (need) => typeof need === "string",
                  )}
                />
              ),
            },
          ]}
        />
      </Panel>
    </ResourcePage>
  );
}
