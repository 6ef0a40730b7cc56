package workflows

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/text"
)

// settle brings a run up to date with what it waits for, and returns the attempt to launch next, if there is one.
func (s *Service) settle(ctx context.Context, id uuid.UUID) (run *WorkflowRun, next *attempt, err error) {
	run, err = gate.Write(ctx, s.gate, func(tx *gate.Tx) (*WorkflowRun, error) {
		info, err := s.Organization(tx.SQL)
		if err != nil {
			return nil, err
		}
		if info.Suspended {
			return nil, gate.ErrSuspended
		}
		t, err := s.lockRun(tx, id)
		if err != nil {
			return nil, err
		}
		if err := tx.Cascade(t.settle); err != nil {
			return nil, err
		}
		t.save()
		next, err = t.nextAttempt()
		return t.run, err
	})
	return run, next, err
}

// settle goes on until nothing more changes.
func (t *lockedRun) settle() error {
	for !t.run.State.ended() {
		changed, state := t.changed, t.run.State
		t.changed = false
		for p := range t.run.executions() {
			if err := t.observe(p); err != nil {
				return err
			}
		}
		proceed := t.goForward
		if state == Compensating {
			proceed = t.goBack
		}
		err := proceed()
		settled := !t.changed && state == t.run.State
		t.changed = t.changed || changed
		if settled || err != nil {
			return err
		}
	}
	return nil
}

func (t *lockedRun) goForward() error {
	steps, completed := t.run.Progress, map[text.Key]bool{}
	for _, step := range steps {
		if step.State == StepFailed {
			return t.moveRun(t.tx, t.run, Compensating, &RunFailure{&step.ID, step.Error.Code})
		}
		if step.State == StepCompleted {
			completed[step.ID] = true
		}
	}
	if len(completed) == len(steps) {
		return t.moveRun(t.tx, t.run, Completed, nil)
	}
	for i, step := range steps {
		reached := step.State == StepPending && !slices.ContainsFunc(step.After, func(id text.Key) bool {
			return !completed[id]
		})
		if reached || t.retryIsDue(&step.Execution) {
			if err := t.begin(position{step: i}); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *lockedRun) retryIsDue(e *Execution) bool {
	return e.State == StepRetrying && !t.tx.Now().Before(*e.ResumeAt)
}

// goBack stops what is under way, and then undoes the steps that completed, latest first and one at a time.
// It stops at one that cannot be undone, because those before it may be what keeps its effect safe.
func (t *lockedRun) goBack() error {
	if stopped, err := t.stopSteps(); !stopped || err != nil {
		return err
	}
	latest := -1
	for i, step := range t.run.Progress {
		if step.Error != nil && step.Error.Code == codeCompensationFailed {
			return t.moveRun(t.tx, t.run, Failed, nil)
		}
		if step.State == StepCompleted && step.Compensation != nil &&
			(latest < 0 || !step.FinishedAt.Before(*t.run.Progress[latest].FinishedAt)) {
			latest = i
		}
	}
	if latest < 0 {
		return t.moveRun(t.tx, t.run, Compensated, nil)
	}
	p := position{latest, true}
	switch e := t.execution(p); {
	case e.State == StepFailed:
		return t.moveRun(t.tx, t.run, Failed, nil)
	case e.State == StepPending || t.retryIsDue(e):
		return t.begin(p)
	}
	return nil
}

// stopSteps reports false while a child run is still undoing its own steps.
func (t *lockedRun) stopSteps() (stopped bool, err error) {
	stopped = true
	for p, e := range t.run.executions() {
		switch {
		case p.undo:
		case e.State == StepPending:
			e.State = StepSkipped
			t.note(p, "skipped")
		case e.State.underWay():
			released, err := t.release(e, cancelled)
			if err != nil {
				return false, err
			}
			stopped = stopped && released
			if released {
				t.cancel(p)
			}
		}
	}
	return stopped, nil
}

func (t *lockedRun) cancel(p position) {
	e := t.execution(p)
	e.State = StepCancelled
	e.FinishedAt = new(t.now())
	e.ResumeAt = nil
	t.note(p, cancelled)
}

func (t *lockedRun) nextAttempt() (*attempt, error) {
	for p, e := range t.run.executions() {
		if e.State == StepRunning {
			resolved, err := t.resolve(p)
			return &attempt{
				Service: t.Service, run: t.run.ID, position: p, number: e.Attempts, approval: e.ApprovalID, action: t.action(p),
				resolved: resolved,
			}, err
		}
	}
	return nil, nil
}
