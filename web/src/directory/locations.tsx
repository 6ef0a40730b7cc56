import { Stack, Text } from "@mantine/core";
import { IconMapPin } from "@tabler/icons-react";
import { useState } from "react";
import { useNavigate, useSearchParams } from "react-router";
import { post, remove } from "@/api/client";
import { useCan } from "@/api/me";
import { place, useGet, useResource } from "@/api/queries";
import type { Address, Location } from "@/api/schema";
import { ConfirmButton, NewButton } from "@/forms/buttons";
import { EditButton, pick } from "@/forms/EditForm";
import { Form } from "@/forms/Form";
import type { Column } from "@/frame/DataTable";
import { search } from "@/frame/filters";
import { Ref } from "@/frame/names";
import { Picker } from "@/frame/pickers";
import { ResourceList } from "@/frame/ResourceList";
import { JsonPanel, ResourcePage, useId } from "@/frame/ResourcePage";
import { More, Page, Panel } from "@/ui/Page";
import { Empty } from "@/ui/states";
import { Tag } from "@/ui/Tag";
import { Mono, OutsideLink, Prose } from "@/ui/text";
import { words } from "@/ui/words";
import { fitToType, LocationFields, locationTypes, type LocationValues } from "./LocationFields";

const distance = (meters: number) =>
  meters < 1000
    ? `${Math.round(meters)} m`
    : `${(meters / 1000).toLocaleString(undefined, { maximumFractionDigits: 1 })} km`;

const radii = [1, 10, 50, 250, 1000, 5000].map((km) => ({
  value: String(km * 1000),
  label: `Within ${distance(km * 1000)}`,
}));
const everywhere = 20_100_000;

const columns: Column<Location>[] = [
  { label: "Location", cell: (l) => l.name },
  { label: "Type", cell: (l) => words(l.location_type) },
  {
    label: "Where",
    wide: true,
    cell: (l) => (l.address ? `${l.address.locality}, ${l.address.country}` : l.virtual?.platform),
  },
];

export function Locations() {
  const navigate = useNavigate();
  const near = Boolean(useSearchParams()[0].get("near"));
  const initial: LocationValues = {
    name: "",
    location_type: "physical",
    parent_id: null,
    address: null,
    coordinates: null,
    virtual: null,
    metadata: {},
  };
  const create = useCan()("locations:write") && (
    <NewButton label="New location" width="lg">
      <Form
        initial={initial}
        submit={(values) => post("/api/v1/locations", { body: fitToType(values) })}
        then={({ id }) => navigate(`/locations/${id}`)}
        action="Create location"
      >
        {(field) => <LocationFields field={field} />}
      </Form>
    </NewButton>
  );
  return (
    <Page title="Locations" lead="Offices, regions and places online." actions={create}>
      <ResourceList
        at="/api/v1/locations"
        link={(l) => `/locations/${l.id}`}
        query={near ? { radius_meters: everywhere, nearest_first: true } : undefined}
        filters={[
          search,
          { name: "location_type", label: "Type", options: locationTypes },
          { name: "near", label: "Starting point", kind: "location" },
          ...(near ? [{ name: "radius_meters" as const, label: "Distance", options: radii }] : []),
        ]}
        columns={[
          ...columns,
          near
            ? {
                label: "Distance",
                cell: (l) => (typeof l.distance_meters === "number" ? distance(l.distance_meters) : null),
              }
            : {
                label: "Inside",
                wide: true,
                cell: (l) => l.parent_id && <Ref kind="location" id={l.parent_id} plain />,
              },
        ]}
        empty={<Empty icon={IconMapPin} title="No locations yet" />}
      />
    </Page>
  );
}

function Distance({ from }: { from: string }) {
  const [to, setTo] = useState<string | null>(null);
  const { data, error } = useGet(
    "/api/v1/locations/{id}/distance",
    { path: { id: from }, query: { to: to ?? "" } },
    to !== null,
  );
  return (
    <Panel title="Distance" aside={<More to={`/locations?near=${from}&radius_meters=50000`}>What is near</More>}>
      <Stack gap="xs">
        <Picker
          kind="location"
          aria-label="Distance to"
          placeholder="To another location…"
          value={to}
          onChange={setTo}
          error={error && "That location has no coordinates."}
        />
        {data && <Text fw={600}>{distance(data.meters)}</Text>}
      </Stack>
    </Panel>
  );
}

const lines = (a: Address) =>
  [a.street1, a.street2, [a.locality, `${a.region} ${a.postal_code}`.trim()].filter(Boolean).join(", "), a.country]
    .filter(Boolean)
    .join("\n");

export function LocationPage() {
  const can = useCan();
  const path = { id: useId() };
  const here = place("/api/v1/locations/{id}", path);
  const location = useResource(here);
  const { id, address, coordinates: point, virtual: online } = location;
  return (
    <ResourcePage
      place={here}
      resource={location}
      write="locations:write"
      parent={{ label: "Locations", to: "/locations" }}
      title={location.name}
      badges={<Tag>{words(location.location_type)}</Tag>}
      actions={
        <>
          <EditButton
            title="Edit location"
            width="lg"
            place={here}
            resource={location}
            prepare={fitToType}
            values={(l) =>
              pick(l, "name", "location_type", "parent_id", "address", "coordinates", "virtual", "metadata")
            }
          >
            {(field) => <LocationFields field={field} id={id} />}
          </EditButton>
          <ConfirmButton
            label="Delete"
            title="Delete this location?"
            run={() => remove("/api/v1/locations/{id}", { path })}
            done="Location deleted"
            leaveTo="/locations"
          >
            {location.name} can be deleted only while no person, unit or other location names it.
          </ConfirmButton>
        </>
      }
      facts={[
        ["Inside", location.parent_id && <Ref kind="location" id={location.parent_id} />],
        ["Address", address && <Prose>{lines(address)}</Prose>],
        [
          "Coordinates",
          point && <Mono>{`${point.latitude}, ${point.longitude} (${point.coordinate_system ?? ""})`}</Mono>,
        ],
        ["Altitude", typeof point?.altitude === "number" && `${point.altitude} m`],
        ["Platform", online && `${online.platform}, ${online.platform_id}`],
        ["URL", online?.url && <OutsideLink href={online.url} />],
        ["People", can("people:read") && <More to={`/people?location_id=${id}`}>List them</More>],
        ["Units", can("units:read") && <More to={`/units/all?location_id=${id}`}>List them</More>],
      ]}
      aside={
        <>
          {point && <Distance key={id} from={id} />}
          <JsonPanel title="Platform data" value={online?.platform_data ?? {}} />
          <JsonPanel title="Metadata" value={location.metadata} />
        </>
      }
    >
      <ResourceList
        title="Inside it"
        at="/api/v1/locations"
        query={{ parent_id: id }}
        link={(l) => `/locations/${l.id}`}
        columns={columns}
        empty={<Empty icon={IconMapPin} title="Nothing is inside it" />}
      />
    </ResourcePage>
  );
}
