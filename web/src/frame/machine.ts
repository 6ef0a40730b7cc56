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

export function useLifecycle(entityType: string): Machine | undefined {
  const { data } = useSuspenseQuery({
    queryKey: ["lifecycles"],
    queryFn: () => get("/api/v1/lifecycles"),
    staleTime: "static",
  });
  return data.items.find((lifecycle) => lifecycle.entity_type === entityType);
}
