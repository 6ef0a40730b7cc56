import { Box, Tabs, Text } from "@mantine/core";
import { post, sendAlert } from "@/api/client";
import { useCan } from "@/api/me";
import type { Service } from "@/api/schema";
import { ActionButton, NewButton } from "@/forms/buttons";
import { TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { BoundKeys } from "@/organization/BoundKeys";
import { Panel } from "@/ui/Page";
import { Secret } from "@/ui/Secret";
import { Code } from "@/ui/text";

const testAlert = (slug: string, routing_key: string) => ({
  routing_key,
  event_action: "trigger",
  payload: { summary: "A test alert", source: slug, severity: "info" },
});

function configurations(slug: string, key: string) {
  const webhook = `${location.origin}/api/v1/ingest/alertmanager`;
  return [
    {
      name: "Alertmanager",
      hint: "Add this receiver to alertmanager.yml, and route alerts to it.",
      text: `receivers:
  - name: ${slug}
    webhook_configs:
      - url: ${webhook}
        send_resolved: true
        http_config:
          authorization:
            credentials: ${key}`,
    },
    {
      name: "Grafana",
      hint: "Provision this contact point, or enter its values under Alerting.",
      text: `apiVersion: 1
contactPoints:
  - name: ${slug}
    receivers:
      - uid: commandcentral-${slug.slice(0, 24)}
        type: webhook
        settings:
          url: ${webhook}
          authorization_scheme: Bearer
          authorization_credentials: ${key}`,
    },
    {
      name: "PagerDuty clients",
      hint: "Whatever speaks the Events API v2 needs only this URL, and the key as its routing key.",
      text: `curl ${location.origin}/v2/enqueue \\
  -H 'Content-Type: application/json' \\
  -d '${JSON.stringify(testAlert(slug, key))}'`,
    },
  ];
}

function Configurations({ service, secret }: { service: Service; secret: string }) {
  const all = configurations(service.slug, secret);
  return (
    <Tabs defaultValue="0">
      <Tabs.List>
        {all.map(({ name }, i) => (
          <Tabs.Tab key={name} value={String(i)}>
            {name}
          </Tabs.Tab>
        ))}
      </Tabs.List>
      {all.map(({ name, hint, text }, i) => (
        <Tabs.Panel key={name} value={String(i)}>
          <Text size="sm" c="dimmed" my="xs">
            {hint}
          </Text>
          <Code label={`Configuration for ${name}`}>{text}</Code>
        </Tabs.Panel>
      ))}
    </Tabs>
  );
}

export function Ingestion({ service }: { service: Service }) {
  const can = useCan();
  const create = can("api_keys:write") && (
    <NewButton label="New ingestion key" width="xl" size="xs">
      <Form
        initial={{ name: `${service.name.slice(0, 150)} alerts` }}
        submit={({ name }) => post("/api/v1/api-keys", { body: { name, service_id: service.id } })}
        receipt={({ secret }) => (
          <>
            <Secret label="Ingestion key" value={secret} />
            <Configurations service={service} secret={secret} />
            <ActionButton
              mr="auto"
              run={() => sendAlert(testAlert(service.slug, secret))}
              done="The alert has opened an incident"
            >
              Send a test alert
            </ActionButton>
          </>
        )}
        action="Create key"
      >
        {(field) => (
          <TextField
            {...field.name}
            label="Name"
            description="The key sends this service's alerts, and can do nothing else."
            required
            first
          />
        )}
      </Form>
    </NewButton>
  );
  return (
    <Panel title="Send alerts here" aside={create} flush>
      <BoundKeys service_id={service.id} />
      <Box p="md" pt={6}>
        <Configurations service={service} secret="YOUR_INGESTION_KEY" />
      </Box>
    </Panel>
  );
}
