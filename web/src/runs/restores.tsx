import { IconRestore } from "@tabler/icons-react";
import { useNavigate } from "react-router";
import { post } from "@/api/client";
import { useCan } from "@/api/me";
import { place, useGet, useResource } from "@/api/queries";
import type { RestoreRun } from "@/api/schema";
import { NewButton } from "@/forms/buttons";
import { JsonField, TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { created } from "@/frame/DataTable";
import { byWorkspace } from "@/frame/filters";
import { Ref } from "@/frame/names";
import { RefField } from "@/frame/pickers";
import { ResourceList } from "@/frame/ResourceList";
import { JsonPanel, ResourcePage, useId } from "@/frame/ResourcePage";
import { useTabs } from "@/shell/tabs";
import { More, Page } from "@/ui/Page";
import { Empty } from "@/ui/states";
import { State } from "@/ui/Tag";

/** A restore has no state of its own: its operation run has it. */
function Progress({ of }: { of: RestoreRun }) {
  const run = useGet(
    "/api/v1/operation-runs/{id}",
    { path: { id: of.operation_run_id } },
    useCan()("operation_runs:read"),
  ).data;
  return run && <State state={run.outcome ?? run.state} />;
}

export function Restores() {
  const navigate = useNavigate();
  const create = useCan()("restore_runs:write") && (
    <NewButton label="New restore">
      <Form
        initial={{ tenant_id: "", source: "", context: {} }}
        submit={(body) => post("/api/v1/restore-runs", { body })}
        then={({ id }) => navigate(`/restore-runs/${id}`)}
        action="Queue the restore"
      >
        {(field) => (
          <>
            <TextField
              {...field.source}
              label="Source"
              description="What to restore from, such as a backup's name."
              required
              first
            />
            <RefField {...field.tenant_id} kind="tenant" label="Tenant" />
            <JsonField {...field.context} label="Context" />
          </>
        )}
      </Form>
    </NewButton>
  );
  return (
    <Page
      title="Restore runs"
      lead="Each is made together with its operation run, or not at all."
      tabs={useTabs("/operation-runs")}
      actions={create}
    >
      <ResourceList
        at="/api/v1/restore-runs"
        query={{ limit: 25 }}
        link={(restore) => `/restore-runs/${restore.id}`}
        filters={[{ name: "tenant_id", label: "Tenant", kind: "tenant" }, byWorkspace]}
        columns={[
          { label: "Source", cell: (restore) => restore.source },
          { label: "State", cell: (restore) => <Progress of={restore} /> },
          { label: "Tenant", wide: true, cell: (restore) => <Ref kind="tenant" id={restore.tenant_id} plain /> },
          created,
        ]}
        empty={<Empty icon={IconRestore} title="No restores yet" />}
      />
    </Page>
  );
}

export function RestorePage() {
  const here = place("/api/v1/restore-runs/{id}", { id: useId() });
  const restore = useResource(here);
  return (
    <ResourcePage
      place={here}
      resource={restore}
      write="restore_runs:write"
      parent={{ label: "Restore runs", to: "/restore-runs" }}
      title={restore.source}
      badges={<Progress of={restore} />}
      facts={[
        ["Tenant", <Ref kind="tenant" id={restore.tenant_id} />],
        ["Workspace", <Ref kind="workspace" id={restore.workspace_id} />],
        ["Run", <More to={`/operation-runs/${restore.operation_run_id}`}>Open its operation run</More>],
      ]}
      aside={<JsonPanel title="Context" value={restore.context} />}
    />
  );
}
