package workflows

import (
	"slices"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/workflows/definition"
)

// WorkflowRun is seen by those who see its workspace and project. What it acts on may be
// elsewhere, so its input and all that is made of it stay out of its entries; see show.
type WorkflowRun struct {
	gate.Meta
	gate.Lifecycle[RunState]
	Workflow        text.Key         `json:"workflow"`
	WorkflowVersion int64            `json:"workflow_version"`
	WorkspaceID     uuid.UUID        `json:"workspace_id"`
	ProjectID       *uuid.UUID       `json:"project_id"`
	ParentID        *uuid.UUID       `json:"parent_id" doc:"The run that this is a step of."`
	UndoesRunID     *uuid.UUID       `json:"undoes_run_id" doc:"The completed child run whose steps this one undoes, because their parent was turned back."`
	StartedBy       uuid.UUID        `json:"started_by"`
	StarterType     access.ActorType `json:"starter_type"`
	CorrelationID   string           `json:"correlation_id" audit:"fresh" doc:"That of every entry which its steps make: the X-Correlation-ID that started it, or else its id."`
	InputSHA256     string           `json:"input_sha256" audit:"fresh" doc:"Of the input's compact JSON. It stands for the input in the audit trail."`
	Failure         *RunFailure      `json:"failure" doc:"Why it did not complete."`

	Input *jsonx.Object  `json:"input" db:"-" audit:"-" doc:"Null, like the steps' titles, targets and error details, if it is withheld from you."`
	Steps []StepProgress `json:"steps" db:"-" audit:"-" doc:"They change without a new version."`

	WorkflowID   uuid.UUID      `json:"-"`
	StarterKey   *uuid.UUID     `json:"-"`
	RequestedFor []text.Email   `json:"-"`
	Depth        int            `json:"-"`
	GivenInput   jsonx.Object   `json:"-"`
	Progress     []StepProgress `json:"-"`
	Warnings     fault.Warnings `json:"warnings,omitempty" db:"-" audit:"-" doc:"Only in the answer to a change that gives a task to someone who cannot see it or act on it."`
	// Pinned has the version of every workflow in the run's tree, as it was when the topmost run started.
	Pinned map[text.Key]pin `json:"-"`
	// Targets are the paths that its steps name, and those of its parents and children.
	Targets []string `json:"-"`

	// undoing says, while it is being started, that it is a compensation or a part of one.
	undoing bool
}

type pin struct {
	ID      uuid.UUID `json:"id"`
	Version int64     `json:"version"`
}

// RunFailure is what turned a run back.
type RunFailure struct {
	StepID *text.Key `json:"step_id" doc:"Null if the run was cancelled, or its parent's step ran out of time."`
	Code   string    `json:"code" doc:"That of the step's error, or else cancelled or timeout."`
}

// StepProgress is one step of a run.
type StepProgress struct {
	ID    text.Key   `json:"id"`
	After []text.Key `json:"after"`
	Execution
	Compensation *Execution `json:"compensation"`
}

// Execution is how a step, or its compensation, has gone. Its ids are those of the latest attempt.
type Execution struct {
	Type   definition.StepType `json:"type"`
	State  StepState           `json:"state"`
	Title  *text.Name          `json:"title"`
	Target *string             `json:"target"`
	To     *text.Key           `json:"to"`

	Attempts   int        `json:"attempts"`
	StartedAt  *time.Time `json:"started_at"`
	FinishedAt *time.Time `json:"finished_at"`
	ResumeAt   *time.Time `json:"resume_at" doc:"When a wait ends, or the next attempt starts."`
	TimeoutAt  *time.Time `json:"timeout_at"`
	Error      *StepError `json:"error" doc:"Why the last attempt failed."`

	TaskID     *uuid.UUID `json:"task_id"`
	AssigneeID *uuid.UUID `json:"assignee_id"`
	ApprovalID *uuid.UUID `json:"approval_id" doc:"The step's own, or one that a policy demands for it."`
	RunID      *uuid.UUID `json:"run_id" doc:"The child run."`
}

// StepError is why an attempt failed.
type StepError struct {
	Code   string  `json:"code" doc:"The gate's refusal, or one of the workflow's own."`
	Detail *string `json:"detail"`
}

// Label implements gate.Record.
func (r *WorkflowRun) Label() string { return string(r.Workflow) }

// Place implements gate.Record.
func (r *WorkflowRun) Place() access.Place {
	return access.Place{Workspace: r.WorkspaceID, Project: ids.Of(r.ProjectID)}
}

// permit is the kind's Permit. Cancelling has others' rights undo steps, so it is not for every member.
func (r *WorkflowRun) permit(caller *access.Caller, a *gate.Action) error {
	if caller.ID != r.StartedBy && !caller.Can(ManageRuns) {
		return fault.Forbidden.New("Only the run's starter, or someone with the permission %s, can cancel it.",
			ManageRuns.Name)
	}
	if a.Entry.TransitionName != nil && RunState(*a.Entry.ToState) != Compensating {
		return fault.Forbidden.New("Only the server ends a run. To cancel it, move it to %q.", Compensating)
	}
	return nil
}

// describe is the kind's Describe. An approval to start a run is for exactly these definitions and this input.
// A compensation, and whatever else a caller does to a run, helps to wind it up, which a closed project must not stop.
func (r *WorkflowRun) describe(a *gate.Action) {
	if a.Verb == gate.Creates {
		a.Input = r.GivenInput
		a.Terms = r.Pinned
		a.Final = r.undoing
	} else {
		a.Final = true
	}
}

func deriveRun(tx *gate.Tx, r *WorkflowRun) {
	r.AllowedTransitions = slices.DeleteFunc(r.AllowedTransitions, func(to RunState) bool { return to != Compensating })
	r.show(tx.Caller.ID == r.StartedBy || len(r.Targets) == 0)
}

// show fills in the input and the steps, with or without what could name a target.
func (r *WorkflowRun) show(details bool) {
	r.Input, r.Steps = &r.GivenInput, r.Progress
	if details {
		return
	}
	r.Input, r.Steps = nil, slices.Clone(r.Progress)
	for i := range r.Steps {
		step := &r.Steps[i]
		step.Execution = step.withheld()
		if step.Compensation != nil {
			step.Compensation = new(step.Compensation.withheld())
		}
	}
}

func (e Execution) withheld() Execution {
	e.Title = nil
	e.Target = nil
	e.To = nil
	if e.Error != nil {
		e.Error = &StepError{Code: e.Error.Code}
	}
	return e
}

// NewWorkflowRun asks for one.
type NewWorkflowRun struct {
	Workflow    text.Key     `json:"workflow" doc:"The key. The run stays on the latest version as it is now."`
	Input       jsonx.Object `json:"input,omitempty" doc:"Up to 64 KiB."`
	WorkspaceID *uuid.UUID   `json:"workspace_id,omitempty" doc:"The project's, or else the default workspace, if absent."`
	ProjectID   *uuid.UUID   `json:"project_id,omitempty" doc:"Only those who see the project then see the run and its approvals."`
}

// Reassignment gives an open task of a run to someone else.
type Reassignment struct {
	TaskID     uuid.UUID `json:"task_id"`
	AssigneeID uuid.UUID `json:"assignee_id"`
}

// WorkflowRunFilter narrows the list of runs.
type WorkflowRunFilter struct {
	page.Request
	Workflow    *text.Key  `query:"workflow"`
	State       *RunState  `query:"state"`
	StartedBy   *uuid.UUID `query:"started_by"`
	ParentID    *uuid.UUID `query:"parent_id"`
	WorkspaceID *uuid.UUID `query:"workspace_id"`
	ProjectID   *uuid.UUID `query:"project_id"`
}
