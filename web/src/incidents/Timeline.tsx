import { Box, Group, Switch } from "@mantine/core";
import { useState } from "react";
import { post, type Query } from "@/api/client";
import { useCan } from "@/api/me";
import type { Change, Incident, IncidentEvent } from "@/api/schema";
import { Changes } from "@/forms/Changes";
import { TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { Feed, FeedItem } from "@/frame/Feed";
import { Actor, Ref } from "@/frame/names";
import { Panel } from "@/ui/Page";
import type { Tone } from "@/ui/Tag";
import { Dim, Json, OutsideLink } from "@/ui/text";

/** The members of an event's metadata. Which it has depends on its type. */
interface Metadata {
  body?: string;
  rationale?: string;
  changes?: Record<string, Change>;
  assignee_id?: string | null;
  integration?: string;
  action?: string;
  title?: string;
  links?: { href: string; text: string }[];
  original?: unknown;
}

const looks: Record<IncidentEvent["type"], [string, Tone]> = {
  "incident.triggered": ["Triggered", "red"],
  "incident.acknowledged": ["Acknowledged", "amber"],
  "incident.resolved": ["Resolved", "green"],
  "incident.updated": ["Edited", "gray"],
  "incident.assigned": ["Assigned", "gray"],
  "comment.added": ["Comment", "blue"],
  "integration.ingested": ["Alert", "gray"],
};

function TimelineItem({ event }: { event: IncidentEvent }) {
  const { body, rationale, changes, assignee_id, action, title, links, original }: Metadata = event.metadata;
  const [label, tone] = looks[event.type];
  const headline = (
    <>
      <b>
        {label}
        {event.type === "incident.assigned" && (
          <> to {assignee_id ? <Ref kind="assignee" id={assignee_id} /> : "nobody"}</>
        )}
        {action && action !== "trigger" && `: ${action}`}
      </b>{" "}
      <Dim>
        {original === undefined ? "by" : "from"} <Actor of={event} />
      </Dim>
    </>
  );
  return (
    <FeedItem tone={tone} at={event.occurred_at} headline={headline}>
      {(body ?? rationale) && <div className="quote">{body ?? rationale}</div>}
      {changes && <Changes changes={changes} />}
      {original !== undefined && title && <div>{title}</div>}
      {links && (
        <Group gap="2px 14px">
          {links.map(({ href, text }, i) => (
            <OutsideLink key={i} href={href}>
              {text || href}
            </OutsideLink>
          ))}
        </Group>
      )}
      {original !== undefined && (
        <details>
          <summary>As it was sent</summary>
          <Json label="The alert" value={original} />
        </details>
      )}
    </FeedItem>
  );
}

export function Timeline({ incident }: { incident: Incident }) {
  const [alerts, setAlerts] = useState(true);
  const path = { id: incident.id };
  const at = "/api/v1/incidents/{id}/events";
  const query: Query<typeof at> = { order: "newest", alerts: alerts ? undefined : false };
  return (
    <Panel
      title="Timeline"
      aside={
        incident.alert_count > 1 && (
          <Switch size="xs" label="Show alerts" checked={alerts} onChange={({ target }) => setAlerts(target.checked)} />
        )
      }
    >
      {useCan()("incidents:write") && (
        <Box mb="md">
          <Form
            initial={{ body: "" }}
            submit={(body) => post("/api/v1/incidents/{id}/comments", { path, body })}
            action="Comment"
            inline="repeat"
          >
            {(field) => (
              <TextField
                {...field.body}
                aria-label="Your comment"
                placeholder="What did you find, or do?"
                lines={2}
                required
              />
            )}
          </Form>
        </Box>
      )}
      <Feed<IncidentEvent> at={at} path={path} query={query}>
        {(events) => events.map((event) => <TimelineItem key={event.id} event={event} />)}
      </Feed>
    </Panel>
  );
}
