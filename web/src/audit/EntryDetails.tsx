import { Group, Stack, Title } from "@mantine/core";
import type { ReactNode } from "react";
import { Link, useSearchParams } from "react-router";
import { useGet } from "@/api/queries";
import type { Entry } from "@/api/schema";
import { Changes } from "@/forms/Changes";
import { RulingIn } from "@/forms/refusal";
import { happening, Subject, toneOfEntry } from "@/frame/entries";
import { Actor, Ref } from "@/frame/names";
import { Facts, More, Panel } from "@/ui/Page";
import { Loaded } from "@/ui/states";
import { Tag } from "@/ui/Tag";
import { Dim, Json, Mono, Prose } from "@/ui/text";
import { Time } from "@/ui/Time";
import { words } from "@/ui/words";

export type Trail = "/api/v1/audit" | "/api/v1/platform/audit";

/** The open entry is in the URL beside the filters, so it can be linked to. */
export function useEntryLink() {
  const [params] = useSearchParams();
  return (id: string | null) => {
    const next = new URLSearchParams(params);
    if (id) next.set("entry", id);
    else next.delete("entry");
    return `?${next.toString()}`;
  };
}

export function Outcome({ entry }: { entry: Entry }) {
  if (!entry.success)
    return <Tag tone={toneOfEntry(entry)}>{words(entry.failure_reason ?? "failed").slice(0, 40)}</Tag>;
  return <Dim>{entry.from_state && entry.to_state ? happening(entry) : "Succeeded"}</Dim>;
}

function Section({ title, children }: { title: string; children: ReactNode }) {
  return (
    <Stack gap={8}>
      <Title order={3}>{title}</Title>
      {children}
    </Stack>
  );
}

const narrowing = (filter: Record<string, string>) => `?${new URLSearchParams(filter).toString()}`;

function Correlated({ trail, entry }: { trail: Trail; entry: Entry }) {
  const linkTo = useEntryLink();
  const filter: Record<string, string> = entry.correlation_id
    ? { correlation_id: entry.correlation_id }
    : { request_id: entry.request_id };
  const others =
    useGet(trail, { query: { ...filter, limit: 20 } }, Object.values(filter).every(Boolean)).data?.items.filter(
      ({ id }) => id !== entry.id,
    ) ?? [];
  return (
    others.length > 0 && (
      <Panel
        title={entry.correlation_id ? "Correlated entries" : "In the same request"}
        aside={<More to={narrowing(filter)}>Filter by this</More>}
        flush
      >
        <ul className="rows">
          {others.map((other) => (
            <Group component="li" key={other.id} gap="sm" fz="sm">
              <Link className="row-link" to={linkTo(other.id)} preventScrollReset>
                <Mono>{other.event_name}</Mono>
              </Link>
              <Dim>
                <Subject entry={other} plain />
              </Dim>
            </Group>
          ))}
        </ul>
      </Panel>
    )
  );
}

export function EntryDetails({ trail, id }: { trail: Trail; id: string }) {
  const filterLink = (name: string, value: string | null) =>
    value && (
      <Link className="link mono" to={narrowing({ [name]: value })}>
        {value}
      </Link>
    );
  return (
    <Loaded query={useGet(`${trail}/{id}`, { path: { id } })}>
      {(entry) => (
        <Stack gap="lg">
          <Facts
            facts={[
              ["Event", filterLink("event_name", entry.event_name)],
              ["Type", words(entry.event_type)],
              ["Outcome", <Outcome entry={entry} />],
              ["Subject", (entry.entity_id ?? entry.entity_name) && <Subject entry={entry} />],
              ["Actor", <Actor of={entry} />],
              ["Time", <Time at={entry.occurred_at} exact />],
              ["Rationale", entry.rationale && <Prose>{entry.rationale}</Prose>],
              ["Failure", entry.failure_reason && <Mono>{entry.failure_reason}</Mono>],
              ["Project", entry.project_id && <Ref kind="project" id={entry.project_id} />],
              ["Workspace", entry.workspace_id && <Ref kind="workspace" id={entry.workspace_id} />],
              ["Tenant", entry.tenant_id && <Ref kind="tenant" id={entry.tenant_id} />],
              ["Entity ID", filterLink("entity_id", entry.entity_id)],
              ["Request", filterLink("request_id", entry.request_id)],
              ["Correlation", filterLink("correlation_id", entry.correlation_id)],
            ]}
          />
          <RulingIn entry={entry} />
          {Object.keys(entry.changes).length > 0 && (
            <Section title="Changes">
              <Changes changes={entry.changes} verbatim={entry.entity_type === "entity_state"} />
            </Section>
          )}
          {Object.keys(entry.extra_data).length > 0 && (
            <Section title="Extra data">
              <Json label="Extra data" value={entry.extra_data} />
            </Section>
          )}
          <Correlated trail={trail} entry={entry} />
        </Stack>
      )}
    </Loaded>
  );
}
