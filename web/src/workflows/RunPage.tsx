import { Group, Text } from "@mantine/core";
import { Link } from "react-router";
import { post } from "@/api/client";
import { useCan, useMe } from "@/api/me";
import { place, useEdited, useResource } from "@/api/queries";
import type { Execution, WorkflowRun } from "@/api/schema";
import { Value } from "@/forms/Changes";
import { TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { DataTable } from "@/frame/DataTable";
import { Ref } from "@/frame/names";
import { RefField } from "@/frame/pickers";
import { ResourcePage, useId } from "@/frame/ResourcePage";
import { Name, Sentence } from "@/resources/Name";
import { workflowLink } from "@/resources/operate";
import { DialogButton } from "@/ui/dialog";
import { Facts, More, Panel } from "@/ui/Page";
import { Notice } from "@/ui/states";
import { State } from "@/ui/Tag";
import { Dim, Sub } from "@/ui/text";
import { Time } from "@/ui/Time";
import { words } from "@/ui/words";
import { StepGraph } from "./StepGraph";
import { gist, runLink, Starter, StepTag } from "./workflow";

interface Row extends Execution {
  key: string;
  name: string;
}

/** The steps in their order, and then the compensations in the order that they were begun. */
function rowsOf({ steps }: WorkflowRun): Row[] {
  const undoing = steps.flatMap(({ id, compensation }) =>
    compensation?.started_at ? [{ ...compensation, key: `undo/${id}`, name: `Undo ${id}` }] : [],
  );
  return [
    ...steps.map((step) => ({ ...step, key: step.id, name: step.id })),
    ...undoing.toSorted((a, b) => Date.parse(a.started_at ?? "") - Date.parse(b.started_at ?? "")),
  ];
}

function Reassign({ run, task }: { run: WorkflowRun; task: string }) {
  return (
    <DialogButton label="Reassign" title="Give this task to someone else" size="compact-xs">
      <Form
        initial={{ assignee_id: "" }}
        submit={(body) =>
          post("/api/v1/workflow-runs/{id}/reassign", { path: { id: run.id }, body: { ...body, task_id: task } })
        }
        action="Reassign"
        done="Reassigned"
      >
        {(field) => (
          <RefField
            {...field.assignee_id}
            kind="caller"
            able={{ permissions: "tasks:read,tasks:write" }}
            label="Assignee"
            first
          />
        )}
      </Form>
    </DialogButton>
  );
}

/** What a step waits for, or went by. */
function Awaited({ run, row }: { run: WorkflowRun; row: Row }) {
  const me = useMe();
  const manages = useCan()("workflow_runs:manage");
  const { task_id, assignee_id, approval_id, run_id, resume_at, state } = row;
  const assignee = assignee_id && <Ref kind="caller" id={assignee_id} />;
  return (
    <Group gap="2px 8px">
      {task_id && (me.id === assignee_id || me.id === run.started_by) ? (
        <Link className="link" to={`/tasks/${task_id}`}>
          Task of {assignee}
        </Link>
      ) : (
        assignee
      )}
      {task_id && state === "waiting" && manages && <Reassign run={run} task={task_id} />}
      {approval_id && <More to={`/approvals/${approval_id}`}>Approval</More>}
      {run_id && <More to={runLink({ id: run_id })}>Child run</More>}
      {resume_at && (
        <Dim>
          {state === "retrying" ? "Tries again" : "Ends"} <Time at={resume_at} />
        </Dim>
      )}
    </Group>
  );
}

/** A path names a resource by its id, or an entity by its service, its type and its own id. */
function Target({ path, to }: { path: string; to: string }) {
  const [, collection = "", ...key] = path.replace(/^\/api\/v1/, "").split("/");
  if (collection === "entity-states") return `Move ${key.slice(2).map(decoded).join("/")} to ${to}`;
  return (
    <>
      Move <Name id={key.join("/").toLowerCase()} /> to {words(to).toLowerCase()}
    </>
  );
}

/** A target may be only partly escaped. */
function decoded(segment: string) {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

function Steps({ run }: { run: WorkflowRun }) {
  return (
    <DataTable
      rows={rowsOf(run)}
      rowKey={(row) => row.key}
      columns={[
        {
          label: "Step",
          width: "45%",
          cell: ({ name, title, target, to, type, error }) => (
            <>
              {title ? <Sentence>{title}</Sentence> : name}
              <Sub>{target ? <Target path={target} to={to ?? ""} /> : words(type)}</Sub>
              {error && (
                <Text size="xs" c="var(--red)" className="prose">
                  <Sentence>{error.detail ?? words(error.code)}</Sentence>
                </Text>
              )}
            </>
          ),
        },
        {
          label: "State",
          cell: ({ state, attempts }) => (
            <>
              <StepTag state={state} />
              {attempts > 1 && <Sub>Attempt {attempts}</Sub>}
            </>
          ),
        },
        { label: "With", cell: (row) => <Awaited run={run} row={row} /> },
        { label: "Ended", wide: true, cell: ({ finished_at }) => finished_at && <Time at={finished_at} /> },
      ]}
    />
  );
}

/** It follows the run, since steps go on completing while the dialog is open. */
function Cancel({ id }: { id: string }) {
  const run = useEdited(place("/api/v1/workflow-runs/{id}", { id }));
  const completed = run.steps.filter(({ state }) => state === "completed");
  // A child run undoes its own steps, and an approval or a wait leaves nothing to undo.
  const undone = completed.filter(({ compensation, type }) => compensation !== null || type === "workflow");
  const kept = completed.filter(({ compensation, type }) => !compensation && ["transition", "task"].includes(type));
  const listed = (steps: typeof completed) => steps.map((step) => step.id).join(", ");
  return (
    <Form
      initial={{ rationale: "" }}
      submit={({ rationale }) =>
        post("/api/v1/workflow-runs/{id}/transitions", {
          path: { id: run.id },
          body: { to: "compensating", rationale },
        })
      }
      action={undone.length > 0 ? "Cancel and undo" : "Cancel it"}
      danger
    >
      {(field) => (
        <>
          <Text size="sm">
            Its open tasks and approvals are cancelled.
            {undone.length > 0 && ` These steps are undone, latest first: ${listed(undone)}.`}
          </Text>
          {kept.length > 0 && (
            <Notice tone="amber">These steps have no way to be undone, and stay in effect: {listed(kept)}.</Notice>
          )}
          <TextField {...field.rationale} label="Rationale" description="Kept in the audit trail." lines={2} first />
        </>
      )}
    </Form>
  );
}

export function RunPage() {
  const can = useCan();
  const me = useMe();
  const here = place("/api/v1/workflow-runs/{id}", { id: useId() });
  const run = useResource(here);
  return (
    <ResourcePage
      place={here}
      resource={run}
      write="workflow_runs:write"
      parent={{ label: "Workflow runs", to: "/workflow-runs" }}
      title={run.workflow}
      lead={gist(run)}
      badges={<State state={run.state} />}
      actions={
        run.state === "running" &&
        (run.started_by === me.id || can("workflow_runs:manage")) && (
          <DialogButton label="Cancel the run" c="var(--red)">
            <Cancel id={run.id} />
          </DialogButton>
        )
      }
      facts={[
        ["Workflow", <More to={workflowLink(run.workflow)}>{`${run.workflow}, version ${run.workflow_version}`}</More>],
        ["Started by", <Starter of={run} />],
        ["Project", run.project_id && <Ref kind="project" id={run.project_id} />],
        ["Part of", run.parent_id && <More to={runLink({ id: run.parent_id })}>Its parent run</More>],
        [
          "Effects",
          can("audit:read") && (
            <More to={`/audit?correlation_id=${encodeURIComponent(run.correlation_id)}`}>In the audit trail</More>
          ),
        ],
      ]}
      aside={
        run.input &&
        Object.keys(run.input).length > 0 && (
          <Panel title="Input">
            <Facts
              facts={Object.entries(run.input).map(([name, value]) => [
                words(name),
                <Value field="input" value={value} />,
              ])}
            />
          </Panel>
        )
      }
    >
      {run.state === "failed" && (
        <Notice tone="amber">A step could not be undone, so it and those before it are still in effect.</Notice>
      )}
      {!run.input && (
        <Notice>
          The run acts on something that you cannot see, so its input and the details of its steps are withheld.
        </Notice>
      )}
      <Panel title="Progress">
        <StepGraph steps={run.steps} />
      </Panel>
      <Panel title="Steps" flush>
        <Steps run={run} />
      </Panel>
    </ResourcePage>
  );
}
