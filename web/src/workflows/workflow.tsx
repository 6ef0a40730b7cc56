// What the pages about workflows, runs and tasks share.
import type { StepProgress, WorkflowRun } from "@/api/schema";
import type { Column } from "@/frame/DataTable";
import { Actor } from "@/frame/names";
import { State, Tag, type Tone, toneOf } from "@/ui/Tag";
import { Sub } from "@/ui/text";
import { Time } from "@/ui/Time";
import { words } from "@/ui/words";

type StepState = StepProgress["state"];

const stepTones: Partial<Record<StepState, Tone>> = {
  pending: "gray",
  skipped: "gray",
  completed: "green",
  compensated: "amber",
};

export const toneOfStep = (state: StepState) => stepTones[state] ?? toneOf(state);

export function StepTag({ state }: { state: StepState }) {
  return (
    <Tag tone={toneOfStep(state)} dot>
      {words(state)}
    </Tag>
  );
}

export const Starter = ({ of }: { of: WorkflowRun }) => (
  <Actor of={{ actor_type: of.starter_type, actor_id: of.started_by }} />
);

/** Where a run stands, in a line. */
export function gist({ failure, steps, undoes_run_id }: WorkflowRun) {
  if (undoes_run_id) return "Undoes a completed child run";
  if (failure) return failure.step_id ? `${failure.step_id} failed: ${words(failure.code).toLowerCase()}` : "Cancelled";
  const open = steps.filter(({ state }) => ["running", "waiting", "retrying"].includes(state)).map(({ id }) => id);
  const done = `${steps.filter(({ state }) => state === "completed").length} of ${steps.length} steps`;
  return open.length ? `${done} · at ${open.join(", ")}` : done;
}

export const runLink = ({ id }: { id: string }) => `/workflow-runs/${id}`;

export const runColumns: Column<WorkflowRun>[] = [
  {
    label: "Run",
    width: "40%",
    cell: (run) => (
      <>
        {run.workflow}
        <Sub>{gist(run)}</Sub>
      </>
    ),
  },
  { label: "State", cell: (run) => <State state={run.state} /> },
  { label: "Started by", wide: true, cell: (run) => <Starter of={run} /> },
  { label: "Started", wide: true, cell: (run) => <Time at={run.created_at} /> },
];
