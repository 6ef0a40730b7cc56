import { Checkbox, Group, TextInput } from "@mantine/core";
import type { ReactNode } from "react";
import type { Address, Coordinates, Location, VirtualPlace } from "@/api/schema";
import { ChoiceField, JsonField, type Labelled, OptionalField, TextField, useInput } from "@/forms/fields";
import { type Bound, type Fields, within } from "@/forms/Form";
import { OptionalRefField } from "@/frame/pickers";
import { Notice } from "@/ui/states";
import { choices } from "@/ui/words";

export type LocationValues = Pick<
  Location,
  "name" | "location_type" | "parent_id" | "address" | "coordinates" | "virtual" | "metadata"
>;

export const locationTypes = choices<Location["location_type"]>(["physical", "virtual", "logical", "hybrid"]);

const noAddress: Required<Address> = {
  street1: "",
  street2: null,
  locality: "",
  region: "",
  postal_code: "",
  country: "",
};
const noPlace: Required<VirtualPlace> = { platform: "", platform_id: "", url: null, platform_data: {} };
const noPoint: Record<"latitude" | "longitude" | "altitude", number | null> = {
  latitude: null,
  longitude: null,
  altitude: null,
};

/** The input keeps what is typed, since "1." and "-" are no numbers yet. */
function DecimalField({ value, onChange, ...props }: Bound<number | null> & Labelled) {
  return (
    <TextInput
      {...useInput(props)}
      type="number"
      step="any"
      defaultValue={value ?? ""}
      onChange={({ target }) => onChange(target.value === "" ? null : target.valueAsNumber)}
    />
  );
}

interface PartProps<Stored, T> extends Bound<Stored | null> {
  label: string;
  blank: T;
  children: (field: Fields<T>) => ReactNode;
}

/** An object that a location may lack. */
function Part<Stored, T extends object>({ name, value, onChange, label, blank, children }: PartProps<Stored, T>) {
  const set = (next: T | null) => onChange(next as Stored | null);
  return (
    <>
      <Checkbox
        {...useInput({ name, label })}
        checked={value !== null}
        onChange={({ target }) => set(target.checked ? blank : null)}
      />
      {value !== null && children(within<T>({ name, value: { ...blank, ...value }, onChange: set }))}
    </>
  );
}

/** Leaves out what its type cannot have. The form keeps that until it is sent, in case the type is changed back. */
export function fitToType(location: LocationValues): LocationValues {
  if (location.location_type === "physical") return { ...location, virtual: null };
  return location.location_type === "virtual" ? { ...location, address: null, coordinates: null } : location;
}

export function LocationFields({ field, id }: { field: Fields<LocationValues>; id?: string }) {
  const type = field.location_type.value;
  const onGround = field.address.value ?? field.coordinates.value;
  const dropped =
    (type === "virtual" && onGround && "address or coordinates") ||
    (type === "physical" && field.virtual.value && "platform");
  return (
    <>
      <TextField {...field.name} label="Name" required first />
      <Group grow align="flex-start">
        <ChoiceField {...field.location_type} label="Type" options={locationTypes} />
        <OptionalRefField {...field.parent_id} kind="location" except={id} label="Inside" placeholder="Nothing" />
      </Group>
      {dropped && (
        <Notice tone="amber">
          A {type} location has no {dropped}, so saving removes that.
        </Notice>
      )}
      {type !== "virtual" && (
        <>
          <Part {...field.address} label="It has an address" blank={noAddress}>
            {(address) => (
              <>
                <Group grow align="flex-start">
                  <TextField {...address.street1} label="Street" required />
                  <OptionalField {...address.street2} label="Second line" />
                </Group>
                <Group grow align="flex-start">
                  <TextField {...address.locality} label="Town" />
                  <TextField {...address.region} label="Region" />
                  <TextField {...address.postal_code} label="Postal code" />
                  <TextField {...address.country} label="Country" placeholder="GB" required />
                </Group>
              </>
            )}
          </Part>
          <Part<Coordinates, typeof noPoint> {...field.coordinates} label="It has coordinates" blank={noPoint}>
            {(point) => (
              <Group grow align="flex-start">
                <DecimalField {...point.latitude} label="Latitude" required />
                <DecimalField {...point.longitude} label="Longitude" required />
                <DecimalField {...point.altitude} label="Altitude in meters" />
              </Group>
            )}
          </Part>
        </>
      )}
      {type !== "physical" && (
        <Part {...field.virtual} label="It is on a platform" blank={noPlace}>
          {(online) => (
            <>
              <Group grow align="flex-start">
                <TextField {...online.platform} label="Platform" required />
                <TextField {...online.platform_id} label="ID there" required />
              </Group>
              <OptionalField {...online.url} label="URL" placeholder="https://" />
              <JsonField {...online.platform_data} label="Platform data" />
            </>
          )}
        </Part>
      )}
      <JsonField {...field.metadata} label="Metadata" />
    </>
  );
}
