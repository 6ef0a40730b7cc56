import { Box, Drawer } from "@mantine/core";
import { IconListSearch } from "@tabler/icons-react";
import { useSearchParams } from "react-router";
import type { Query } from "@/api/client";
import type { Entry } from "@/api/schema";
import { Subject } from "@/frame/entries";
import { byWorkspace, type Filter } from "@/frame/filters";
import { Actor } from "@/frame/names";
import { ResourceList } from "@/frame/ResourceList";
import { Page } from "@/ui/Page";
import { Empty } from "@/ui/states";
import { Dim, Mono, Sub } from "@/ui/text";
import { Time } from "@/ui/Time";
import { choices } from "@/ui/words";
import { EntryDetails, Outcome, type Trail, useEntryLink } from "./EntryDetails";
import { Proofs } from "./Proofs";

type AuditFilter = Filter<keyof Query<Trail>>;

const eventTypes: Entry["event_type"][] = [
  "transition_success",
  "transition_denied",
  "transition_attempt",
  "permission_denied",
  "permission_granted",
  "permission_check",
  "entity_created",
  "entity_updated",
  "entity_deleted",
  "auth_login",
  "auth_logout",
  "auth_failed",
  "service_call",
  "service_event",
  "system_event",
  "error",
];

const common: AuditFilter[] = [
  { name: "event_type", label: "Type", options: choices(eventTypes) },
  {
    name: "success",
    label: "Outcome",
    options: [
      { value: "true", label: "Succeeded" },
      { value: "false", label: "Refused or failed" },
    ],
  },
  { name: "event_name", label: "Exact event name" },
];

const rare: AuditFilter[] = [
  { name: "since", label: "From", time: true },
  { name: "until", label: "Until", time: true },
  {
    name: "actor_type",
    label: "Kind of actor",
    options: choices<Entry["actor_type"]>(["user", "api_key", "agent", "service", "system"]),
  },
  { name: "entity_type", label: "Entity type" },
  { name: "entity_id", label: "Entity ID" },
  { name: "request_id", label: "Request ID" },
  { name: "correlation_id", label: "Correlation ID" },
];

function Explorer({ trail, filters, places = [] }: { trail: Trail; filters: AuditFilter[]; places?: AuditFilter[] }) {
  const [params, setParams] = useSearchParams();
  const linkTo = useEntryLink();
  const open = params.get("entry");
  return (
    <>
      <ResourceList
        at={trail}
        link={(entry) => linkTo(entry.id)}
        filters={[...common, ...filters, ...[...rare, ...places].map((filter) => ({ ...filter, rare: true }))]}
        columns={[
          {
            label: "Event",
            width: 230,
            cell: (entry) => (
              <>
                <Mono>{entry.event_name}</Mono>
                <Box hiddenFrom="sm">
                  <Sub>
                    <Subject entry={entry} plain /> · <Actor of={entry} /> · <Time at={entry.occurred_at} />
                  </Sub>
                  {!entry.success && <Outcome entry={entry} />}
                </Box>
              </>
            ),
          },
          { label: "Subject", wide: true, width: "28%", cell: (entry) => <Subject entry={entry} plain /> },
          { label: "Actor", wide: true, cell: (entry) => <Actor of={entry} /> },
          { label: "Outcome", wide: true, cell: (entry) => <Outcome entry={entry} /> },
          {
            label: "Time",
            wide: true,
            cell: (entry) => (
              <Dim>
                <Time at={entry.occurred_at} exact />
              </Dim>
            ),
          },
        ]}
        empty={<Empty icon={IconListSearch} title="Nothing has been recorded yet" />}
      />
      <Drawer
        opened={open !== null}
        onClose={() => setParams(linkTo(null), { preventScrollReset: true })}
        title="Audit entry"
        size={620}
      >
        {open && <EntryDetails trail={trail} id={open} />}
      </Drawer>
    </>
  );
}

export function Audit() {
  return (
    <Page
      title="Audit"
      lead="Every change and every refusal, committed with what it describes."
      actions={<Proofs trail="/api/v1/audit" need="audit:export" />}
    >
      <Explorer
        trail="/api/v1/audit"
        filters={[{ name: "actor_id", label: "Member", kind: "member" }]}
        places={[
          { name: "project_id", label: "Project", kind: "project" },
          byWorkspace,
          { name: "tenant_id", label: "Tenant", kind: "tenant" },
        ]}
      />
    </Page>
  );
}

export function PlatformAudit() {
  return (
    <Page
      title="Platform audit"
      lead="What belongs to no organization: sign-ins, accounts and global pauses."
      actions={<Proofs trail="/api/v1/platform/audit" need="operator" />}
    >
      <Explorer trail="/api/v1/platform/audit" filters={[{ name: "actor_id", label: "User", kind: "user" }]} />
    </Page>
  );
}
