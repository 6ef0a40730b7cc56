package workflows

import (
	"slices"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// Task is seen by its assignee and by the starter of its run, wherever the run is, and by nobody else.
type Task struct {
	gate.Meta
	gate.Lifecycle[TaskState]
	RunID       uuid.UUID      `json:"run_id"`
	Workflow    text.Key       `json:"workflow"`
	StepID      text.Key       `json:"step_id"`
	Title       text.Name      `json:"title"`
	Description *string        `json:"description"`
	AssigneeID  uuid.UUID      `json:"assignee_id" doc:"A member, a key or an agent."`
	RequestedBy uuid.UUID      `json:"requested_by" doc:"The run's starter."`
	DueAt       *time.Time     `json:"due_at" audit:"fresh"`
	Overdue     bool           `json:"overdue" db:"-" audit:"-" doc:"It is open, and past its due time."`
	Comment     *string        `json:"comment" doc:"The rationale of the move that ended it."`
	Result      jsonx.Object   `json:"result" doc:"The input of the move that ended it."`
	Warnings    fault.Warnings `json:"warnings,omitempty" db:"-" audit:"-" doc:"Only in the answer to a change that gives it to someone who cannot see it or act on it."`
}

// Label implements gate.Record.
func (t *Task) Label() string { return string(t.Title) }

// Place implements gate.Record.
func (t *Task) Place() access.Place { return access.Place{ACL: t.ID} }

func (t *Task) acl() access.Limit { return access.Limit{t.AssigneeID, t.RequestedBy} }

// permit is the kind's Permit. The starter only watches, or they could pass a check that is meant for someone else.
func (t *Task) permit(caller *access.Caller, a *gate.Action) error {
	if caller.ID != t.AssigneeID {
		return fault.Forbidden.New("Only the task's assignee can end it or hand it over.")
	}
	if a.Entry.TransitionName != nil && TaskState(*a.Entry.ToState) == TaskCancelled {
		return fault.Forbidden.New("A task is cancelled only with its run. Complete it, or move it to %q.", TaskFailed)
	}
	return nil
}

func deriveTask(tx *gate.Tx, t *Task) {
	t.AllowedTransitions = slices.DeleteFunc(t.AllowedTransitions, func(to TaskState) bool { return to == TaskCancelled })
	t.Overdue = t.State == TaskOpen && t.DueAt != nil && tx.Now().After(*t.DueAt)
}

// TaskUpdate hands a task over.
type TaskUpdate struct {
	AssigneeID jsonx.Patch[uuid.UUID] `json:"assignee_id,omitzero"`
}

// TaskFilter narrows the list of the caller's tasks.
type TaskFilter struct {
	page.Request
	page.Search
	State *TaskState `query:"state"`
	RunID *uuid.UUID `query:"run_id"`
}
