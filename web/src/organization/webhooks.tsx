import { Group, Stack } from "@mantine/core";
import { IconWebhook } from "@tabler/icons-react";
import { post, remove } from "@/api/client";
import { useCan } from "@/api/me";
import { place, useResource } from "@/api/queries";
import type { Delivery, DeliveryAttempt, Webhook } from "@/api/schema";
import { ActionButton, ConfirmButton, NewButton } from "@/forms/buttons";
import { EditButton } from "@/forms/EditForm";
import { ListField, OptionalField, TextField } from "@/forms/fields";
import { type Fields, Form } from "@/forms/Form";
import { created } from "@/frame/DataTable";
import { useStateFilter } from "@/frame/filters";
import { useLifecycle } from "@/frame/machine";
import { ResourceList } from "@/frame/ResourceList";
import { ResourcePage, useId } from "@/frame/ResourcePage";
import { DialogButton } from "@/ui/dialog";
import { Page } from "@/ui/Page";
import { Secret } from "@/ui/Secret";
import { Empty, Notice } from "@/ui/states";
import { State, Tag, Tags } from "@/ui/Tag";
import { Mono, Sub } from "@/ui/text";
import { Time } from "@/ui/Time";
import { Warnings } from "@/ui/Warnings";
import { choices, count } from "@/ui/words";
import { Rotate } from "./Rotate";

type WebhookValues = Pick<Webhook, "url" | "description" | "event_names">;

const blank: WebhookValues = { url: "", description: null, event_names: [] };
const commonEvents = [
  "incident.*",
  "control.*",
  "decision.*",
  "project.*",
  "entity_state.*",
  "membership.*",
  "api_key.*",
];

function WebhookFields({ field }: { field: Fields<WebhookValues> }) {
  return (
    <>
      <TextField {...field.url} label="URL" placeholder="https://" required first />
      <OptionalField {...field.description} label="Description" />
      <ListField
        {...field.event_names}
        label="Events"
        description="Names, or beginnings such as incident.*. Every event, if empty."
        suggestions={commonEvents}
      />
    </>
  );
}

const Events = ({ of }: { of: Webhook }) => (of.event_names.length ? <Tags values={of.event_names} /> : "Every event");
const showSecret = ({ secret }: { secret: string }) => <Secret label="Signing secret" value={secret} />;

export function Webhooks() {
  const can = useCan();
  const create = can("webhooks:write") && can("audit:export") && (
    <NewButton label="New webhook">
      <Form
        initial={blank}
        submit={(body) => post("/api/v1/webhooks", { body })}
        receipt={showSecret}
        action="Create webhook"
      >
        {(field) => <WebhookFields field={field} />}
      </Form>
    </NewButton>
  );
  return (
    <Page
      title="Webhooks"
      lead="Events sent to your own systems, signed, and retried for about three days."
      actions={create}
    >
      <ResourceList
        at="/api/v1/webhooks"
        link={(w) => `/webhooks/${w.id}`}
        filters={[useStateFilter("webhook")]}
        columns={[
          {
            label: "Webhook",
            cell: (w) => (
              <>
                {w.url}
                <Sub>{w.description}</Sub>
              </>
            ),
          },
          {
            label: "State",
            cell: (w) => (
              <>
                <State state={w.state} /> {w.warnings.length > 0 && <Tag tone="amber">Warnings</Tag>}
              </>
            ),
          },
          { label: "Events", wide: true, cell: (w) => <Events of={w} /> },
          created,
        ]}
        empty={
          <Empty icon={IconWebhook} title="No webhooks yet">
            Add one to hear of incidents, pauses and decisions as they happen.
          </Empty>
        }
      />
    </Page>
  );
}

const answerTo = ({ status_code, error, response }: DeliveryAttempt) =>
  error ?? `${status_code ?? ""} ${response ?? ""}`;

function LastAttempt({ of: { attempts, next_attempt_at } }: { of: Delivery }) {
  const last = attempts.at(-1);
  if (!last) return "Not tried yet";
  return (
    <div title={answerTo(last)}>
      {answerTo(last).slice(0, 60)}
      <Sub>
        {count(attempts.length, "attempt")}, {last.duration_ms} ms
        {next_attempt_at && (
          <>
            , next <Time at={next_attempt_at} />
          </>
        )}
      </Sub>
    </div>
  );
}

function Deliveries({ path }: { path: { id: string } }) {
  const writable = useCan()("webhooks:write");
  const again = (delivery: Delivery) =>
    writable &&
    delivery.status !== "pending" &&
    delivery.position !== null && (
      <ActionButton
        size="compact-xs"
        done="Queued"
        run={() =>
          post("/api/v1/webhooks/{id}/deliveries/{delivery_id}/redeliver", {
            path: { ...path, delivery_id: delivery.id },
          })
        }
      >
        Send again
      </ActionButton>
    );
  return (
    <Stack gap="sm">
      <ResourceList
        at="/api/v1/webhooks/{id}/deliveries"
        path={path}
        query={{ limit: 15 }}
        pollMs={5000}
        title="Deliveries"
        filters={[
          { name: "status", label: "Status", options: choices<Delivery["status"]>(["pending", "succeeded", "failed"]) },
        ]}
        aside={
          writable && (
            <Group gap="xs">
              <ActionButton size="xs" run={() => post("/api/v1/webhooks/{id}/ping", { path })}>
                Send a test
              </ActionButton>
              <ActionButton
                size="xs"
                done={(retried) =>
                  retried.count
                    ? `Queued ${count(retried.count, "delivery", "deliveries")}`
                    : { unchanged: "None has failed, so there is nothing to retry." }
                }
                run={() => post("/api/v1/webhooks/{id}/redeliver", { path })}
              >
                Retry the failed
              </ActionButton>
            </Group>
          )
        }
        columns={[
          {
            label: "Event",
            cell: (d) => (
              <>
                <Mono>{d.event_name}</Mono>
                <Sub>
                  <Time at={d.created_at} />
                </Sub>
              </>
            ),
          },
          { label: "Status", cell: (d) => <State state={d.status} /> },
          { label: "Last answer", wide: true, cell: (d) => <LastAttempt of={d} /> },
          { label: "Redeliver", wide: true, cell: again },
        ]}
        empty={<Empty title="Nothing has been sent yet" />}
      />
    </Stack>
  );
}

const isAhead = (time: string) => Date.parse(time) > Date.now();

export function WebhookPage() {
  const exporter = useCan()("audit:export");
  const path = { id: useId() };
  const here = place("/api/v1/webhooks/{id}", path);
  const webhook = useResource(here);
  return (
    <ResourcePage
      place={here}
      resource={webhook}
      write="webhooks:write"
      moving={{ place: here, resource: webhook, machine: useLifecycle("webhook") }}
      parent={{ label: "Webhooks", to: "/webhooks" }}
      title={webhook.url}
      lead={webhook.description}
      actions={
        <>
          {exporter && (
            <>
              <EditButton
                title="Edit webhook"
                place={here}
                resource={webhook}
                values={({ url, description, event_names }) => ({ url, description, event_names })}
              >
                {(field) => <WebhookFields field={field} />}
              </EditButton>
              <DialogButton label="Rotate" title="Rotate the signing secret">
                <Rotate
                  old="The old secret goes on signing too"
                  rotate={(body) => post("/api/v1/webhooks/{id}/rotate", { path, body })}
                  receipt={showSecret}
                />
              </DialogButton>
            </>
          )}
          <ConfirmButton
            label="Delete"
            title="Delete this webhook?"
            run={() => remove(here.at, { path })}
            done="Webhook deleted"
            leaveTo="/webhooks"
          >
            Nothing more is sent to {webhook.url}.
          </ConfirmButton>
        </>
      }
      facts={[
        ["Events", <Events of={webhook} />],
        ["Secret rotated", webhook.secret_rotated_at && <Time at={webhook.secret_rotated_at} />],
        ["Old secret ends", webhook.previous_secret_expires_at && <Time at={webhook.previous_secret_expires_at} />],
      ]}
    >
      <Warnings of={webhook.warnings} />
      {webhook.retry_after && isAhead(webhook.retry_after) && (
        <Notice tone="amber">
          The receiver has asked for a pause. Deliveries go on from <Time at={webhook.retry_after} exact />.
        </Notice>
      )}
      {exporter && <Deliveries path={path} />}
    </ResourcePage>
  );
}
