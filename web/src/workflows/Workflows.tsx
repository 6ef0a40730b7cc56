import { Button } from "@mantine/core";
import { IconPlus, IconRoute } from "@tabler/icons-react";
import { Link } from "react-router";
import { remove } from "@/api/client";
import { useCan } from "@/api/me";
import { place, useResource } from "@/api/queries";
import { ConfirmButton } from "@/forms/buttons";
import { updated } from "@/frame/DataTable";
import { search, useStateFilter } from "@/frame/filters";
import { workflowLink } from "@/resources/operate";
import { ResourceList } from "@/frame/ResourceList";
import { JsonPanel, ResourcePage, useId } from "@/frame/ResourcePage";
import { useTabs } from "@/shell/tabs";
import { Page, Panel } from "@/ui/Page";
import { Empty } from "@/ui/states";
import { Tags } from "@/ui/Tag";
import { Sub } from "@/ui/text";
import { StartRun } from "./StartRun";
import { StepGraph } from "./StepGraph";
import { runColumns, runLink } from "./workflow";

export function Workflows() {
  const create = useCan()("workflows:write") && (
    <Button component={Link} to="/new-workflow" leftSection={<IconPlus size={16} />}>
      New workflow
    </Button>
  );
  return (
    <Page
      title="Workflows"
      lead="Processes of moves, approvals and tasks, which are undone if a step fails."
      actions={create}
      tabs={useTabs("/workflows")}
    >
      <ResourceList
        at="/api/v1/workflows"
        link={(w) => workflowLink(w.key)}
        filters={[search]}
        columns={[
          {
            label: "Workflow",
            width: "60%",
            cell: (w) => (
              <>
                {w.key}
                <Sub>{w.description}</Sub>
              </>
            ),
          },
          { label: "Steps", cell: (w) => w.steps.length },
          { label: "Version", wide: true, cell: (w) => w.version },
          updated,
        ]}
        empty={
          <Empty icon={IconRoute} title="No workflows yet">
            Define the steps once, and each run takes them with the rights of whoever starts it.
          </Empty>
        }
      />
    </Page>
  );
}

const noRuns = (
  <Empty icon={IconRoute} title="No runs yet">
    Start one from a workflow's page.
  </Empty>
);

export function WorkflowRuns() {
  return (
    <Page title="Workflow runs" lead="What is under way, and how the others ended." tabs={useTabs("/workflows")}>
      <ResourceList
        at="/api/v1/workflow-runs"
        link={runLink}
        filters={[
          { name: "workflow", label: "Workflow", kind: "workflow" },
          useStateFilter("workflow_run"),
          { name: "started_by", label: "Starter", kind: "caller" },
          { name: "project_id", label: "Project", kind: "project" },
        ]}
        columns={runColumns}
        empty={noRuns}
      />
    </Page>
  );
}

export function WorkflowPage() {
  const can = useCan();
  const path = { key: useId() };
  const here = place("/api/v1/workflows/{key}", path);
  const workflow = useResource(here);
  const { key, description, steps, input_fields } = workflow;
  return (
    <ResourcePage
      place={here}
      resource={workflow}
      write="workflows:write"
      parent={{ label: "Workflows", to: "/workflows" }}
      title={key}
      lead={description}
      actions={
        <>
          <Button component={Link} to="edit" variant="default">
            Edit
          </Button>
          <ConfirmButton
            label="Delete"
            title="Delete this workflow?"
            run={() => remove(here.at, { path })}
            done="Workflow deleted"
            leaveTo="/workflows"
          >
            {key} can be deleted only if it has never run, and no other workflow runs it.
          </ConfirmButton>
        </>
      }
      tools={can("workflow_runs:write") && <StartRun of={workflow} />}
      facts={[["Input", input_fields.length > 0 && <Tags values={input_fields} />]]}
      aside={<JsonPanel title="Definition" value={{ description, steps }} />}
    >
      <Panel title="Steps">
        <StepGraph steps={steps} />
      </Panel>
      {can("workflow_runs:read") && (
        <ResourceList
          at="/api/v1/workflow-runs"
          query={{ workflow: key, limit: 10 }}
          title="Runs"
          link={runLink}
          columns={runColumns}
          empty={noRuns}
        />
      )}
    </ResourcePage>
  );
}
