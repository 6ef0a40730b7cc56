import { Group, Paper, SimpleGrid, Stack, TagsInput } from "@mantine/core";
import { useDeferredValue, useState } from "react";
import { useNavigate, useSearchParams } from "react-router";
import { get, put } from "@/api/client";
import { useCan } from "@/api/me";
import { place, useEdited, useGet } from "@/api/queries";
import type { Edge, StateMachine } from "@/api/schema";
import { ChoiceField, ChoicesField, ListField, TextField, useInput } from "@/forms/fields";
import { type Bound, each, type Fields, Form, within } from "@/forms/Form";
import { AddButton, RemoveButton } from "@/forms/Rows";
import { takenAt, useSeen } from "@/forms/seen";
import { Diagram } from "@/frame/Diagram";
import { useId } from "@/frame/ResourcePage";
import { usePermissionNames } from "@/organization/rights";
import { machineLink } from "@/resources/govern";
import { Columns, Page, Panel } from "@/ui/Page";
import { Empty, Notice } from "@/ui/states";
import { count } from "@/ui/words";
import { AffectsField } from "./AffectsField";
import { useCounts } from "./entity";

interface Draft {
  key: string;
  initial: string;
  states: string[];
  transitions: Required<Edge>[];
  affects: string[];
}

const blankEdge = { name: "", from: [], to: "", requires: [], permission: null, control: null };
const asChoices = (values: string[]) => values.map((value) => ({ value, label: value }));

/** The control whose pause stops an edge: one of the organization's own, or of the platform's. */
function ControlField({ name, value, onChange }: Bound<string | null>) {
  const controls = useGet("/api/v1/controls", undefined, useCan()("controls:read")).data?.items ?? [];
  const options = controls.map(({ key, label, defined_by }) => ({
    value: key,
    label: defined_by === "platform" ? `${label} (the platform's)` : label,
  }));
  // What the machine has stays chosen, even while the list lacks it.
  const unlisted = value && !controls.some(({ key }) => key === value) ? asChoices([value]) : [];
  return (
    <ChoiceField
      name={name}
      value={value ?? ""}
      onChange={(key) => onChange(key || null)}
      label="Control"
      options={[{ value: "", label: "None" }, ...unlisted, ...options]}
    />
  );
}

function EdgeFields({ edge, states, remove }: { edge: Bound<Required<Edge>>; states: string[]; remove: () => void }) {
  const field = within(edge);
  const permission = field.permission;
  const permissions = usePermissionNames();
  return (
    <Paper withBorder p="sm" role="group" aria-label={`Transition ${edge.value.name}`}>
      <Group align="flex-start" gap="xs" wrap="nowrap">
        <SimpleGrid cols={{ base: 1, sm: 3 }} spacing="xs" flex={1}>
          <TextField {...field.name} label="Name" required />
          <ChoicesField {...field.from} label="From" options={states} />
          <ChoiceField
            {...field.to}
            value={states.includes(edge.value.to) ? edge.value.to : ""}
            label="To"
            options={asChoices(states)}
            required
          />
          <ListField {...field.requires} label="Requires" placeholder="Input keys" />
          <ChoiceField
            {...permission}
            value={permission.value ?? ""}
            onChange={(name) => permission.onChange(name || null)}
            label="Permission"
            options={[{ value: "", label: "None" }, ...asChoices(permissions)]}
          />
          <ControlField {...field.control} />
        </SimpleGrid>
        <RemoveButton what="this transition" onClick={remove} />
      </Group>
    </Paper>
  );
}

function Workbench({ field, draft, existing }: { field: Fields<Draft>; draft: Draft; existing?: string }) {
  const [typing, setTyping] = useState("");
  const counts = useCounts(existing);
  const transitions = field.transitions;
  const drawn = useDeferredValue(draft);
  const states = [...drawn.states, typing.trim()].filter(Boolean);
  const stranded = [...(counts ?? [])].filter(([state]) => !draft.states.includes(state));

  function setStates(next: string[]) {
    field.states.onChange(next);
    if (!next.includes(draft.initial)) field.initial.onChange(next[0] ?? "");
  }
  const statesInput = useInput({ ...field.states, onChange: setStates });

  return (
    <Columns aside="42%">
      <Stack>
        <Panel title="States">
          <Stack gap="sm">
            {!existing && (
              <TextField
                {...field.key}
                label="Key"
                description="What services name the machine by."
                placeholder="deployment"
                required
                autoFocus
              />
            )}
            <TagsInput
              {...statesInput}
              label="States"
              placeholder="Type, then press Enter"
              onSearchChange={setTyping}
            />
            <ChoiceField {...field.initial} label="Starts in" options={asChoices(draft.states)} required />
            <AffectsField {...field.affects} note="Every entity of the machine includes them, whatever its version." />
          </Stack>
        </Panel>
        <Panel title="Transitions">
          <Stack gap="sm">
            {each(transitions).map((edge, i) => (
              <EdgeFields
                key={i}
                edge={edge}
                states={draft.states}
                remove={() => transitions.onChange(transitions.value.toSpliced(i, 1))}
              />
            ))}
            <AddButton onClick={() => transitions.onChange([...transitions.value, blankEdge])}>
              Add a transition
            </AddButton>
          </Stack>
        </Panel>
      </Stack>
      <Stack pos="sticky" top={108}>
        <Panel title="Diagram">
          {states.length ? (
            <Diagram machine={{ ...drawn, states }} counts={counts} />
          ) : (
            <Empty title="Name a state, and it appears here" />
          )}
        </Panel>
        {stranded.map(([state, n]) => (
          <Notice key={state} tone="amber">
            “{state}” holds {count(n, "entity", "entities")}. They go on working on their own version until you migrate
            them.
          </Notice>
        ))}
      </Stack>
    </Columns>
  );
}

function Editor({ machine, start = machine }: { machine?: StateMachine; start?: Partial<StateMachine> }) {
  const navigate = useNavigate();
  const at = "/api/v1/state-machines/{key}";
  const overSeen = useSeen(machine, { read: () => get(at, { path: { key: machine?.key ?? "" } }) });

  function save({ key, ...body }: Draft) {
    const send = (version: number) => put(at, { path: { key }, body, version });
    return machine ? overSeen(send) : send(0).catch(takenAt("key", "is taken by another machine"));
  }

  const initial: Draft = {
    key: start?.key ?? "",
    initial: start?.initial ?? "",
    states: start?.states ?? [],
    transitions: start?.transitions?.map((edge) => ({ ...blankEdge, ...edge })) ?? [],
    affects: start?.affects ?? [],
  };
  return (
    <Form
      initial={initial}
      submit={save}
      then={({ key }) => navigate(machineLink(key))}
      action="Save machine"
      done="Machine saved"
      inline
      editor
    >
      {(field, draft) => <Workbench field={field} draft={draft} existing={machine?.key} />}
    </Form>
  );
}

const example = {
  key: "deployment",
  initial: "requested",
  states: ["requested", "staging", "production", "cancelled"],
  transitions: [
    { name: "stage", from: ["requested"], to: "staging" },
    { name: "release", from: ["staging"], to: "production" },
    { name: "cancel", from: ["requested", "staging"], to: "cancelled" },
  ],
};

export function NewMachine() {
  const fromExample = useSearchParams()[0].has("example");
  return (
    <Page
      title="New machine"
      parent={{ label: "State machines", to: "/state-machines" }}
      lead="A state with no way out is final."
    >
      <Editor start={fromExample ? example : undefined} />
    </Page>
  );
}

export function EditMachine() {
  const machine = useEdited(place("/api/v1/state-machines/{key}", { key: useId() }));
  return (
    <Page
      title={`Edit ${machine.key}`}
      parent={{ label: machine.key, to: machineLink(machine.key) }}
      lead="A change makes a new version. Entities stay on theirs until you migrate them."
    >
      <Editor machine={machine} />
    </Page>
  );
}
