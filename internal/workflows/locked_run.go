package workflows

import (
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/clock"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/workflows/definition"
)

// position names a step of a run, or its compensation.
type position struct {
	step int
	undo bool
}

func (r *WorkflowRun) executions() iter.Seq2[position, *Execution] {
	return func(yield func(position, *Execution) bool) {
		for i := range r.Progress {
			step := &r.Progress[i]
			if !yield(position{i, false}, &step.Execution) ||
				(step.Compensation != nil && !yield(position{i, true}, step.Compensation)) {
				return
			}
		}
	}
}

// lockedRun is a run that one transaction is working on. Its methods are called inside Tx.Cascade.
type lockedRun struct {
	*Service
	tx      *gate.Tx
	run     *WorkflowRun
	steps   []definition.Step
	changed bool
}

func (s *Service) lockRun(tx *gate.Tx, id uuid.UUID) (t *lockedRun, err error) {
	t = &lockedRun{Service: s, tx: tx}
	if t.run, err = s.runs.Lock(tx, id); err != nil {
		return nil, err
	}
	t.steps, err = s.stepsOf(tx, pin{t.run.WorkflowID, t.run.WorkflowVersion})
	return t, err
}

func (t *lockedRun) save() {
	if t.changed {
		saveProgress(t.tx.SQL, t.run)
	}
}

func (t *lockedRun) execution(p position) *Execution {
	if p.undo {
		return t.run.Progress[p.step].Compensation
	}
	return &t.run.Progress[p.step].Execution
}

// reverses reports whether a compensation is the undoing of the step's own child run.
func (t *lockedRun) reverses(p position) bool { return p.undo && t.steps[p.step].Compensate == nil }

func (t *lockedRun) action(p position) definition.Action {
	if t.reverses(p) {
		return definition.Action{Type: definition.Workflow}
	}
	if p.undo {
		return t.steps[p.step].Undo()
	}
	return t.steps[p.step].Do()
}

func (t *lockedRun) resolve(p position) (definition.Resolved, error) {
	return t.action(p).Resolve(fmt.Sprintf("steps[%d]", p.step), definition.NewInput(t.run.GivenInput))
}

// note records what happened to a step. The entry has nothing that was made of the input.
func (t *lockedRun) note(p position, event string) {
	what, e := "step", t.execution(p)
	if p.undo {
		what = "compensation"
	}
	entry := t.runs.Entry(t.run, trail.SystemEvent, "workflow_run."+what+"_"+event)
	entry.Note("step_id", t.run.Progress[p.step].ID)
	entry.Note("attempt", e.Attempts)
	if event == "failed" {
		entry.Success, entry.FailureReason = false, &e.Error.Code
		entry.Note("retry_at", e.ResumeAt)
	}
	t.tx.Record(entry)
	t.changed = true
}

// now is later than the end of every step so far, whatever other servers' clocks say: steps are undone in that order.
func (t *lockedRun) now() time.Time {
	now := t.tx.Now()
	for _, e := range t.run.executions() {
		if e.FinishedAt != nil && !now.After(*e.FinishedAt) {
			now = e.FinishedAt.Add(clock.Resolution)
		}
	}
	return now
}

// begin starts a step's next attempt.
func (t *lockedRun) begin(p position) error {
	e := t.execution(p)
	a := t.action(p)
	now := t.now()
	*e = Execution{
		Type: e.Type, Title: e.Title, Target: e.Target, To: e.To, State: StepRunning, Attempts: e.Attempts + 1,
		StartedAt: &now, Error: e.Error,
	}
	e.TimeoutAt = later(now, a.TimeoutSeconds)
	t.note(p, "started")
	if a.Type != definition.Wait {
		return nil
	}
	resolved, err := t.resolve(p)
	e.State, e.ResumeAt = StepWaiting, resolved.Until
	if e.ResumeAt == nil {
		e.ResumeAt = later(now, a.Seconds)
	}
	return err
}

// later is nil for no seconds.
func later(from time.Time, seconds int) *time.Time {
	if seconds == 0 {
		return nil
	}
	return new(from.Add(time.Duration(seconds) * time.Second))
}

func (t *lockedRun) wait(p position) {
	t.execution(p).State = StepWaiting
	t.note(p, "waiting")
}

func (t *lockedRun) waitForApproval(p position, approval uuid.UUID) {
	t.execution(p).ApprovalID = &approval
	awaitApproval(t.tx.SQL, t.run.ID, approval)
	t.wait(p)
}

// complete ends a step whose effect came about at a given time.
func (t *lockedRun) complete(p position, at time.Time) {
	e := t.execution(p)
	if at.Before(*e.StartedAt) {
		at = *e.StartedAt
	}
	e.State = StepCompleted
	e.FinishedAt = &at
	e.ResumeAt = nil
	e.Error = nil
	if p.undo {
		t.run.Progress[p.step].State = StepCompensated
	}
	t.note(p, "completed")
}

// The codes of a step's error that are not refusals of the gate.
const (
	codeTimeout            = "timeout"
	codeTaskFailed         = "task_failed"
	codeNoAssignee         = "no_assignee"
	codeStarterGone        = "starter_gone"
	codeChildFailed        = "child_failed"
	codeCompensationFailed = "compensation_failed"
	codeRejected           = "approval_rejected"
	codeChildCancelled     = "child_cancelled"
)

// finalCodes are not retried: people are not asked again once they have said no, at whatever depth.
var finalCodes = []string{codeRejected, "approval_cancelled", codeChildCancelled, codeCompensationFailed}

// fail ends an attempt, and with the last one the step.
func (t *lockedRun) fail(p position, code, detail string) {
	e := t.execution(p)
	a := t.action(p)
	now := t.now()
	e.Error = &StepError{code, text.OrNil(detail)}
	e.TimeoutAt = nil
	e.ResumeAt = nil
	if e.Attempts > a.Retries || slices.Contains(finalCodes, code) {
		e.State, e.FinishedAt = StepFailed, &now
	} else {
		e.State, e.ResumeAt = StepRetrying, new(now.Add(a.RetryDelay(e.Attempts)))
	}
	t.note(p, "failed")
}
