import { QueryClient, type QueryFilters, queryOptions, useQuery, useSuspenseQuery } from "@tanstack/react-query";
import { type Answer, type Call, call, type Path, type PathParams, type PathWith } from "./client";
import { ApiError, isGone } from "./problem";

export const queryClient = new QueryClient({
  defaultOptions: {
    queries: {
      staleTime: 2000,
      // A browser that thinks it is offline may still reach a server on its own network.
      networkMode: "always",
      retry: (failures, error) =>
        failures < 2 && error instanceof ApiError && (error.status === 0 || error.status >= 500),
    },
    mutations: { networkMode: "always" },
  },
});

export interface Page<T> {
  items: T[];
  next_cursor: string | null;
}

/** The paths that answer with a page of items. */
export type ListPath = { [P in PathWith<"get">]: Answer<P> extends Page<unknown> ? P : never }[PathWith<"get">];
export type Item<P extends Path> = Answer<P> extends Page<infer T> ? T : never;

/** The address of one resource. */
export interface Place<P extends Path = Path> {
  at: P;
  path: unknown;
}

export const place = <P extends PathWith<"get">>(at: P, path: PathParams<P>): Place<P> => ({ at, path });

/** A query's key starts with its path, which is how live updates find it. */
export function reading<P extends PathWith<"get">>(at: P, init?: Call<P>) {
  return queryOptions({
    queryKey: [at, init?.path, init?.query],
    queryFn: () => call<Answer<P>>("get", at, init),
  });
}

export function useGet<P extends PathWith<"get">>(at: P, init?: Call<P>, enabled = true) {
  return useQuery({ ...reading(at, init), enabled });
}

/** No event tells a user that something has been hidden from them, so its page asks again this often. */
const recheckMs = 5000;

/** Reads what a page cannot be shown without. The shell shows the wait and the error, and so too if it goes away. */
export function useResource<P extends PathWith<"get">>({ at, path }: Place<P>) {
  const query = reading(at, { path: path as PathParams<P> });
  const { data, error, isFetchedAfterMount } = useSuspenseQuery({ ...query, refetchInterval: recheckMs });
  // An error from before this page was opened may no longer hold.
  if (error && isFetchedAfterMount && isGone(error)) throw error;
  return data;
}

/** useResource for an editor or a form, which keeps what was typed even if the resource goes away. */
export function useEdited<P extends PathWith<"get">>({ at, path }: Place<P>) {
  return useSuspenseQuery(reading(at, { path: path as PathParams<P> })).data;
}

export function reload(filters?: QueryFilters) {
  // Invalidating only joins a first request that is under way, and that one may have read before the change.
  for (const { state, promise, queryKey } of queryClient
    .getQueryCache()
    .findAll({ ...filters, fetchStatus: "fetching" })) {
    if (state.data !== undefined) continue;
    const again = () => setTimeout(() => void queryClient.invalidateQueries({ queryKey, exact: true }));
    promise?.then(again, () => undefined);
  }
  return queryClient.invalidateQueries(filters);
}

/** Reloads what is on screen after a write, which may have changed any of it. */
export const refreshAll = () => reload();
