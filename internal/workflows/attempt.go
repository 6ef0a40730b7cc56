package workflows

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/approval"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/revision"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/workflows/definition"
)

// attempt is one try at a step, which is made with the starter's rights.
type attempt struct {
	*Service
	position
	run    uuid.UUID
	number int
	// approval is the one that a policy asked for earlier in this attempt.
	approval *uuid.UUID
	action   definition.Action
	resolved definition.Resolved

	turn *lockedRun
}

var (
	// errOvertaken undoes an attempt that another server has made, or whose run was cancelled meanwhile.
	errOvertaken = errors.New("the step is no longer to be taken")

	noAssignee  = fault.Code{Name: codeNoAssignee, Status: http.StatusConflict}
	starterGone = fault.Code{Name: codeStarterGone, Status: http.StatusForbidden}
)

// launch makes an attempt. A refusal is the step's failure, and only what may pass by itself is an error.
func (s *Service) launch(ctx context.Context, run *WorkflowRun, a *attempt) error {
	err := a.make(ctx, run)
	switch {
	case err == nil || errors.Is(err, errOvertaken):
		return nil
	case fault.Unavailable.Matches(err) || errors.Is(err, gate.ErrSuspended) || ctx.Err() != nil:
		return err
	}
	refusal := fault.Public(err)
	if refusal.Code == fault.Internal {
		s.Log.ErrorContext(ctx, "a workflow step failed", "run_id", run.ID, "error", err)
	}
	_, err = gate.Write(ctx, s.gate, func(tx *gate.Tx) (*WorkflowRun, error) {
		return nil, tx.Cascade(func() error { return a.refused(tx, refusal) })
	})
	return err
}

func (a *attempt) refused(tx *gate.Tx, refusal *fault.Error) error {
	approval, _ := uuid.Parse(jsonx.ObjectOf(refusal.Facts).Text("approval_id")) // zero for any other refusal
	err := a.claimTurn(tx)
	switch {
	case errors.Is(err, errOvertaken):
		if approval != uuid.Nil && ids.Of(a.turn.execution(a.position).ApprovalID) != approval {
			return a.Approvals.Withdraw(tx, approval)
		}
		return nil
	case err != nil:
		return err
	case refusal.Code == gate.ApprovalRequired && approval != ids.Of(a.approval):
		a.turn.waitForApproval(a.position, approval)
	default:
		a.turn.fail(a.position, refusal.Code.Name, refusal.Detail)
	}
	a.turn.save()
	return nil
}

// claimTurn locks the run, and makes sure that this attempt is still what it needs. That is why no effect comes twice.
func (a *attempt) claimTurn(tx *gate.Tx) (err error) {
	if a.turn, err = a.lockRun(tx, a.run); err != nil {
		return err
	}
	e := a.turn.execution(a.position)
	if e.State != StepRunning || e.Attempts != a.number || ids.Of(e.ApprovalID) != ids.Of(a.approval) ||
		(!a.undo && a.turn.run.State != Running) {
		return errOvertaken
	}
	return nil
}

func (a *attempt) make(ctx context.Context, run *WorkflowRun) error {
	request := &gate.Request{
		RequestedFor: run.RequestedFor,
		Content:      func(...string) []byte { return fmt.Append(nil, a.run, a.position) },
		Authenticate: func() (*access.Caller, revision.Set, error) { return a.starter(ctx, run) },
	}
	var err error
	request.Caller, request.Revisions, err = request.Authenticate()
	if err != nil {
		return err
	}
	if a.action.Type != definition.Transition {
		_, err := gate.Write(gate.WithRequest(ctx, request), a.gate, func(tx *gate.Tx) (*WorkflowRun, error) {
			return nil, a.open(tx)
		})
		return err
	}
	target, err := a.API.Target(a.resolved.Target)
	if err != nil {
		return fault.Invalid("target", "%v", err)
	}
	request.TransitionHook = &gate.TransitionHook{Before: a.beforeMove, After: a.afterMove}
	return target.Move(gate.WithRequest(ctx, request), a.resolved.Move)
}

// starter returns whoever started the run, with the rights that they have now.
func (a *attempt) starter(ctx context.Context, run *WorkflowRun) (*access.Caller, revision.Set, error) {
	starter, revisions, err := a.Resume(ctx, gate.CallerOf(ctx).Organization, run.StartedBy,
		ids.Of(run.StarterKey))
	if fault.Unauthenticated.Matches(err) {
		err = starterGone.New("The run's starter can no longer act in the organization.")
	}
	return starter, revisions, err
}

func (a *attempt) beforeMove(tx *gate.Tx, e *trail.Entry) error {
	if err := a.claimTurn(tx); err != nil {
		return err
	}
	e.Note("workflow_run_id", a.run)
	e.Note("step_id", a.turn.run.Progress[a.step].ID)
	return nil
}

func (a *attempt) afterMove(*gate.Tx) error {
	a.turn.complete(a.position, a.turn.now())
	a.turn.save()
	return nil
}

// open makes what the step then waits for.
func (a *attempt) open(tx *gate.Tx) error {
	if err := tx.Cascade(func() error { return a.claimTurn(tx) }); err != nil {
		return err
	}
	if err := tx.Require(WriteRuns); err != nil {
		return err
	}
	var err error
	switch a.action.Type {
	case definition.Approval:
		return tx.Cascade(func() error { return a.ask(tx) })
	case definition.Task:
		err = a.openTask(tx)
	default:
		err = a.startChild(tx)
	}
	if err != nil {
		return err
	}
	return tx.Cascade(func() error {
		a.turn.wait(a.position)
		a.turn.save()
		return nil
	})
}

func (a *attempt) startChild(tx *gate.Tx) (err error) {
	var child *WorkflowRun
	if run := a.turn.run; a.turn.reverses(a.position) {
		// Each of its compensations goes through the gate by itself.
		err = tx.Cascade(func() (err error) {
			child, err = a.reverse(tx, run.ID, *run.Progress[a.step].RunID)
			return err
		})
	} else {
		var undoing bool
		undoing, err = a.undoing(tx)
		if err == nil {
			child, err = a.start(tx, NewWorkflowRun{
				a.action.Workflow, a.resolved.Move.Input, &run.WorkspaceID, run.ProjectID,
			}, run, undoing)
		}
	}
	if err == nil {
		a.turn.execution(a.position).RunID = &child.ID
	}
	return err
}

// undoing reports whether the attempt is a compensation, or a step of a run below one.
func (a *attempt) undoing(tx *gate.Tx) (bool, error) {
	run := a.turn.run
	err := tx.Cascade(func() (err error) {
		for err == nil && run.State != Compensating && run.ParentID != nil {
			run, err = a.runs.Find(tx, *run.ParentID)
		}
		return err
	})
	return err == nil && run.State == Compensating, err
}

// openTask needs the permission to run workflows, not that to work on tasks. Policies have their say all the same.
func (a *attempt) openTask(tx *gate.Tx) error {
	run := a.turn.run
	assignee, err := a.assignee(tx)
	if err != nil {
		return err
	}
	task, err := a.tasks.For(WriteRuns).Create(tx, func(t *Task) error {
		t.RunID = run.ID
		t.Workflow = run.Workflow
		t.StepID = run.Progress[a.step].ID
		t.Title, t.Description = a.resolved.Title, text.OrNil(a.resolved.Description)
		t.AssigneeID = assignee
		t.RequestedBy = run.StartedBy
		t.DueAt = cmp.Or(a.resolved.DueAt, later(t.CreatedAt, a.action.DueSeconds))
		return nil
	})
	if err == nil {
		e := a.turn.execution(a.position)
		e.TaskID, e.AssigneeID = &task.ID, &assignee
	}
	return err
}

func (a *attempt) assignee(tx *gate.Tx) (_ uuid.UUID, err error) {
	id := cmp.Or(a.resolved.Assignee, &tx.Caller.ID)
	if r := a.resolved; r.Client != nil {
		if err := tx.Require(a.ReadSlots); err != nil {
			return uuid.Nil, err
		}
		if id, err = a.Slots.Holder(tx, *r.Client, r.Brand, *r.Role); err != nil {
			return uuid.Nil, err
		}
		if id == nil {
			return uuid.Nil, noAssignee.New("Nobody holds the task's role slot.")
		}
	}
	_, err = a.Callers.Locate(tx, "assignee", *id)
	if fault.ValidationFailed.Matches(err) {
		err = noAssignee.New("The task is for %s, who is no member, and no agent or key that can still act. "+
			"For an agent's key, name the agent.", *id)
	}
	return *id, err
}

func (a *attempt) ask(tx *gate.Tx) error {
	run := a.turn.run
	about := a.runs.Entry(run, trail.TransitionAttempt, "workflow_run.approve_step")
	about.Rationale = new(string(a.resolved.Title))
	approval, err := a.Approvals.Ask(tx, approval.Request{
		Requirements: a.action.Requirements(), Entry: about, Target: run,
		Input: jsonx.ObjectOf(map[string]text.Key{"step_id": run.Progress[a.step].ID}),
	})
	if err == nil {
		a.turn.waitForApproval(a.position, approval)
		a.turn.save()
	}
	return err
}
