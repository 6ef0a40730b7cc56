package workflows

// How a run advances. Whatever it waits for leaves a wake-up in the transaction in which that
// happens. Dispatch turns due wake-ups into jobs, and a job takes turns between two things:
//
//   - settle, as the server, takes stock of the steps and decides what comes next;
//   - launch, as the starter, takes one step, and commits its effect together with the run's progress.
//
// The wake-ups go only after that. All state is in the database, so any of it can be cut off and repeated.

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jobs"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/trace"
)

const (
	// lease is how long a wake-up is left to its job, and so how long a run can stall after a server died.
	lease       = 15 * time.Second
	mostClaimed = 100
)

type advanceJob struct {
	Run uuid.UUID `json:"run_id"`
}

// Dispatch queues a job for each run that is due. Every replica may call it, as often as it likes.
func (s *Service) Dispatch(ctx context.Context) error {
	return s.claim(ctx, func(tx *postgres.Tx, run uuid.UUID) error { return s.advances.Add(tx, advanceJob{run}) })
}

// AdvanceDue does the work of Dispatch and its jobs itself, until no run is due. It is for a server whose queue does
// not run.
func (s *Service) AdvanceDue(ctx context.Context) error {
	for {
		due := map[uuid.UUID]uuid.UUID{}
		err := s.claim(ctx, func(tx *postgres.Tx, run uuid.UUID) error {
			due[run] = tx.Organization()
			return nil
		})
		for run, organization := range due {
			err = errors.Join(err, s.advance(ctx, organization, run))
		}
		if err != nil || len(due) == 0 {
			return err
		}
	}
}

func (s *Service) claim(ctx context.Context, take func(tx *postgres.Tx, run uuid.UUID) error) error {
	now := s.gate.Clock.Now()
	organizations, err := gate.Read(gate.AsSystem(ctx, postgres.Platform), s.gate, func(tx *gate.Tx) ([]uuid.UUID, error) {
		return wakeups.OrganizationsDue(tx.SQL, now)
	})
	for _, organization := range organizations {
		err = errors.Join(err, s.gate.WriteUnaudited(ctx, organization, func(tx *postgres.Tx) error {
			runs, err := wakeups.Claim(tx, now, now.Add(lease), mostClaimed)
			for i := 0; err == nil && i < len(runs); i++ {
				err = take(tx, runs[i])
			}
			return err
		}))
	}
	return err
}

// work does not have the queue retry: the wake-ups are still there, and come due again without end.
func (s *Service) work(ctx context.Context, job jobs.Job[advanceJob]) error {
	if err := s.advance(ctx, job.Organization, job.Args.Run); err != nil && ctx.Err() == nil {
		s.Log.ErrorContext(ctx, "a workflow run did not advance, and is tried again", "run_id", job.Args.Run, "error", err)
	}
	return nil
}

// advance takes a run as far as it can go now.
func (s *Service) advance(ctx context.Context, organization, id uuid.UUID) error {
	ctx = gate.AsSystem(ctx, organization)
	var pending []uuid.UUID
	run, err := gate.Read(ctx, s.gate, func(tx *gate.Tx) (_ *WorkflowRun, err error) {
		if pending, err = wakeups.Pending(tx.SQL, id); err != nil {
			return nil, err
		}
		return s.runs.Find(tx, id)
	})
	if err != nil || len(pending) == 0 {
		return err
	}
	ctx = trace.With(ctx, trace.Trace{RequestID: trace.NewID(), CorrelationID: run.CorrelationID})

	run, err = s.takeSteps(ctx, id)
	if errors.Is(err, gate.ErrSuspended) {
		return s.gate.WriteUnaudited(ctx, organization, func(tx *postgres.Tx) error { return s.rest(tx, id) })
	}
	if err != nil {
		return err
	}
	return s.gate.WriteUnaudited(ctx, organization, func(tx *postgres.Tx) error {
		wakeups.Remove(tx, id, pending)
		if at := run.nextTimer(); at != nil {
			wakeups.Add(tx, id, *at)
		}
		return nil
	})
}

// rest puts a run's wake-ups off for as long as its organization is suspended.
func (s *Service) rest(tx *postgres.Tx, run uuid.UUID) error {
	lockResting(tx) // so that a reactivation either is seen here, or finds the wake-ups put off
	organization, err := s.Organization(tx)
	if err == nil && organization.Suspended {
		wakeups.Suspend(tx, run)
	}
	return err
}

// WakeResting is for the transaction that reactivates an organization.
func (*Service) WakeResting(tx *gate.Tx, _ uuid.UUID) error {
	lockResting(tx.SQL)
	wakeups.Resume(tx.SQL, tx.Now())
	return nil
}

// takeSteps returns the run once it has nothing more to launch.
func (s *Service) takeSteps(ctx context.Context, id uuid.UUID) (*WorkflowRun, error) {
	var last *attempt
	for {
		run, next, err := s.settle(ctx, id)
		if err != nil || next == nil {
			return run, err
		}
		if last != nil && last.position == next.position && last.number == next.number &&
			ids.Of(last.approval) == ids.Of(next.approval) {
			return nil, errors.New("an attempt neither passed nor failed") // launching it again would never end
		}
		if err := s.launch(ctx, run, next); err != nil {
			return nil, err
		}
		last = next
	}
}

// nextTimer is when the run has something to do even if nothing else happens.
func (r *WorkflowRun) nextTimer() (earliest *time.Time) {
	for _, e := range r.executions() {
		for _, at := range []*time.Time{e.ResumeAt, e.TimeoutAt} {
			if at != nil && e.State.underWay() && (earliest == nil || at.Before(*earliest)) {
				earliest = at
			}
		}
	}
	return earliest
}

// WakeAwaiting wakes the runs that wait for an approval which has just been settled.
func (*Service) WakeAwaiting(tx *gate.Tx, approvalID uuid.UUID) error {
	wakeAwaiting(tx.SQL, approvalID, tx.Now())
	return nil
}
