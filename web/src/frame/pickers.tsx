// Choosing resources by name. The server searches, so any number of them can be behind a picker.
import { MultiSelect, Select, type SelectProps } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { keepPreviousData, useQueries, useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { useCan } from "@/api/me";
import { type Labelled, useInput } from "@/forms/fields";
import type { Bound } from "@/forms/Form";
import { shortId } from "@/ui/words";
import { type KindName, kinds } from "./kinds";
import { nameQuery } from "./names";

const offered = 20;

function useOptions(kind: KindName, chosen: string[]) {
  const enabled = useCan()(kinds[kind].need);
  const [wanted, setWanted] = useState(false);
  const [search, setSearch] = useState("");
  const names = useQueries({ queries: chosen.map((id) => ({ ...nameQuery(kind, id), enabled })) });
  const [term] = useDebouncedValue(search, 150);
  // A select puts the chosen name in its search box, and that is no search.
  const q = names.some((name) => name.data === term) ? "" : term.trim().slice(0, 100);
  const found = useQuery({
    queryKey: ["search", kind, q, offered],
    queryFn: () => kinds[kind].search(q, offered),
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
    nothingFoundMessage: found.isPending ? "Searching…" : (found.error?.message ?? "Nothing matches"),
    clearButtonProps: { "aria-label": "Clear" },
  };
}

type PickerProps = { kind: KindName; value: string | null; onChange: (id: string | null) => void } & Omit<
  SelectProps,
  "value" | "onChange"
>;

export function Picker({ kind, onChange, ...props }: PickerProps) {
  const options = useOptions(kind, props.value ? [props.value] : []);
  return <Select clearable={!props.required} allowDeselect={false} {...options} {...props} onChange={(id) => onChange(id)} />;
}

export function OptionalRefField(props: Bound<string | null> & Labelled & { kind: KindName }) {
  return <Picker {...useInput(props)} />;
}

export function RefField({ value, onChange, ...props }: Bound<string> & Labelled & { kind: KindName }) {
  return (
    <OptionalRefField required placeholder="Choose…" {...props} value={value || null} onChange={(id) => onChange(id ?? "")} />
  );
}

export function RefsField({ kind, ...props }: Bound<string[]> & Labelled & { kind: KindName }) {
  return <MultiSelect {...useOptions(kind, props.value)} {...useInput(props)} hidePickedOptions />;
}

/** A limit to some workspaces or projects. Choosing none is no limit. */
export function LimitField({ value, onChange, ...props }: Bound<string[] | null> & Labelled & { kind: KindName }) {
  const placeholder = value === null ? "All" : value.length === 0 ? "None" : undefined;
  return (
    <RefsField placeholder={placeholder} {...props} value={value ?? []} onChange={(ids) => onChange(ids.length ? ids : null)} />
  );
}
