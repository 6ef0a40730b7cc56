// What the board, the table and an entity's page share.
import { queryOptions } from "@tanstack/react-query";
import { get } from "@/api/client";
import { useCan } from "@/api/me";
import { place, useGet } from "@/api/queries";
import type { EntityState } from "@/api/schema";
import { ScalarField } from "@/forms/fields";
import { edgeOf, type Machine } from "@/frame/machine";
import type { Moving } from "@/frame/Moves";

export const placeOf = ({
  service,
  entity_type,
  entity_id,
}: Pick<EntityState, "service" | "entity_type" | "entity_id">) =>
  place("/api/v1/entity-states/{service}/{entity_type}/{entity_id}", { service, entity_type, entity_id });

/** An entity stays on the version of its machine that it was registered with. */
export function machineOf({ state_machine: key, state_machine_version: n }: EntityState, readable: boolean) {
  return queryOptions({
    queryKey: ["machine version", key, n, readable],
    queryFn: async (): Promise<Machine | null> =>
      key && n && readable ? get("/api/v1/state-machines/{key}/versions/{n}", { path: { key, n } }) : null,
  });
}

export function movingOf(entity: EntityState, machine: Machine | null): Moving {
  return {
    place: placeOf(entity),
    resource: entity,
    machine: machine ?? undefined,
    verbatim: true,
    input: (to, input) =>
      edgeOf(machine ?? undefined, entity.state, to)
        ?.requires?.filter((key) => !(key in entity.extra_data))
        .map((key) => (
          <ScalarField key={key} of={input} member={key} label={key} description="This move requires it." first />
        )),
  };
}

/** How many of a machine's entities are in each state. */
export function useCounts(state_machine: string | undefined) {
  const enabled = useCan()("entity_states:read") && state_machine !== undefined;
  const { data } = useGet("/api/v1/entity-states/summary", { query: { state_machine } }, enabled);
  return enabled && data ? new Map(data.items.map(({ state, count }) => [state, count])) : undefined;
}
