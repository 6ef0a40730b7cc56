import { Group, Stack, Text } from "@mantine/core";
import { useGet } from "@/api/queries";
import type { AlertSender, Incident } from "@/api/schema";
import { DataTable } from "@/frame/DataTable";
import { Panel } from "@/ui/Page";
import { Tag } from "@/ui/Tag";
import { Dim, Mono } from "@/ui/text";
import { Time } from "@/ui/Time";

function Standing({ firing, silent }: AlertSender) {
  if (silent) return <Tag tone="gray">Silent for a day</Tag>;
  return firing > 0 ? <Tag tone="red">{firing.toLocaleString()} firing</Tag> : <Tag tone="green">Resolved</Tag>;
}

function Sender({ sender }: { sender: AlertSender }) {
  const { urls, alerts, firing, last_seen_at } = sender;
  const unlisted = firing - alerts.filter((alert) => alert.firing).length;
  return (
    <li>
      <details open={firing > 0 && alerts.length <= 10}>
        <summary>
          <Group component="span" display="inline-flex" gap="xs" fz="sm" maw="90%">
            <Standing {...sender} />
            <Text span size="sm" style={{ overflowWrap: "anywhere" }}>
              {urls.filter(Boolean).join(", ") || "A sender without an address"}
            </Text>
            <Dim>
              <Time at={last_seen_at} />
            </Dim>
          </Group>
        </summary>
        <DataTable
          rows={alerts.map((alert, i) => ({ ...alert, key: String(i) }))}
          rowKey={(alert) => alert.key}
          columns={[
            {
              label: "Alert",
              cell: ({ name, summary, labels }) => (
                <Stack gap={2}>
                  {[name, summary].filter(Boolean).join(": ") || "Unnamed"}
                  <Dim>
                    <Mono>
                      {Object.entries(labels)
                        .map((pair) => pair.join("="))
                        .join(" ")}
                    </Mono>
                  </Dim>
                </Stack>
              ),
            },
            {
              label: "State",
              width: 100,
              cell: (a) => (a.firing ? <Tag tone="red">Firing</Tag> : <Tag tone="green">Resolved</Tag>),
            },
            { label: "Since", wide: true, width: 130, cell: (a) => a.started_at && <Time at={a.started_at} /> },
          ]}
        />
        {unlisted > 0 && (
          <Text size="sm" c="dimmed" mt="xs">
            {unlisted.toLocaleString()} more are firing, and are not listed.
          </Text>
        )}
      </details>
    </li>
  );
}

/** What each Alertmanager or Grafana last said. Other incidents have none. */
export function Alerts({ incident }: { incident: Incident }) {
  const senders = useGet("/api/v1/incidents/{id}/alerts", { path: { id: incident.id }, query: { limit: 200 } }).data
    ?.items;
  if (!senders?.length) return null;
  return (
    <Panel title={incident.resolved_at ? "Alerts when it was resolved" : "Alerts"} flush>
      <ul className="rows">
        {senders
          .toSorted((a, b) => Math.sign(b.firing) - Math.sign(a.firing))
          .map((sender) => (
            <Sender key={sender.id} sender={sender} />
          ))}
      </ul>
    </Panel>
  );
}
