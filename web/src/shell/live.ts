// Keeps what is on screen current, by following the event stream.
import { createParser } from "eventsource-parser";
import { open, type Path } from "@/api/client";
import { reload } from "@/api/queries";
import type { Event } from "@/api/schema";
import { kindOf, typeOfEntry } from "@/resources/kinds";

const stream = "/api/v1/events/stream" satisfies Path;
const batchMs = 750;
const longestRetryMs = 15_000;

const stale = new Set<string>();

/** A burst of events costs one round of requests. */
function reloadSoon(...prefixes: string[]) {
  if (stale.size === 0) {
    setTimeout(() => {
      const due = [...stale];
      stale.clear();
      void reload({ predicate: ({ queryKey: [at] }) => due.some((prefix) => String(at).startsWith(prefix)) });
    }, batchMs);
  }
  for (const prefix of prefixes) stale.add(prefix);
}

export const reloadAll = () => reloadSoon("/api/", "name");

function note({ data: entry }: Event) {
  void reload({ queryKey: ["name", entry.entity_id] });
  reloadSoon("/api/v1/audit", ...(kindOf(typeOfEntry(entry))?.changes ?? []));
}

/** Follows the stream until `signal` ends it. Each connection reloads everything, so nothing between two is missed. */
export async function follow(signal: AbortSignal, report: (connected: boolean) => void) {
  for (let failures = 0; !signal.aborted; failures++) {
    try {
      const response = await open("get", stream, { query: { tail: true }, signal });
      const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
      const parser = createParser({ onEvent: ({ data }) => note(JSON.parse(data) as Event) });
      failures = 0;
      report(true);
      reloadAll();
      for (let chunk = await reader?.read(); chunk?.value; chunk = await reader?.read()) parser.feed(chunk.value);
    } catch {
      // A stream ends with each access token, so one failure is not yet worth showing.
      if (failures > 0) report(false);
    }
    await new Promise((resolve) => setTimeout(resolve, Math.min(500 * 2 ** failures, longestRetryMs)));
  }
}
