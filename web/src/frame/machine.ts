import { useSuspenseQuery } from "@tanstack/react-query";
import { get } from "@/api/client";

interface MachineEdge {
  name: string;
  from: string[];
  to: string;
  requires?: string[];
  permission?: string | null;
}

/** A built-in lifecycle, or a machine that an organization has defined. */
export interface Machine {
  initial: string;
  states: string[];
  transitions?: MachineEdge[];
}

export const edgeOf = (machine: Machine | undefined, from: string, to: string) =>
  machine?.transitions?.find((edge) => edge.to === to && edge.from.includes(from));

/** Whether some moves lead from one state to another. */
export function leadsTo({ transitions = [] }: Machine, from: string, to: string) {
  const reached = new Set([from]);
  // A set's loop also visits what is added during it.
  for (const state of reached) {
    for (const edge of transitions) if (edge.from.includes(state)) reached.add(edge.to);
  }
  return reached.has(to);
}

export function useLifecycle(entityType: string): Machine | undefined {
  const { data } = useSuspenseQuery({
    queryKey: ["lifecycles"],
    queryFn: () => get("/api/v1/lifecycles"),
    staleTime: "static",
  });
  return data.items.find((lifecycle) => lifecycle.entity_type === entityType);
}
