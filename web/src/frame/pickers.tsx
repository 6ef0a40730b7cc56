// Choosing resources by name. The server searches, so any number of them can be behind a picker.
import { MultiSelect, Select, type SelectProps } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { keepPreviousData, useQueries, useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { get, type Query } from "@/api/client";
import { mayNow, useCan } from "@/api/me";
import { type Labelled, useInput } from "@/forms/fields";
import type { Bound } from "@/forms/Form";
import { type KindName, kinds } from "@/resources/kinds";
import { nameQuery } from "@/resources/names";
import type { Named } from "@/resources/resource";

const offered = 20;

/** Offers only those who have some permissions, and can see a place. */
export type Able = Omit<Query<"/api/v1/eligibility">, "ids">;

/** What is to be left out must be fetched too. */
const mostChecked = 100;

async function findOffered({ kind, able, where, open }: Offering, q: string) {
  const checked = able && mayNow("memberships:read");
  const all = await kinds[kind].search(q, checked || open ? mostChecked : offered, where);
  const found = all.filter(({ closed }) => !(open && closed)).slice(0, mostChecked);
  if (!checked) return found.slice(0, offered);
  const { ineligible } = await get("/api/v1/eligibility", {
    query: { ...able, ids: found.map(({ id }) => id).join() || undefined },
  });
  return found.filter(({ id }) => !ineligible.includes(id)).slice(0, offered);
}

/** Two that have one name are told apart by their notes, such as two people by their addresses. */
function labelOf({ id, name, note }: Named, all: Named[]) {
  const shared = all.some((other) => other.id !== id && other.name.toLowerCase() === name.toLowerCase());
  return shared && note ? `${name} (${note})` : name;
}

function useOptions(offering: Offering, chosen: string[]) {
  const { kind, able } = offering;
  const can = useCan();
  const enabled = can(kinds[kind].need);
  const [wanted, setWanted] = useState(false);
  const [search, setSearch] = useState("");
  const names = useQueries({ queries: chosen.map((id) => nameQuery(id, kind)) });
  const [term] = useDebouncedValue(search, 150);
  // A select puts the chosen name in its search box, and that is no search.
  const q = names.some((name) => name.data?.name === term) ? "" : term.trim().slice(0, 100);
  const found = useQuery({
    queryKey: ["search", offering, q],
    queryFn: () => findOffered(offering, q),
    enabled: enabled && wanted,
    placeholderData: keepPreviousData,
  });
  const others = found.data?.filter(({ id }) => id !== offering.except) ?? [];
  const labels = new Map(others.map((item) => [item.id, labelOf(item, others)]));
  chosen.forEach((id, i) => {
    const name = names[i]?.data;
    labels.set(id, name?.name ?? labels.get(id) ?? (name === null ? "Hidden from you" : "…"));
  });
  return {
    data: [...labels].map(([value, label]) => ({ value, label })),
    searchable: true,
    filter: (({ options }) => options) satisfies SelectProps["filter"],
    onSearchChange: setSearch,
    onDropdownOpen: () => setWanted(true),
    nothingFoundMessage: found.isPending
      ? "Searching…"
      : (found.error?.message ?? (able ? "Nobody who has access to it matches" : "Nothing matches")),
    clearButtonProps: { "aria-label": "Clear" },
  };
}

interface Offering {
  kind: KindName;
  able?: Able;
  /** Filters of the kind's list. */
  where?: object;
  /** Leaves out what takes no new work. A form's fields do, unless this is false. */
  open?: boolean;
  /** An id to leave out, such as that of the resource which is being edited. */
  except?: string;
}

type PickerProps = Offering & { value: string | null; onChange: (id: string | null) => void } & Omit<
    SelectProps,
    "value" | "onChange"
  >;

export function Picker({ kind, able, where, open, except, onChange, ...props }: PickerProps) {
  const options = useOptions({ kind, able, where, open, except }, props.value ? [props.value] : []);
  return (
    <Select clearable={!props.required} allowDeselect={false} {...options} {...props} onChange={(id) => onChange(id)} />
  );
}

export function OptionalRefField(props: Bound<string | null> & Labelled & Offering) {
  return <Picker open {...useInput(props)} />;
}

export function RefField({ value, onChange, ...props }: Bound<string> & Labelled & Offering) {
  return (
    <OptionalRefField
      required
      placeholder="Choose…"
      {...props}
      value={value || null}
      onChange={(id) => onChange(id ?? "")}
    />
  );
}

export function RefsField({ kind, able, where, open = true, except, ...props }: Bound<string[]> & Labelled & Offering) {
  return (
    <MultiSelect
      {...useOptions({ kind, able, where, open, except }, props.value)}
      {...useInput(props)}
      hidePickedOptions
    />
  );
}

/** A limit to some workspaces or projects. Choosing none is no limit. */
export function LimitField({ value, onChange, ...props }: Bound<string[] | null> & Labelled & Offering) {
  const placeholder = value === null ? "All" : value.length === 0 ? "None" : undefined;
  return (
    <RefsField
      open={false}
      placeholder={placeholder}
      {...props}
      value={value ?? []}
      onChange={(ids) => onChange(ids.length ? ids : null)}
    />
  );
}
