import { IconListCheck } from "@tabler/icons-react";
import { useNavigate } from "react-router";
import { get, patch } from "@/api/client";
import { useCan, useMe } from "@/api/me";
import { place, useGet, useResource } from "@/api/queries";
import type { Task } from "@/api/schema";
import { JsonField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { useSeen } from "@/forms/seen";
import { type Column, created, DataTable } from "@/frame/DataTable";
import { search, useStateFilter } from "@/frame/filters";
import { useLifecycle } from "@/frame/machine";
import { Ref } from "@/frame/names";
import { RefField } from "@/frame/pickers";
import { ResourceList } from "@/frame/ResourceList";
import { JsonPanel, ResourcePage, useId } from "@/frame/ResourcePage";
import { useTabs } from "@/shell/tabs";
import { DialogButton } from "@/ui/dialog";
import { More, Page, Panel } from "@/ui/Page";
import { Empty } from "@/ui/states";
import { State, Tag } from "@/ui/Tag";
import { Prose, Sub } from "@/ui/text";
import { Time } from "@/ui/Time";
import { runLink } from "./workflow";

const link = ({ id }: Task) => `/tasks/${id}`;
const overdue = <Tag tone="red">Overdue</Tag>;

const title: Column<Task> = {
  label: "Task",
  width: "55%",
  cell: (task) => (
    <>
      {task.title}
      <Sub>
        {task.workflow} · from <Ref kind="caller" id={task.requested_by} />
      </Sub>
    </>
  ),
};
const due: Column<Task> = {
  label: "Due",
  cell: (task) =>
    task.due_at && (
      <>
        <Time at={task.due_at} /> {task.overdue && overdue}
      </>
    ),
};

const nothing = (
  <Empty icon={IconListCheck} title="Nothing waits for you">
    A task appears here when a workflow reaches a step that is yours.
  </Empty>
);

export function Tasks() {
  return (
    <Page title="My tasks" lead="The steps of workflows that wait for you." tabs={useTabs("/tasks")}>
      <ResourceList
        at="/api/v1/tasks"
        query={{ state: "open" }}
        link={link}
        filters={[search]}
        columns={[title, due, created]}
        empty={nothing}
      />
    </Page>
  );
}

export function AllTasks() {
  return (
    <Page title="All my tasks" lead="Those that have ended too." tabs={useTabs("/tasks")}>
      <ResourceList
        at="/api/v1/tasks"
        link={link}
        filters={[search, useStateFilter("task")]}
        columns={[title, { label: "State", cell: (task) => <State state={task.state} /> }, created]}
        empty={nothing}
      />
    </Page>
  );
}

/** For the home page: the caller's open tasks, if there are any. */
export function OpenTasks({ limit }: { limit: number }) {
  const tasks = useGet("/api/v1/tasks", { query: { state: "open", limit } }, useCan()("tasks:read")).data?.items ?? [];
  return (
    tasks.length > 0 && (
      <Panel title="Your tasks" aside={<More to="/tasks" />} flush>
        <DataTable rows={tasks} rowKey={(task) => task.id} link={link} columns={[title, due]} />
      </Panel>
    )
  );
}

function HandOver({ task }: { task: Task }) {
  const path = { id: task.id };
  const navigate = useNavigate();
  const overSeen = useSeen(task, {
    read: () => get("/api/v1/tasks/{id}", { path }),
    advice: "Hand it over again if you still want to.",
  });
  return (
    <Form
      initial={{ assignee_id: "" }}
      submit={(body) => overSeen((version) => patch("/api/v1/tasks/{id}", { path, body, version }))}
      then={() => navigate("/tasks", { flushSync: true })}
      action="Hand over"
      done="Handed over"
    >
      {(field) => (
        <RefField
          {...field.assignee_id}
          kind="caller"
          able={{ permissions: "tasks:read,tasks:write" }}
          except={task.assignee_id}
          label="Assignee"
          first
        />
      )}
    </Form>
  );
}

/** An assignee need not see the run, which may be in another team's project. */
function RunOf({ task: { run_id: id, workflow, step_id } }: { task: Task }) {
  const seen = useGet("/api/v1/workflow-runs/{id}", { path: { id } }, useCan()("workflow_runs:read")).isSuccess;
  const name = `${workflow}, step ${step_id}`;
  return seen ? <More to={runLink({ id })}>{name}</More> : name;
}

export function TaskPage() {
  const here = place("/api/v1/tasks/{id}", { id: useId() });
  const task = useResource(here);
  const mine = useMe().id === task.assignee_id;
  return (
    <ResourcePage
      place={here}
      resource={task}
      write="tasks:write"
      moving={{
        place: here,
        resource: mine ? task : { ...task, allowed_transitions: [] },
        machine: useLifecycle("task"),
        input: (_, input) => <JsonField {...input} label="Result" description="Optional, and kept with the task." />,
      }}
      parent={{ label: "My tasks", to: "/tasks" }}
      title={task.title}
      badges={task.overdue && overdue}
      actions={
        mine &&
        task.state === "open" && (
          <DialogButton label="Hand over" title="Give this task to someone else">
            <HandOver task={task} />
          </DialogButton>
        )
      }
      facts={[
        ["Assignee", <Ref kind="caller" id={task.assignee_id} />],
        ["Asked by", <Ref kind="caller" id={task.requested_by} />],
        ["Due", task.due_at && <Time at={task.due_at} />],
        ["Run", <RunOf task={task} />],
      ]}
      aside={<JsonPanel title="Result" value={task.result} />}
    >
      {task.description && (
        <Panel title="What to do">
          <Prose>{task.description}</Prose>
        </Panel>
      )}
      {task.comment && (
        <Panel title="Comment">
          <Prose>{task.comment}</Prose>
        </Panel>
      )}
    </ResourcePage>
  );
}
