import { keepPreviousData, useQuery } from "@tanstack/react-query";
import type { Query } from "@/api/client";
import { reading } from "@/api/queries";
import type { Durations } from "@/api/schema";
import { useNow } from "@/ui/Time";
import { duration } from "@/ui/words";

export function startOfLast(days: number, now: number) {
  const since = new Date(now);
  since.setHours(0, 0, 0, 0);
  since.setDate(since.getDate() - days + 1);
  return since.toISOString();
}

/** Sums up the incidents of the last `days` local days, today included. */
export function useSummary(days: number, filter: Query<"/api/v1/incidents/summary"> = {}, enabled = true) {
  const since = startOfLast(days, useNow());
  const query = { ...filter, since, time_zone: Intl.DateTimeFormat().resolvedOptions().timeZone };
  return useQuery({ ...reading("/api/v1/incidents/summary", { query }), placeholderData: keepPreviousData, enabled });
}

export const median = (durations: Durations | null | undefined) =>
  durations ? duration(durations.median_seconds) : null;

export const dayLabel = (time: string) =>
  new Date(time).toLocaleDateString(undefined, { month: "short", day: "numeric" });
