package workflows

import (
	"fmt"
	"slices"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/workflows/definition"
)

// observe looks at what a step waits for. An outcome counts before a timeout, so none is lost to a server that was
// down.
func (t *lockedRun) observe(p position) (err error) {
	e := t.execution(p)
	if e.State != StepWaiting {
		return nil
	}
	switch {
	case e.TaskID != nil:
		err = t.observeTask(p, e)
	case e.RunID != nil:
		err = t.observeChild(p, e)
	case e.ApprovalID != nil:
		err = t.observeApproval(p, e)
	case !t.tx.Now().Before(*e.ResumeAt) && (e.TimeoutAt == nil || !e.TimeoutAt.Before(*e.ResumeAt)):
		t.complete(p, *e.ResumeAt)
	}
	if err != nil || e.State != StepWaiting || e.TimeoutAt == nil || t.tx.Now().Before(*e.TimeoutAt) {
		return err
	}
	return t.timeOut(p, e)
}

func (t *lockedRun) observeTask(p position, e *Execution) error {
	task, err := t.tasks.Lock(t.tx, *e.TaskID)
	if err != nil {
		return err
	}
	if task.AssigneeID != ids.Of(e.AssigneeID) {
		e.AssigneeID = &task.AssigneeID
		t.note(p, "reassigned")
	}
	switch task.State {
	case TaskCompleted:
		t.complete(p, task.StateChangedAt)
	case TaskFailed, TaskCancelled:
		t.fail(p, codeTaskFailed, "Its assignee has failed the task.")
	case TaskOpen:
	}
	return nil
}

func (t *lockedRun) observeChild(p position, e *Execution) error {
	child, err := t.runs.Find(t.tx, *e.RunID)
	switch {
	case err != nil:
		return err
	case child.State == Completed, child.State == Compensated && t.reverses(p):
		t.complete(p, child.StateChangedAt)
	case child.State == Failed:
		t.fail(p, codeCompensationFailed, "The child run could not undo its steps.")
	case child.State != Compensated:
	case child.veto() != "":
		t.fail(p, child.veto(), "Somebody said no to a step of the child run, and it was undone.")
	case t.run.State == Compensating && !p.undo:
		t.cancel(p)
	case child.Failure.Code == cancelled:
		t.fail(p, codeChildCancelled, "The child run was cancelled, and undone.")
	case e.TimeoutAt == nil && t.action(p).TimeoutSeconds != 0:
		t.fail(p, codeTimeout, t.tookTooLong(p))
	default:
		t.fail(p, codeChildFailed, fmt.Sprintf("The child run ended with %s, and was undone.", child.Failure.Code))
	}
	return nil
}

// veto is the code of a step that somebody said no to, whether or not that is what turned the run back.
func (r *WorkflowRun) veto() string {
	for _, e := range r.executions() {
		if e.Error != nil && slices.Contains(finalCodes, e.Error.Code) {
			return e.Error.Code
		}
	}
	return ""
}

func (t *lockedRun) observeApproval(p position, e *Execution) error {
	verdict, err := t.Approvals.Verdict(t.tx, *e.ApprovalID)
	switch own := e.Type == definition.Approval; {
	case err != nil || verdict.Pending:
	case (verdict.Approved || verdict.TargetChanged) && !own:
		// A policy asked for it. Repeating the call uses it, or asks again about the target as it now is.
		e.State = StepRunning
		t.note(p, "resumed")
	case verdict.Approved:
		err = t.Approvals.Use(t.tx, *e.ApprovalID)
		t.complete(p, t.now())
	default:
		t.fail(p, "approval_"+verdict.State, fmt.Sprintf("The approval is %s.", verdict.State))
	}
	return err
}

// timeOut fails an attempt. That of a child run fails only once the child has been undone, and loses its timer until
// then.
func (t *lockedRun) timeOut(p position, e *Execution) error {
	released, err := t.release(e, codeTimeout)
	if released {
		t.fail(p, codeTimeout, t.tookTooLong(p))
	} else {
		e.TimeoutAt = nil
		t.note(p, "overran")
	}
	return err
}

func (t *lockedRun) tookTooLong(p position) string {
	return fmt.Sprintf("It did not complete within %d seconds.", t.action(p).TimeoutSeconds)
}

// release lets go of what a step under way has opened. It reports false for a child run, which ends in its own time,
// with the given code.
func (t *lockedRun) release(e *Execution, code string) (released bool, err error) {
	switch {
	case e.State == StepRetrying:
	case e.TaskID != nil:
		_, err = t.tasks.Move(t.tx, *e.TaskID, gate.Transition{To: text.Key(TaskCancelled)})
	case e.RunID != nil:
		return false, t.turnBack(t.tx, *e.RunID, code)
	case e.ApprovalID != nil:
		err = t.Approvals.Withdraw(t.tx, *e.ApprovalID)
	}
	return true, err
}
