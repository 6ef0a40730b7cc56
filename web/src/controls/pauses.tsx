// The operator's pages for pauses.
import { Text } from "@mantine/core";
import { IconPlayerPause, IconPlayerPlay } from "@tabler/icons-react";
import { useNavigate } from "react-router";
import { post } from "@/api/client";
import { place, useGet, useResource } from "@/api/queries";
import type { Activation, Rollout } from "@/api/schema";
import { EditButton } from "@/forms/EditForm";
import { Form } from "@/forms/Form";
import { Ref, Who } from "@/frame/names";
import { ResourceList } from "@/frame/ResourceList";
import { ResourcePage, useId } from "@/frame/ResourcePage";
import { RunFields } from "@/runs/RunFields";
import { DialogButton } from "@/ui/dialog";
import { Page, Panel } from "@/ui/Page";
import { Empty, Notice } from "@/ui/states";
import { State } from "@/ui/Tag";
import { Mono, Prose, Sub } from "@/ui/text";
import { Time } from "@/ui/Time";
import { choices, count } from "@/ui/words";
import { NewPause, PauseFields, ResumeButton } from "./PauseForm";

function useCatalog() {
  const controls = useGet("/api/v1/platform/controls").data?.items ?? [];
  return { controls, find: (key: string) => controls.find((control) => control.key === key) };
}

function Scope({ of: { organization_id, workspace_id } }: { of: Activation }) {
  const sites = useGet(
    "/api/v1/platform/workspaces",
    { query: { organization_id: organization_id ?? undefined, limit: 500 } },
    workspace_id !== null,
  );
  const site = sites.data?.items.find(({ id }) => id === workspace_id);
  if (!workspace_id) return "Every organization";
  return site ? `${site.organization_name} / ${site.name}` : "One workspace";
}

function End({ of: { expires_at, resume_on_incident_id } }: { of: Activation }) {
  if (!expires_at) return resume_on_incident_id ? "When its incident is resolved" : "When resumed";
  return (
    <>
      <Time at={expires_at} />
      {resume_on_incident_id && ", or when its incident is resolved"}
    </>
  );
}

function RolloutReceipt({ started, skipped }: Rollout) {
  return (
    <>
      <Notice tone="green">Queued {count(started, "run")}.</Notice>
      {skipped.map((site) => (
        <Text key={site.workspace_id} size="sm">
          Skipped {site.organization_name} / {site.workspace_name}: {site.detail}
        </Text>
      ))}
    </>
  );
}

export function Pauses() {
  const { controls, find } = useCatalog();
  const actions = (
    <>
      <DialogButton label="Run for all tenants" leftSection={<IconPlayerPlay size={16} />}>
        <Form
          initial={{ type: "", context: {} }}
          submit={(body) => post("/api/v1/platform/operation-runs", { body })}
          receipt={(rollout) => <RolloutReceipt {...rollout} />}
          action="Queue the runs"
        >
          {(field) => <RunFields field={field} types={controls.flatMap((control) => control.operation_types)} />}
        </Form>
      </DialogButton>
      <DialogButton label="Pause a control" variant="filled" leftSection={<IconPlayerPause size={16} />}>
        <NewPause />
      </DialogButton>
    </>
  );
  return (
    <Page title="Pauses" lead="Every pause that is in force, in any organization." actions={actions}>
      <ResourceList
        at="/api/v1/platform/control-activations"
        pollMs={5000}
        link={(a) => `/platform/control-activations/${a.id}`}
        filters={[
          { name: "control_key", label: "Control", options: controls.map(({ key, label }) => ({ value: key, label })) },
          { name: "scope_type", label: "Scope", options: choices(["global", "workspace"]) },
          { name: "organization_id", label: "Organization", kind: "organization" },
        ]}
        columns={[
          {
            label: "Control",
            width: "45%",
            cell: (a) => (
              <>
                {find(a.control_key)?.label ?? a.control_key}
                <Sub>{a.reason_text}</Sub>
              </>
            ),
          },
          { label: "Scope", cell: (a) => <Scope of={a} /> },
          { label: "Ends", wide: true, cell: (a) => <End of={a} /> },
          { label: "Owner", wide: true, cell: (a) => <Who id={a.owner} /> },
        ]}
        empty={
          <Empty icon={IconPlayerPlay} title="Nothing is paused">
            Pauses that have ended are in the audit trail.
          </Empty>
        }
      />
    </Page>
  );
}

export function PausePage() {
  const navigate = useNavigate();
  const here = place("/api/v1/platform/control-activations/{id}", { id: useId() });
  const pause = useResource(here);
  const control = useCatalog().find(pause.control_key);
  const label = control?.label ?? pause.control_key;
  const parent = { label: "Pauses", to: "/platform/control-activations" };
  return (
    <ResourcePage
      place={here}
      resource={pause}
      write="operator"
      parent={parent}
      title={label}
      badges={<State state="paused" />}
      actions={
        <>
          <ResumeButton
            id={pause.id}
            label={label}
            workspace={pause.workspace_id}
            then={() => navigate(parent.to, { flushSync: true })}
          />
          <EditButton
            title="Change the pause"
            place={here}
            resource={pause}
            values={({ reason_text, expires_at }) => ({ reason_text, expires_at })}
          >
            {(field) => <PauseFields field={field} />}
          </EditButton>
        </>
      }
      facts={[
        ["Control", <Mono>{pause.control_key}</Mono>],
        ["Scope", <Scope of={pause} />],
        ["Affects", control?.affected_surfaces.join(", ")],
        ["Ends", <End of={pause} />],
        ["Incident", pause.resume_on_incident_id && <Ref kind="incident" id={pause.resume_on_incident_id} />],
        ["Owner", <Who id={pause.owner} />],
      ]}
    >
      <Panel title="Reason">
        <Prose>{pause.reason_text}</Prose>
      </Panel>
    </ResourcePage>
  );
}
