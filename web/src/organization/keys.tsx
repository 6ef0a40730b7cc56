import { Group } from "@mantine/core";
import { IconKey } from "@tabler/icons-react";
import { post, remove } from "@/api/client";
import { useCan, useMe } from "@/api/me";
import { place, useGet, useResource } from "@/api/queries";
import type { ApiKey } from "@/api/schema";
import { ConfirmButton, NewButton } from "@/forms/buttons";
import { EditButton, pick } from "@/forms/EditForm";
import { ChoicesField, TextField, TimeField } from "@/forms/fields";
import { type Fields, Form } from "@/forms/Form";
import { created } from "@/frame/DataTable";
import { search } from "@/frame/filters";
import { Limit, Ref, Who } from "@/frame/names";
import { LimitField } from "@/frame/pickers";
import { ResourceList } from "@/frame/ResourceList";
import { ResourcePage, useId } from "@/frame/ResourcePage";
import { DialogButton } from "@/ui/dialog";
import { Page, Panel } from "@/ui/Page";
import { Secret } from "@/ui/Secret";
import { Empty } from "@/ui/states";
import { State, Tag, Tags } from "@/ui/Tag";
import { Dim, Mono } from "@/ui/text";
import { Time, useNow } from "@/ui/Time";
import { count } from "@/ui/words";
import { Permissions } from "./Permissions";
import { Rotate } from "./Rotate";

type KeyValues = Pick<ApiKey, "name" | "scopes" | "workspace_ids" | "project_ids" | "expires_at">;

const blank: KeyValues = { name: "", scopes: [], workspace_ids: null, project_ids: null, expires_at: null };

function statusOf({ revoked_at, expires_at }: ApiKey, now: number) {
  // The page's clock ticks slowly, so what ends within a tick counts as ended.
  const passed = (time: string | null) => time !== null && Date.parse(time) <= now + 10_000;
  if (passed(revoked_at)) return "revoked";
  if (passed(expires_at)) return "expired";
  return revoked_at ? "rotated" : "active";
}

/** An agent's key works only while the agent is active. */
export function KeyStatus({ of }: { of: ApiKey }) {
  const status = statusOf(of, useNow());
  const asked = useCan()("agents:read") && of.agent_id !== null;
  const agent = useGet("/api/v1/agents/{id}", { path: { id: of.agent_id ?? "" } }, asked).data;
  const stopped = agent && agent.state !== "active" && ["active", "rotated"].includes(status);
  return stopped ? (
    <Tag tone="red" dot>
      Agent is {agent.state}
    </Tag>
  ) : (
    <State state={status} />
  );
}
export const LastUse = ({ of }: { of: ApiKey }) => (of.last_used_at ? <Time at={of.last_used_at} /> : <Dim>Never</Dim>);

function KeyFields({ field }: { field: Fields<KeyValues> }) {
  const held = Object.keys(useMe().permissions).sort();
  return (
    <>
      <TextField {...field.name} label="Name" placeholder="What will use it" required first />
      <ChoicesField
        {...field.scopes}
        label="Scopes"
        description="What the key may do."
        options={[{ value: "*", label: "All that I hold now" }, ...held]}
      />
      <Group grow align="flex-start">
        <LimitField {...field.workspace_ids} kind="workspace" label="Workspaces" />
        <LimitField {...field.project_ids} kind="project" label="Projects" />
      </Group>
      <TimeField {...field.expires_at} label="Expires" description="Never, if empty." />
    </>
  );
}

const showSecret = ({ secret }: { secret: string }) => <Secret label="API key" value={secret} />;

export function Keys() {
  const create = useCan()("api_keys:write") && (
    <NewButton label="New key">
      <Form
        initial={blank}
        submit={(body) => post("/api/v1/api-keys", { body })}
        receipt={showSecret}
        action="Create key"
      >
        {(field) => <KeyFields field={field} />}
      </Form>
    </NewButton>
  );
  return (
    <Page
      title="API keys"
      lead="Credentials for services and scripts. They belong to the organization, and outlive their maker."
      actions={create}
    >
      <ResourceList
        at="/api/v1/api-keys"
        link={(key) => `/api-keys/${key.id}`}
        filters={[
          search,
          {
            name: "active",
            label: "Status",
            options: [
              { value: "true", label: "Working" },
              { value: "false", label: "Revoked or expired" },
            ],
          },
          { name: "created_by", label: "Maker", kind: "member" },
        ]}
        columns={[
          { label: "Key", cell: (key) => key.name },
          { label: "Status", cell: (key) => <KeyStatus of={key} /> },
          { label: "Starts with", wide: true, cell: (key) => <Mono>{key.prefix}…</Mono> },
          {
            label: "Scopes",
            wide: true,
            cell: (key) =>
              key.agent_id && key.scopes.length === 0 ? (
                <Dim>Its agent's</Dim>
              ) : (
                <Tags values={key.scopes.length > 2 ? [count(key.scopes.length, "scope")] : key.scopes} />
              ),
          },
          { label: "Last used", wide: true, cell: (key) => <LastUse of={key} /> },
          created,
        ]}
        empty={
          <Empty icon={IconKey} title="No keys yet">
            Give each service a key of its own, with only the scopes that it needs.
          </Empty>
        }
      />
    </Page>
  );
}

export function KeyPage() {
  const path = { id: useId() };
  const here = place("/api/v1/api-keys/{id}", path);
  const key = useResource(here);
  const status = statusOf(key, useNow());
  return (
    <ResourcePage
      place={here}
      resource={key}
      write="api_keys:write"
      parent={{ label: "API keys", to: "/api-keys" }}
      title={key.name}
      badges={<KeyStatus of={key} />}
      actions={
        <>
          {status === "active" && (
            <>
              <EditButton
                title="Edit key"
                place={here}
                resource={key}
                values={(k) => pick(k, "name", "scopes", "workspace_ids", "project_ids", "expires_at")}
              >
                {(field) => <KeyFields field={field} />}
              </EditButton>
              <DialogButton label="Rotate" title="Rotate this key">
                <Rotate
                  old="The old key goes on working"
                  rotate={(body) => post("/api/v1/api-keys/{id}/rotate", { path, body })}
                  receipt={showSecret}
                />
              </DialogButton>
            </>
          )}
          {status !== "revoked" && (
            <ConfirmButton
              label="Revoke"
              title="Revoke this key?"
              run={() => remove(here.at, { path })}
              done="Key revoked"
            >
              Whatever uses {key.name} is refused from its next request on.
            </ConfirmButton>
          )}
        </>
      }
      facts={[
        ["Starts with", <Mono>{key.prefix}…</Mono>],
        ["Sends alerts for", key.service_id && <Ref kind="service" id={key.service_id} />],
        ["Agent", key.agent_id && <Ref kind="agent" id={key.agent_id} />],
        ["Workspaces", <Limit kind="workspace" ids={key.workspace_ids} />],
        ["Projects", <Limit kind="project" ids={key.project_ids} />],
        ["Last used", <LastUse of={key} />],
        ["Expires", key.expires_at ? <Time at={key.expires_at} /> : "Never"],
        ["Revoked", key.revoked_at && <Time at={key.revoked_at} />],
        ["Made by", key.created_by && <Who id={key.created_by} />],
      ]}
    >
      <Panel title="Scopes">
        {key.agent_id && key.scopes.length === 0 ? (
          <Dim>All that its agent has</Dim>
        ) : (
          <Permissions names={key.scopes} />
        )}
      </Panel>
    </ResourcePage>
  );
}
