package workflows

import (
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

func onTaskMove(tx *gate.Tx, t *Task, move gate.AllowedMove) error {
	t.Comment, t.Result = text.OrNil(move.Rationale), move.Input
	if t.State != TaskCancelled {
		wakeups.Add(tx.SQL, t.RunID, tx.Now())
	}
	return nil
}

// ListTasks pages through the tasks that are assigned to the caller.
func (s *Service) ListTasks(ctx context.Context, f TaskFilter) (page.Page[*Task], error) {
	return s.tasks.List(ctx, f.Request, f.apply)
}

// UpdateTask lets its assignee hand a task over.
func (s *Service) UpdateTask(ctx context.Context, id uuid.UUID, in TaskUpdate) (*Task, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Task, error) {
		return s.tasks.Update(tx, id, func(t *Task) error {
			if !in.AssigneeID.Sent {
				return nil
			}
			return s.assign(tx, t, in.AssigneeID.Value)
		})
	})
}

func (s *Service) assign(tx *gate.Tx, t *Task, assignee uuid.UUID) error {
	if t.State != TaskOpen {
		return fault.NotEditable.New("The task is %s, so it cannot be given to someone else.", t.State)
	}
	if assignee == t.AssigneeID {
		return nil
	}
	t.AssigneeID = assignee
	wakeups.Add(tx.SQL, t.RunID, tx.Now()) // its step shows the assignee
	if _, err := s.Callers.Locate(tx, "assignee_id", assignee); err != nil {
		return err
	}
	return refs.WarnOfHandover(tx, s.Subjects, &t.Warnings, "assignee_id", assignee, t.Place(), ReadTasks, WriteTasks)
}

// Reassign gives a task to someone else when its assignee cannot. It goes by the run, because the caller does not see
// the task.
func (s *Service) Reassign(ctx context.Context, id uuid.UUID, in Reassignment) (*WorkflowRun, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*WorkflowRun, error) {
		run, err := s.runs.Lock(tx, id)
		if err != nil {
			return nil, err
		}
		action := gate.CustomAction{
			EventType: trail.EntityUpdated, EventName: "workflow_run.task_reassigned", Permission: ManageRuns,
		}
		err = s.runs.Do(tx, run, action, func(e *trail.Entry) { e.Note("assignee_id", in.AssigneeID) })
		if err != nil {
			return nil, err
		}
		step := run.awaiting(in.TaskID)
		if step == nil {
			return nil, fault.Invalid("task_id", "names no task that the run is waiting for")
		}
		step.AssigneeID = &in.AssigneeID
		saveProgress(tx.SQL, run)
		deriveRun(tx, run)
		return run, tx.Cascade(func() error {
			task, err := s.tasks.Update(tx, in.TaskID, func(t *Task) error { return s.assign(tx, t, in.AssigneeID) })
			if err == nil {
				run.Warnings = task.Warnings
			}
			return err
		})
	})
}

func (r *WorkflowRun) awaiting(task uuid.UUID) *Execution {
	for _, e := range r.executions() {
		if e.State == StepWaiting && e.TaskID != nil && *e.TaskID == task {
			return e
		}
	}
	return nil
}
