import { Box, Group } from "@mantine/core";
import { IconPlayerPlay } from "@tabler/icons-react";
import { useNavigate } from "react-router";
import { post } from "@/api/client";
import { useCan } from "@/api/me";
import { place, useGet, useResource } from "@/api/queries";
import type { OperationRun } from "@/api/schema";
import { NewButton } from "@/forms/buttons";
import { EditButton } from "@/forms/EditForm";
import { ChoiceField, JsonField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { created } from "@/frame/DataTable";
import { byWorkspace, useStateFilter } from "@/frame/filters";
import { useLifecycle } from "@/frame/machine";
import { inputText } from "@/frame/Moves";
import { Ref } from "@/frame/names";
import { OptionalRefField } from "@/frame/pickers";
import { ResourceList } from "@/frame/ResourceList";
import { JsonPanel, ResourcePage, useId } from "@/frame/ResourcePage";
import { useTabs } from "@/shell/tabs";
import { Page } from "@/ui/Page";
import { Empty } from "@/ui/states";
import { State } from "@/ui/Tag";
import { Sub } from "@/ui/text";
import { Time } from "@/ui/Time";
import { choices, duration } from "@/ui/words";
import { RunFields } from "./RunFields";

const outcomes = choices<NonNullable<OperationRun["outcome"]>>([
  "succeeded",
  "partially_succeeded",
  "failed",
  "cancelled",
]);

const took = ({ started_at, completed_at }: OperationRun) =>
  started_at && completed_at && duration((Date.parse(completed_at) - Date.parse(started_at)) / 1000);

function NewRun() {
  const navigate = useNavigate();
  const controls = useGet("/api/v1/controls", undefined, useCan()("controls:read")).data?.items ?? [];
  return (
    <Form
      initial={{ type: "", tenant_id: null as string | null, workspace_id: null as string | null, context: {} }}
      submit={(body) => post("/api/v1/operation-runs", { body })}
      then={({ id }) => navigate(`/operation-runs/${id}`)}
      action="Queue the run"
    >
      {(field, { tenant_id }) => (
        <RunFields field={field} types={controls.flatMap((control) => control.operation_types)}>
          <Group grow align="flex-start">
            <OptionalRefField {...field.tenant_id} kind="tenant" label="Tenant" placeholder="None" />
            <OptionalRefField
              {...field.workspace_id}
              kind="workspace"
              label="Workspace"
              placeholder={tenant_id ? "The tenant's" : "The default"}
            />
          </Group>
        </RunFields>
      )}
    </Form>
  );
}

export function Runs() {
  const create = useCan()("operation_runs:write") && (
    <NewButton label="New run">
      <NewRun />
    </NewButton>
  );
  return (
    <Page
      title="Runs"
      lead="Operations that other services carry out and report. A pause blocks new ones."
      tabs={useTabs("/operation-runs")}
      actions={create}
    >
      <ResourceList
        at="/api/v1/operation-runs"
        link={(run) => `/operation-runs/${run.id}`}
        filters={[
          { name: "type", label: "Exact type" },
          useStateFilter("operation_run"),
          { name: "outcome", label: "Outcome", options: outcomes },
          { name: "tenant_id", label: "Tenant", kind: "tenant" },
          { ...byWorkspace, rare: true },
        ]}
        columns={[
          {
            label: "Type",
            cell: (run) => (
              <>
                {run.type}
                <Box hiddenFrom="sm">
                  <Sub>
                    {run.tenant_id && (
                      <>
                        <Ref kind="tenant" id={run.tenant_id} plain /> ·{" "}
                      </>
                    )}
                    <Time at={run.created_at} />
                  </Sub>
                </Box>
              </>
            ),
          },
          { label: "State", cell: (run) => <State state={run.outcome ?? run.state} /> },
          {
            label: "Tenant",
            wide: true,
            cell: (run) => run.tenant_id && <Ref kind="tenant" id={run.tenant_id} plain />,
          },
          { label: "Workspace", wide: true, cell: (run) => <Ref kind="workspace" id={run.workspace_id} plain /> },
          { label: "Took", wide: true, cell: took },
          created,
        ]}
        empty={
          <Empty icon={IconPlayerPlay} title="No runs yet">
            A service asks here before it starts an operation, and reports how it ended.
          </Empty>
        }
      />
    </Page>
  );
}

export function RunPage() {
  const here = place("/api/v1/operation-runs/{id}", { id: useId() });
  const run = useResource(here);
  return (
    <ResourcePage
      place={here}
      resource={run}
      write="operation_runs:write"
      moving={{
        place: here,
        resource: run,
        machine: useLifecycle("operation_run"),
        input: (to, input) =>
          to === "completed" && (
            <ChoiceField {...inputText(input, "outcome")} label="Outcome" options={outcomes} required first />
          ),
      }}
      parent={{ label: "Runs", to: "/operation-runs" }}
      title={run.type}
      badges={run.outcome && <State state={run.outcome} />}
      actions={
        !run.outcome && (
          <EditButton title="Edit run" place={here} resource={run} values={({ context }) => ({ context })}>
            {(field) => <JsonField {...field.context} label="Context" first />}
          </EditButton>
        )
      }
      facts={[
        ["Tenant", run.tenant_id && <Ref kind="tenant" id={run.tenant_id} />],
        ["Workspace", <Ref kind="workspace" id={run.workspace_id} />],
        ["Started", run.started_at && <Time at={run.started_at} />],
        ["Completed", run.completed_at && <Time at={run.completed_at} />],
        ["Took", took(run)],
      ]}
      aside={<JsonPanel title="Context" value={run.context} />}
    />
  );
}
