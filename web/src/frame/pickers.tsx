// Choosing resources by name. The server searches, so any number of them can be behind a picker.
import { MultiSelect, Select, type SelectProps } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { keepPreviousData, useQueries, useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { get, type Query } from "@/api/client";
import { useCan } from "@/api/me";
import { type Labelled, useInput } from "@/forms/fields";
import type { Bound } from "@/forms/Form";
import { shortId } from "@/ui/words";
import { type KindName, kinds } from "@/resources/kinds";
import { nameQuery } from "@/resources/names";

const offered = 20;

/** Offers only those who have some permissions, and can see a place. */
export type Able = Omit<Query<"/api/v1/eligibility">, "ids">;

async function searchAble(kind: KindName, q: string, able: Able) {
  const mostChecked = 100;
  const found = (await kinds[kind].search(q, mostChecked)).slice(0, mostChecked);
  const { ineligible } = await get("/api/v1/eligibility", {
    query: { ...able, ids: found.map(({ id }) => id).join() || undefined },
  });
  return found.filter(({ id }) => !ineligible.includes(id)).slice(0, offered);
}

function useOptions(kind: KindName, chosen: string[], able?: Able) {
  const can = useCan();
  const enabled = can(kinds[kind].need);
  const [wanted, setWanted] = useState(false);
  const [search, setSearch] = useState("");
  const names = useQueries({ queries: chosen.map((id) => ({ ...nameQuery(kind, id), enabled })) });
  const [term] = useDebouncedValue(search, 150);
  // A select puts the chosen name in its search box, and that is no search.
  const q = names.some((name) => name.data === term) ? "" : term.trim().slice(0, 100);
  const found = useQuery({
    queryKey: ["search", kind, q, offered, able],
    queryFn: () => (able && can("memberships:read") ? searchAble(kind, q, able) : kinds[kind].search(q, offered)),
    enabled: enabled && wanted,
    placeholderData: keepPreviousData,
  });
  const labels = new Map(found.data?.map(({ id, name }) => [id, name]));
  chosen.forEach((id, i) => labels.set(id, names[i]?.data ?? labels.get(id) ?? shortId(id)));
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
}

type PickerProps = Offering & { value: string | null; onChange: (id: string | null) => void } & Omit<
    SelectProps,
    "value" | "onChange"
  >;

export function Picker({ kind, able, onChange, ...props }: PickerProps) {
  const options = useOptions(kind, props.value ? [props.value] : [], able);
  return (
    <Select clearable={!props.required} allowDeselect={false} {...options} {...props} onChange={(id) => onChange(id)} />
  );
}

export function OptionalRefField(props: Bound<string | null> & Labelled & Offering) {
  return <Picker {...useInput(props)} />;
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

export function RefsField({ kind, able, ...props }: Bound<string[]> & Labelled & Offering) {
  return <MultiSelect {...useOptions(kind, props.value, able)} {...useInput(props)} hidePickedOptions />;
}

/** A limit to some workspaces or projects. Choosing none is no limit. */
export function LimitField({ value, onChange, ...props }: Bound<string[] | null> & Labelled & Offering) {
  const placeholder = value === null ? "All" : value.length === 0 ? "None" : undefined;
  return (
    <RefsField
      placeholder={placeholder}
      {...props}
      value={value ?? []}
      onChange={(ids) => onChange(ids.length ? ids : null)}
    />
  );
}
