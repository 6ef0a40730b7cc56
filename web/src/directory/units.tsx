import { Group } from "@mantine/core";
import { IconHierarchy2 } from "@tabler/icons-react";
import { useNavigate } from "react-router";
import { post, remove } from "@/api/client";
import { useCan } from "@/api/me";
import { place, useGet, useResource } from "@/api/queries";
import type { Unit } from "@/api/schema";
import { ConfirmButton, NewButton } from "@/forms/buttons";
import { EditButton, pick } from "@/forms/EditForm";
import { ChoiceField, TextField } from "@/forms/fields";
import { type Fields, Form } from "@/forms/Form";
import { Components } from "@/frame/Components";
import { search, useStateFilter } from "@/frame/filters";
import { useLifecycle } from "@/frame/machine";
import { Ref, Refs } from "@/frame/names";
import { OptionalRefField, RefsField } from "@/frame/pickers";
import { ResourceList } from "@/frame/ResourceList";
import { ResourcePage, useId } from "@/frame/ResourcePage";
import { useTabs } from "@/shell/tabs";
import { DialogButton } from "@/ui/dialog";
import { More, Page, Panel } from "@/ui/Page";
import { Empty, Loaded } from "@/ui/states";
import { State } from "@/ui/Tag";
import { choices, words } from "@/ui/words";
import { unitComponents } from "./unitComponents";
import { UnitMembers } from "./UnitMembers";
import { UnitTree } from "./UnitTree";

type Values = Pick<Unit, "name" | "unit_type" | "parent_id" | "location_ids" | "primary_location_id">;

const types = choices<Unit["unit_type"]>([
  ...(["company", "division", "department", "team", "subsidiary"] as const),
  ...(["non_profit", "government", "partnership", "custom"] as const),
]);

function UnitFields({ field, id }: { field: Fields<Values>; id?: string }) {
  return (
    <>
      <TextField {...field.name} label="Name" required first />
      <Group grow align="flex-start">
        <ChoiceField {...field.unit_type} label="Type" options={types} />
        <OptionalRefField {...field.parent_id} kind="unit" except={id} label="Part of" placeholder="Nothing" />
      </Group>
      <RefsField {...field.location_ids} kind="location" label="Locations" />
      <OptionalRefField
        {...field.primary_location_id}
        kind="location"
        label="Primary location"
        description="One of its locations."
      />
    </>
  );
}

function NewUnit({ parent_id = null }: { parent_id?: string | null }) {
  const navigate = useNavigate();
  const initial: Values = { name: "", unit_type: "team", parent_id, location_ids: [], primary_location_id: null };
  return (
    <Form
      initial={initial}
      submit={(body) => post("/api/v1/units", { body })}
      then={({ id }) => navigate(`/units/${id}`)}
      action="Create unit"
    >
      {(field) => <UnitFields field={field} />}
    </Form>
  );
}

function useUnitsPage() {
  const actions = useCan()("units:write") && (
    <NewButton label="New unit">
      <NewUnit />
    </NewButton>
  );
  return {
    title: "Units",
    lead: "Companies, departments and teams, and who is in them.",
    tabs: useTabs("/units"),
    actions,
  };
}

const noUnits = (
  <Empty icon={IconHierarchy2} title="No units yet">
    Start with the company, and add what is below it.
  </Empty>
);

export function Units() {
  return (
    <Page {...useUnitsPage()}>
      <Panel>
        <Loaded query={useGet("/api/v1/units", { query: { root: true, limit: 25 } })}>
          {({ items, next_cursor }) => (
            <>
              {items.length === 0 && noUnits}
              {items.toReversed().map(({ id }) => (
                <UnitTree key={id} root={id} />
              ))}
              {next_cursor && <More to="/units/all">There are more at the top. List them all</More>}
            </>
          )}
        </Loaded>
      </Panel>
    </Page>
  );
}

export function UnitList() {
  return (
    <Page {...useUnitsPage()}>
      <ResourceList
        at="/api/v1/units"
        link={(u) => `/units/${u.id}`}
        filters={[
          search,
          { name: "unit_type", label: "Type", options: types },
          useStateFilter("unit"),
          { name: "location_id", label: "Location", kind: "location" },
        ]}
        columns={[
          { label: "Unit", cell: (u) => u.name },
          { label: "Type", wide: true, cell: (u) => words(u.unit_type) },
          { label: "State", cell: (u) => <State state={u.state} /> },
          { label: "Part of", wide: true, cell: (u) => u.parent_id && <Ref kind="unit" id={u.parent_id} plain /> },
          { label: "Members", wide: true, cell: (u) => u.members.length },
        ]}
        empty={noUnits}
      />
    </Page>
  );
}

export function UnitPage() {
  const can = useCan();
  const path = { id: useId() };
  const here = place("/api/v1/units/{id}", path);
  const unit = useResource(here);
  const editable = can("units:write") && unit.state !== "dissolved";
  const addBelow = editable && (
    <DialogButton size="compact-sm" variant="subtle" label="Add a unit below" title="New unit">
      <NewUnit parent_id={unit.id} />
    </DialogButton>
  );
  return (
    <ResourcePage
      place={here}
      resource={unit}
      write="units:write"
      moving={{ place: here, resource: unit, machine: useLifecycle("unit") }}
      parent={{ label: "Units", to: "/units" }}
      title={unit.name}
      actions={
        <>
          {editable && (
            <EditButton
              title="Edit unit"
              place={here}
              resource={unit}
              values={(u) => pick(u, "name", "unit_type", "parent_id", "location_ids", "primary_location_id")}
            >
              {(field) => <UnitFields field={field} id={unit.id} />}
            </EditButton>
          )}
          <ConfirmButton
            label="Delete"
            title="Delete this unit?"
            run={() => remove("/api/v1/units/{id}", { path })}
            done="Unit deleted"
            leaveTo="/units"
          >
            {unit.name} can be deleted only while no unit, employment or policy names it.
          </ConfirmButton>
        </>
      }
      facts={[
        ["Type", words(unit.unit_type)],
        ["Part of", unit.parent_id && <Ref kind="unit" id={unit.parent_id} />],
        ["Locations", <Refs kind="location" ids={unit.location_ids} />],
        ["Primary", unit.primary_location_id && <Ref kind="location" id={unit.primary_location_id} />],
        ["Employees", can("people:read") && <More to={`/people?unit_id=${unit.id}`}>List them</More>],
      ]}
      aside={<Components place={here} write={editable ? "units:write" : undefined} known={unitComponents} />}
    >
      <UnitMembers unit={unit} editable={editable} />
      <Panel title="Tree" aside={addBelow}>
        <UnitTree root={unit.id} />
      </Panel>
    </ResourcePage>
  );
}
