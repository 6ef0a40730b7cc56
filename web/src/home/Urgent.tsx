import { IconCircleCheck } from "@tabler/icons-react";
import { useQuery } from "@tanstack/react-query";
import { get } from "@/api/client";
import type { Incident } from "@/api/schema";
import { byUrgency, IncidentRows, severities } from "@/incidents/incident";
import { Empty, Loaded } from "@/ui/states";

const at = "/api/v1/incidents";

/** A list is newest first, so a storm of slight alerts would bury a grave one. This asks for the worst first. */
async function findUrgent(limit: number) {
  const newest = await get(at, { query: { open: true } });
  if (!newest.next_cursor) return newest.items.toSorted(byUrgency).slice(0, limit);
  const found: Incident[] = [];
  for (const { value: severity } of severities) {
    for (const state of ["triggered", "acknowledged"] as const) {
      if (found.length < limit) found.push(...(await get(at, { query: { severity, state, limit } })).items);
    }
  }
  // One that was acknowledged between two of the requests is in both.
  return [...new Map(found.map((incident) => [incident.id, incident])).values()].slice(0, limit);
}

export function Urgent({ limit }: { limit: number }) {
  return (
    <Loaded query={useQuery({ queryKey: [at, "urgent"], queryFn: () => findUrgent(limit) })}>
      {(incidents) =>
        incidents.length ? (
          <IncidentRows incidents={incidents} />
        ) : (
          <Empty icon={IconCircleCheck} title="No incident is open" />
        )
      }
    </Loaded>
  );
}
