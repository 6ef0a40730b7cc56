package workflows

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/platform/trace"
	"commandcentral/internal/workflows/definition"
)

// Start begins a run. Its first steps are taken after the answer.
func (s *Service) Start(ctx context.Context, in NewWorkflowRun) (*WorkflowRun, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*WorkflowRun, error) { return s.start(tx, in, nil, false) })
}

// start takes a child through the gate like any other run, so a parent is no way round a policy.
func (s *Service) start(tx *gate.Tx, in NewWorkflowRun, parent *WorkflowRun, undoing bool) (*WorkflowRun, error) {
	run, err := s.runs.Create(tx, func(r *WorkflowRun) error {
		if len(in.Input) > definition.LargestInput {
			return fault.Invalid("input", "must be at most %d KiB", definition.LargestInput>>10)
		}
		place, err := s.Places.Resolve(tx, in.WorkspaceID, in.ProjectID, nil)
		if err != nil {
			return err
		}
		r.WorkspaceID = place.Workspace
		r.ProjectID = ids.OrNil(place.Project)
		r.undoing = undoing
		r.StartedBy = tx.Caller.ID
		r.StarterType = tx.Caller.Type
		r.StarterKey = ids.OrNil(tx.Caller.Key)
		r.RequestedFor = gate.RequestOf(tx.SQL.Context()).RequestedFor
		r.CorrelationID = cmp.Or(trace.From(tx.SQL.Context()).CorrelationID, r.ID.String())
		r.GivenInput = in.Input
		r.InputSHA256 = fmt.Sprintf("%x", sha256.Sum256([]byte(cmp.Or(in.Input, "{}"))))

		p := &planner{Service: s, tx: tx, pinned: map[text.Key]pin{}}
		if parent != nil {
			r.ParentID = &parent.ID
			r.Depth = parent.Depth + 1
			p.targets = parent.Targets
			p.pinned = parent.Pinned
		}
		r.Progress, err = p.plan(in.Workflow, in.Input, r.Depth)
		r.Targets, r.Pinned = text.Distinct(p.targets), p.pinned
		r.Workflow = in.Workflow
		r.WorkflowID = p.pinned[in.Workflow].ID
		r.WorkflowVersion = p.pinned[in.Workflow].Version
		return err
	})
	if err == nil {
		wakeups.Add(tx.SQL, run.ID, tx.Now())
	}
	return run, err
}

// reverse undoes a child run that has completed. That state is final, so a copy of the run takes its steps back.
func (s *Service) reverse(tx *gate.Tx, parent, child uuid.UUID) (*WorkflowRun, error) {
	done, err := s.runs.Find(tx, child)
	if err != nil {
		return nil, err
	}
	run, err := s.runs.Create(tx, func(r *WorkflowRun) error {
		done.Meta = r.Meta
		*r = *done
		r.State = Compensating
		r.Failure = &RunFailure{Code: cancelled}
		r.ParentID = &parent
		r.UndoesRunID = &child
		return nil
	})
	if err == nil {
		wakeups.Add(tx.SQL, run.ID, tx.Now())
	}
	return run, err
}

const cancelled = "cancelled"

func (s *Service) onRunMove(tx *gate.Tx, r *WorkflowRun, move gate.AllowedMove) error {
	if r.State == Compensating {
		r.Failure = &RunFailure{Code: cancelled}
		if tx.Caller.Type == access.ActorSystem && move.Input != "" {
			r.Failure = &RunFailure{StepID: text.OrNil(text.Key(move.Input.Text("step_id"))), Code: move.Input.Text("code")}
		}
		if err := tx.Cascade(func() error { return s.cancelChildren(tx, r) }); err != nil {
			return err
		}
		wakeups.Add(tx.SQL, r.ID, tx.Now())
	} else if r.ParentID != nil {
		wakeups.Add(tx.SQL, *r.ParentID, tx.Now())
	}
	return nil
}

// cancelChildren turns the whole tree back in one transaction, so that no step of it starts after a cancellation was
// answered.
func (s *Service) cancelChildren(tx *gate.Tx, r *WorkflowRun) error {
	for _, step := range r.Progress {
		if step.RunID != nil && step.State == StepWaiting {
			if err := s.turnBack(tx, *step.RunID, cancelled); err != nil {
				return err
			}
		}
	}
	return nil
}

// turnBack has a child run undo its steps, unless it has stopped running.
func (s *Service) turnBack(tx *gate.Tx, id uuid.UUID, code string) error {
	child, err := s.runs.Lock(tx, id)
	if err == nil && child.State == Running {
		err = s.moveRun(tx, child, Compensating, &RunFailure{Code: code})
	}
	return err
}

// moveRun is the server's move of a locked run. A failure is nil unless the run turns back.
func (s *Service) moveRun(tx *gate.Tx, r *WorkflowRun, to RunState, failure *RunFailure) error {
	t := gate.Transition{To: text.Key(to)}
	if failure != nil {
		t.Input = jsonx.ObjectOf(failure)
	}
	moved, err := s.runs.MoveLocked(tx, r, t)
	if err == nil {
		*r = *moved
	}
	return err
}

// GetRun reads a run, with its details if the caller can read everything that it acts on.
func (s *Service) GetRun(ctx context.Context, id uuid.UUID) (*WorkflowRun, error) {
	run, err := s.runs.Get(ctx, id)
	if err != nil || run.Input != nil {
		return run, err
	}
	for _, path := range run.Targets {
		target, err := s.API.Target(path)
		if err != nil {
			return nil, fmt.Errorf("a stored target %w", err)
		}
		if readable, err := target.Readable(ctx); !readable {
			return run, err
		}
	}
	run.show(true)
	return run, nil
}

// ListRuns pages through the runs that the caller sees. It looks up no targets, so others' runs lack their details.
func (s *Service) ListRuns(ctx context.Context, f WorkflowRunFilter) (page.Page[*WorkflowRun], error) {
	return s.runs.List(ctx, f.Request, f.apply)
}
