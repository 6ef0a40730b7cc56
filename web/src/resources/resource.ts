// What the console knows of one type of resource. Its routes, its links, its search, its names and its live updates
// are all derived from this.
import type { Icon } from "@tabler/icons-react";
import { type ComponentType, lazy } from "react";
import { call, type PathWith } from "@/api/client";
import type { Need } from "@/api/me";
import { hasCode } from "@/api/problem";
import { type Item, type ListPath, type Page, queryClient, reading } from "@/api/queries";
import type { Organization } from "@/api/schema";
import { contains } from "@/ui/words";

export type Area = Organization["hidden_areas"][number];

export interface Named {
  id: string;
  name: string;
  note?: string;
  /** Where it is shown, if the resource's `link` does not say. */
  to?: string;
  /** It takes no new work, so a form does not offer it. */
  closed?: boolean;
}

/** A page's place in the navigation: a section in the sidebar, or a tab of the section at another path. */
export type Navigation = { label: string; icon: Icon; tab?: string } | { label: string; tabOf: string };

export interface PageRoute {
  path: string;
  Page: ComponentType;
  /** The resource's own by default. */
  need?: Need;
  navigation?: Navigation;
}

export interface Resource {
  label: string;
  /** What it takes to read one. */
  need: Need;
  /** The beginnings of the API paths whose answers change when one does. */
  changes: string[];
  pages?: PageRoute[];
  link?: (id: string) => string;
  /** For a resource whose address is its name. */
  linkByName?: (name: string) => string;
  /** Its address in the API. */
  resource?: (id: string, name: string) => string;
  search: (q: string, limit: number, filter?: object) => Promise<Named[]>;
  /** What it takes to find one with the palette. Without this, only pickers search for it. */
  findable?: Need;
  /** Null for one that is gone. Only the platform's resources, and those with a key, need this: the server names the rest. */
  name?: (id: string) => Promise<string | null>;
  /** The part of the console that its pages belong to, which an organization can hide. */
  area?: Area;
}

/** The routes to a module's pages, by path. The module is loaded when one of them is first opened. */
export function pagesIn<Name extends string>(
  load: () => Promise<Record<NoInfer<Name>, ComponentType>>,
  pages: Record<string, Name | [Name, Navigation]>,
  need?: Need,
): PageRoute[] {
  return Object.entries(pages).map(([path, page]) => {
    const [name, navigation] = Array.isArray(page) ? page : [page];
    return { path, need, navigation, Page: lazy<ComponentType>(async () => ({ default: (await load())[name] })) };
  });
}

function orNull(error: unknown) {
  if (hasCode(error, "not_found")) return null;
  throw error;
}

/** A resource with the usual routes, whose page has the same path as it has in the API. */
export function collection<P extends ListPath>(
  at: P,
  label: string,
  need: Need,
  describe: (item: Item<P>) => Named,
): Resource {
  const name = (id: string) =>
    call<Item<P>>("get", `${at}/{id}`, { path: { id } }).then((item) => describe(item).name, orNull);
  return {
    ...unnamed(at, label, need),
    findable: need,
    search: async (q, limit, filter) =>
      (await call<Page<Item<P>>>("get", at, { query: { ...filter, q: q || undefined, limit } })).items.map(describe),
    name: need === "operator" ? name : undefined,
  };
}

/** A resource with the usual routes, and no names to search. */
export function unnamed(at: ListPath, label: string, need: Need): Resource {
  return {
    ...pagesOnly(label, need, [at]),
    link: (id) => `${at.replace("/api/v1", "")}/${id}`,
    resource: (id) => `${at}/${id}`,
  };
}

/** Something that has pages, but that nothing refers to by id. */
export function pagesOnly(label: string, need: Need, changes: string[] = []): Resource {
  return { label, need, changes, ...fromList(() => Promise.resolve([])) };
}

/** Searches a list that is read whole. */
export function fromList(list: () => Promise<Named[]>): Pick<Resource, "search"> {
  return {
    search: async (q, limit) =>
      (await list()).filter(({ name, note = "" }) => contains(`${name} ${note}`, q)).slice(0, limit),
  };
}

export const cached = <P extends PathWith<"get">>(at: P) => queryClient.query({ ...reading(at), staleTime: 60_000 });

const closedStates = ["archived", "completed", "killed", "decommissioned", "inactive", "dissolved", "superseded"];

export const isClosed = (state?: string) => closedStates.includes(state ?? "");

export const byName = ({ id, name, state }: { id: string; name: string; state?: string }) => ({
  id,
  name,
  note: state,
  closed: isClosed(state),
});

export const byTitle = ({ id, title, state }: { id: string; title: string; state: string }) => ({
  id,
  name: title,
  note: state,
});
