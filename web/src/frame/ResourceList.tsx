import { Button, Group } from "@mantine/core";
import { IconChevronLeft, IconChevronRight, IconSearch } from "@tabler/icons-react";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useLocation, useSearchParams } from "react-router";
import { call, type PathParams, type Query } from "@/api/client";
import type { Item, ListPath, Page } from "@/api/queries";
import { Panel } from "@/ui/Page";
import { Empty, Loaded } from "@/ui/states";
import { DataTable, type TableProps } from "./DataTable";
import { type Filter, FilterBar, useFilters } from "./filters";

interface ListProps<P extends ListPath> extends TableProps<Item<P>> {
  at: P;
  path?: PathParams<P>;
  /** Sent with every request. */
  query?: Query<P>;
  filters?: Filter<keyof Query<P> & string>[];
  /** For a list whose changes are no events. */
  pollMs?: number;
  /** Beside the filters. */
  tools?: ReactNode;
  /** The panel's, for a list on another resource's page. */
  title?: string;
  aside?: ReactNode;
  /** Shown while there is nothing, and no filter to blame. */
  empty: ReactNode;
  /** For items that have no id. */
  rowKey?: (row: Item<P>) => string;
}

const idOf = (row: unknown) => (row as { id: string }).id;

/** A page of a collection. Only one page is ever loaded, so its cost does not grow with the collection. */
export function ResourceList<P extends ListPath>({
  at,
  path,
  query,
  filters = [],
  pollMs,
  tools,
  title,
  aside,
  empty,
  rowKey = idOf,
  ...table
}: ListProps<P>) {
  const { values, active } = useFilters(filters);
  const cursor = useSearchParams()[0].get("cursor") ?? undefined;
  const fullQuery = { ...query, ...values, cursor };
  const page = useQuery({
    queryKey: [at, path, fullQuery],
    queryFn: () => call<Page<Item<P>>>("get", at, { path, query: fullQuery }),
    placeholderData: keepPreviousData,
    refetchInterval: pollMs,
  });
  return (
    <>
      {filters.length > 0 && <FilterBar filters={filters}>{tools}</FilterBar>}
      <Panel title={title} aside={aside} flush>
        <Loaded query={page}>
          {({ items }) =>
            items.length ? (
              <DataTable rows={items} rowKey={rowKey} {...table} />
            ) : active || cursor ? (
              <NoMatch />
            ) : (
              empty
            )
          }
        </Loaded>
      </Panel>
      <Pager
        byAge={!(query && "nearest_first" in query)}
        cursor={cursor}
        next={page.isPlaceholderData ? null : page.data?.next_cursor}
      />
    </>
  );
}

export function NoMatch() {
  return (
    <Empty icon={IconSearch} title="Nothing matches">
      Change or clear the filters to see more.
    </Empty>
  );
}

/** Cursors lead only forward, so the way back is kept in the browser's history. */
function Pager({ byAge, cursor, next }: { byAge: boolean; cursor?: string; next?: string | null }) {
  const [params, setParams] = useSearchParams();
  const trail = (useLocation().state as { trail?: string[] } | null)?.trail ?? [];
  if (!cursor && !next) return null;
  const [first, back, on] = byAge ? ["Newest", "Newer", "Older"] : ["Nearest", "Nearer", "Farther"];

  function go(to: string | null | undefined, trail: string[]) {
    const changed = new URLSearchParams(params);
    if (to) changed.set("cursor", to);
    else changed.delete("cursor");
    setParams(changed, { state: { trail } });
  }
  return (
    <Group justify="flex-end" gap="xs" component="nav" aria-label="Pages">
      <Button
        variant="default"
        size="xs"
        leftSection={<IconChevronLeft size={14} />}
        disabled={!cursor}
        onClick={() => go(trail.at(-1), trail.slice(0, -1))}
      >
        {cursor && trail.length === 0 ? first : back}
      </Button>
      <Button
        variant="default"
        size="xs"
        rightSection={<IconChevronRight size={14} />}
        disabled={!next}
        onClick={() => go(next, [...trail, cursor ?? ""])}
      >
        {on}
      </Button>
    </Group>
  );
}
