import { Box, Group } from "@mantine/core";
import { Link } from "react-router";
import { useGet } from "@/api/queries";
import type { Entry } from "@/api/schema";
import { happening, isHeld, Subject, toneOfEntry } from "@/frame/entries";
import { Actor } from "@/frame/names";
import { More, Panel } from "@/ui/Page";
import { Empty, Loaded } from "@/ui/states";
import { Sub } from "@/ui/text";
import { Time } from "@/ui/Time";
import { words } from "@/ui/words";

function setback(entry: Entry) {
  if (isHeld(entry)) return "Held";
  return entry.actor_type === "system" ? "Failed" : "Refused";
}

/** Leaves out what only followed from another entry, such as the roles that a new organization starts with. */
function withoutSideEffects(entries: Entry[]) {
  const followed = new Set(entries.flatMap((entry) => entry.side_effects.map(({ entry_id }) => entry_id)));
  return entries.filter(({ id }) => !followed.has(id));
}

/** What has happened lately, in one project or to one entity if the filter says so. */
export function Activity({
  title,
  filter,
}: {
  title: string;
  filter: Partial<Record<"project_id" | "entity_id", string>>;
}) {
  const inAudit = (more: Record<string, string> = {}) =>
    `/audit?${new URLSearchParams({ ...filter, ...more }).toString()}`;
  return (
    <Panel title={title} aside={<More to={inAudit()} />} flush>
      <Loaded query={useGet("/api/v1/audit", { query: { ...filter, limit: 30 } })}>
        {({ items }) => (
          <>
            <ul className="rows">
              {withoutSideEffects(items)
                .slice(0, 7)
                .map((entry) => (
                  <Group component="li" key={entry.id} gap={10} wrap="nowrap" fz="sm">
                    <span className="dot" data-tone={toneOfEntry(entry)} />
                    <Box miw={0}>
                      <Link className="row-link" to={inAudit({ entry: entry.id })}>
                        {entry.entity_name ? <Subject entry={entry} plain /> : words(entry.event_name)}
                      </Link>
                      <Sub>
                        {!entry.success && `${setback(entry)} · `}
                        {entry.entity_name && `${happening(entry)} · `}
                        <Actor of={entry} /> · <Time at={entry.occurred_at} />
                      </Sub>
                    </Box>
                  </Group>
                ))}
            </ul>
            {items.length === 0 && <Empty title="Nothing has happened yet" />}
          </>
        )}
      </Loaded>
    </Panel>
  );
}
