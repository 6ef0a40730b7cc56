// Filters live in the URL, under the names that the API gives them.
import { Button, Group, NativeSelect, TextInput } from "@mantine/core";
import { useDebouncedCallback } from "@mantine/hooks";
import { IconSearch } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { useSearchParams } from "react-router";
import { useCan, useMe } from "@/api/me";
import { type KindName, kinds } from "@/resources/kinds";
import { TimeInput } from "@/ui/TimeInput";
import { type Choice, choices } from "@/ui/words";
import { useLifecycle } from "./machine";
import { Picker } from "./pickers";
import "./filters.css";

export interface Filter<N extends string = string> {
  name: N;
  label: string;
  /** A filter takes text, unless it has options, a kind of resource, or is a time. */
  options?: Choice[];
  kind?: KindName;
  time?: boolean;
  /** What it is while the URL does not name it. */
  fallback?: string | null;
  /** Shown only while it is set, or after "More filters". */
  rare?: boolean;
}

export const search = { name: "q", label: "Search" } as const;
export const byWorkspace = { name: "workspace_id", label: "Workspace", kind: "workspace" } as const;

/** Starts at the project that is chosen in the header. */
export function useProjectFilter(): Filter<"project_id"> {
  return { name: "project_id", label: "Project", kind: "project", fallback: useMe().active_project_id };
}

/** Offers the states of a built-in lifecycle. */
export function useStateFilter(entityType: string): Filter<"state"> {
  return { name: "state", label: "State", options: choices(useLifecycle(entityType)?.states ?? []) };
}

export function useFilters(filters: Filter[]) {
  const [params, setParams] = useSearchParams();
  const values: Partial<Record<string, string>> = {};
  for (const { name, fallback } of filters) {
    const value = params.get(name) ?? fallback;
    if (value) values[name] = value;
  }

  function set(changes: Record<string, string | null>) {
    const next = new URLSearchParams(location.search);
    next.delete("cursor");
    for (const [name, value] of Object.entries(changes)) {
      // An empty value is how a URL turns a fallback off.
      if (value || filters.find((f) => f.name === name)?.fallback) next.set(name, value ?? "");
      else next.delete(name);
    }
    setParams(next, { replace: true, preventScrollReset: true });
  }

  return {
    values,
    set,
    active: Object.keys(values).length > 0,
    clear: () => set(Object.fromEntries(filters.map((f) => [f.name, null]))),
  };
}

export function FilterBar({ filters, children }: { filters: Filter[]; children?: ReactNode }) {
  const can = useCan();
  const { values, set, active, clear } = useFilters(filters);
  const [all, setAll] = useState(false);
  const usable = filters.filter((f) => !f.kind || can(kinds[f.kind].need));
  const shown = usable.filter((f) => all || !f.rare || values[f.name]);
  return (
    <Group gap="xs" role="search" aria-label="Filters">
      {shown.map((filter) => (
        <FilterInput
          key={filter.name}
          filter={filter}
          value={values[filter.name] ?? ""}
          onChange={(value) => set({ [filter.name]: value })}
        />
      ))}
      {shown.length < usable.length && (
        <Button variant="transparent" px={6} onClick={() => setAll(true)}>
          More filters
        </Button>
      )}
      {active && (
        <Button variant="transparent" px={6} onClick={clear}>
          Clear
        </Button>
      )}
      {children && (
        <Group gap="xs" ml="auto">
          {children}
        </Group>
      )}
    </Group>
  );
}

interface InputProps {
  filter: Filter;
  value: string;
  onChange: (value: string | null) => void;
}

function FilterInput({ filter, value, onChange }: InputProps) {
  const { label, options, kind, time } = filter;
  const any = `Any ${label.toLowerCase()}`;
  const input = { "aria-label": label, className: "filter" };
  if (kind) return <Picker {...input} kind={kind} placeholder={any} value={value || null} onChange={onChange} />;
  if (options) {
    const unlisted = value && !options.some((option) => option.value === value) ? [{ value, label: value }] : [];
    const data = [{ value: "", label: any }, ...options, ...unlisted];
    return (
      <NativeSelect
        {...input}
        mod={{ unset: !value }}
        data={data}
        value={value}
        onChange={(event) => onChange(event.target.value)}
      />
    );
  }
  if (!time) return <TextFilter filter={filter} value={value} onChange={onChange} />;
  return (
    <TimeInput
      aria-label={label}
      leftSection={<small>{label}</small>}
      leftSectionWidth={48}
      value={value}
      onChange={onChange}
    />
  );
}

function TextFilter({ filter: { name, label }, value, onChange }: InputProps) {
  // What is being typed shows at once, and reaches the URL after a pause.
  const [draft, setDraft] = useState<string>();
  const commit = useDebouncedCallback(onChange, 200);
  return (
    <TextInput
      className="filter"
      data-search={name === "q" || undefined}
      type="search"
      aria-label={label}
      placeholder={label}
      maxLength={200}
      leftSection={name === "q" && <IconSearch size={15} />}
      value={draft ?? value}
      onChange={({ target }) => {
        setDraft(target.value);
        commit(target.value.trim());
      }}
      onBlur={() => {
        commit.flush();
        setDraft(undefined);
      }}
    />
  );
}
