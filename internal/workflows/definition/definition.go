// Package definition reads what a workflow says: it checks its steps, and fills in their references
// to a run's input. Everything in it is a pure function.
package definition

import (
	"cmp"
	"fmt"
	"iter"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/kernel/approval"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
)

// StepType says what a step does.
type StepType string

// The types.
const (
	Task       StepType = "task"
	Transition StepType = "transition"
	Approval   StepType = "approval"
	Wait       StepType = "wait"
	Workflow   StepType = "workflow"
)

// Schema implements huma.SchemaProvider.
func (StepType) Schema(huma.Registry) *huma.Schema {
	return jsonx.Enum(Task, Transition, Approval, Wait, Workflow)
}

// WorkflowDefinition is the steps of a workflow.
type WorkflowDefinition struct {
	Description *string `json:"description" required:"false" maxLength:"10000"`
	Steps       []Step  `json:"steps" minItems:"1" maxItems:"100"`
}

// Step is an action that starts once others have completed.
type Step struct {
	ID    text.Key   `json:"id" doc:"Unique in the workflow."`
	After []text.Key `json:"after" required:"false" maxItems:"100" doc:"The steps that must complete first."`
	Action
	Compensate *Compensation `json:"compensate,omitzero" doc:"Undoes the step if the run fails or is cancelled after it."`
}

// Compensation is an action whose type and target are its step's, unless it names others.
type Compensation struct {
	ID    text.Key   `json:"id,omitzero" doc:"Its title, if it has none."`
	After []text.Key `json:"after,omitempty" maxItems:"0" doc:"Always empty: steps are undone latest first."`
	Action
}

// Action is what a step or its compensation does. Each type has some of the fields.
type Action struct {
	Type  StepType `json:"type,omitzero" doc:"Required, except in compensate."`
	Title Template `json:"title,omitzero" doc:"Shown to a task's assignee and to approvers. The id if absent."`

	Target    Template     `json:"target,omitzero" doc:"transition: the path of the resource, as /projects/<id>."`
	To        Template     `json:"to,omitzero" doc:"transition: the state to move to."`
	From      Template     `json:"from,omitzero" doc:"transition: move only from this state."`
	Rationale Template     `json:"rationale,omitzero" doc:"transition: why, for its audit entry."`
	Input     jsonx.Object `json:"input,omitzero" doc:"transition: the move's input. workflow: the child run's."`

	Description Template  `json:"description,omitzero" doc:"task: what to do."`
	Assignee    Template  `json:"assignee,omitzero" doc:"task: the id of a member, key or agent. The starter if there is neither this nor slot."`
	Slot        *RoleSlot `json:"slot,omitzero" doc:"task: it goes to whoever holds this slot."`
	DueSeconds  int       `json:"due_seconds,omitzero" minimum:"1" maximum:"31536000" doc:"task: it is due this long after it opens."`
	DueAt       Template  `json:"due_at,omitzero" doc:"task: it is due at this time."`

	Approval *approval.Requirements `json:"approval,omitzero" doc:"approval: who must approve. Any one member if absent."`

	Seconds int      `json:"seconds,omitzero" minimum:"1" maximum:"31536000" doc:"wait: how long."`
	Until   Template `json:"until,omitzero" doc:"wait: the time that it ends."`

	Workflow text.Key `json:"workflow,omitzero" doc:"workflow: the key of the child."`

	TimeoutSeconds    int `json:"timeout_seconds,omitzero" minimum:"1" maximum:"31536000" doc:"An attempt that has waited this long fails."`
	Retries           int `json:"retries,omitzero" minimum:"0" maximum:"20" doc:"How many more attempts follow one that fails."`
	RetryDelaySeconds int `json:"retry_delay_seconds,omitzero" minimum:"1" maximum:"86400" doc:"The pause before the first retry: 10 if absent. It doubles, up to a day."`
}

// RoleSlot is a role at a client, or at one of its brands.
type RoleSlot struct {
	ClientID Template `json:"client_id"`
	BrandID  Template `json:"brand_id,omitzero"`
	RoleID   Template `json:"role_id"`
}

// Do returns what the step does, with its defaults.
func (s *Step) Do() Action {
	a := s.Action
	a.Title = cmp.Or(a.Title, Template(s.ID))
	return a
}

// Undo returns what compensates for the step, with its defaults. The step must have a compensation.
func (s *Step) Undo() Action {
	a := s.Compensate.Action
	a.Type = cmp.Or(a.Type, s.Type)
	a.Title = cmp.Or(a.Title, Template(s.Compensate.ID), Template("Undo "+s.ID))
	if a.Type == Transition && s.Type == Transition {
		a.Target = cmp.Or(a.Target, s.Target)
	}
	return a
}

// Actions yields every step's action and compensation, each after its place in the body.
func (d *WorkflowDefinition) Actions() iter.Seq2[string, Action] {
	return func(yield func(string, Action) bool) {
		for i := range d.Steps {
			step, place := &d.Steps[i], fmt.Sprintf("steps[%d]", i)
			if !yield(place, step.Do()) || (step.Compensate != nil && !yield(place+".compensate", step.Undo())) {
				return
			}
		}
	}
}

// Children lists the keys of the workflows that it runs.
func (d *WorkflowDefinition) Children() (keys []text.Key) {
	for _, a := range d.Actions() {
		if a.Type == Workflow {
			keys = append(keys, a.Workflow)
		}
	}
	return text.Distinct(keys)
}

// RetryDelay is the pause after an attempt that failed, counting from 1.
func (a Action) RetryDelay(attempt int) time.Duration {
	const usual, longest = 10, 24 * 60 * 60
	return time.Duration(min(int64(cmp.Or(a.RetryDelaySeconds, usual))<<(attempt-1), longest)) * time.Second
}

// Requirements are those of an approval step, which somebody must meet.
func (a Action) Requirements() (r approval.Requirements) {
	if a.Approval != nil {
		r = *a.Approval
	}
	if r.None() {
		r.MinimumApprovals = 1
	}
	return r
}
