package operations

import (
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

// Controls returns the refusal for a run of a type, whose entry is made from attempt, or nil.
// In the zero workspace, only global pauses count.
type Controls interface {
	// ConfirmStart keeps pauses waiting until the transaction ends, and ForeseeStart does not.
	ConfirmStart(tx *gate.Tx, operationType string, workspace uuid.UUID, attempt *trail.Entry) (*gate.Refusal, error)
	ForeseeStart(tx *gate.Tx, operationType string, workspace uuid.UUID, attempt *trail.Entry) (*gate.Refusal, error)
}

// Directory lists the workspaces of every organization, for an operator.
type Directory interface {
	Sites(tx *gate.Tx) ([]*refs.Site, error)
}

// Tenants lists those of a workspace.
type Tenants interface {
	IDsIn(tx *gate.Tx, workspace uuid.UUID) ([]uuid.UUID, error)
}

// Deps is what the service depends on.
type Deps struct {
	Enter     postgres.Enter
	Places    *refs.Places
	Controls  Controls
	Directory Directory
	Tenants   Tenants
}

// Service holds the rules for runs.
type Service struct {
	Deps

	gate     *gate.Gate
	runs     *gate.Kind[uuid.UUID, OperationRun]
	restores *gate.Kind[uuid.UUID, RestoreRun]
}

// NewService defines operation runs and restore runs at the gate.
func NewService(g *gate.Gate, deps Deps) *Service {
	g.DeclareEvents("operation_run.started_for_all")
	return &Service{
		Deps: deps, gate: g,
		runs: gate.Define(g, gate.Kind[uuid.UUID, OperationRun]{
			Type: "operation_run", Store: runStore, ReadPermission: Read, WritePermission: Write,
			Machine: machine, Meets: (*OperationRun).meets, Hints: hints, OnMove: noteProgress,
		}),
		restores: gate.Define(g, gate.Kind[uuid.UUID, RestoreRun]{
			Type: "restore_run", Store: restoreStore, ReadPermission: ReadRestores, WritePermission: WriteRestores,
		}),
	}
}

func noteProgress(_ *gate.Tx, r *OperationRun, move gate.AllowedMove) error {
	if r.State == Running {
		r.StartedAt = new(r.StateChangedAt)
	} else {
		r.CompletedAt, r.Outcome = new(r.StateChangedAt), new(outcomeIn(move.Input))
	}
	return nil
}

// Create queues a run.
func (s *Service) Create(ctx context.Context, in NewOperationRun) (*OperationRun, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*OperationRun, error) {
		place, err := s.Places.Resolve(tx, in.WorkspaceID, nil, in.TenantID)
		if err != nil {
			return nil, err
		}
		return s.queue(tx, in.Type, place, in.Context)
	})
}

func (s *Service) queue(
	tx *gate.Tx, operationType text.Key, place access.Place, details jsonx.Object,
) (*OperationRun, error) {
	return s.runs.Create(tx, func(r *OperationRun) error {
		r.Type = operationType
		r.WorkspaceID = place.Workspace
		r.TenantID = ids.OrNil(place.Tenant)
		r.Context, r.CreatedBy = details, tx.Actor.ID
		return nil
	})
}

// List pages through the runs that the caller sees.
func (s *Service) List(ctx context.Context, f OperationRunFilter) (page.Page[*OperationRun], error) {
	return s.runs.List(ctx, f.Request, f.apply)
}

var errCompleted = fault.NotEditable.New("The run is completed, so it cannot be changed.")

// Update replaces a run's context.
func (s *Service) Update(ctx context.Context, id uuid.UUID, in RunUpdate) (*OperationRun, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*OperationRun, error) {
		return s.runs.Update(tx, id, func(r *OperationRun) error {
			if r.State == Completed {
				return errCompleted
			}
			in.Context.Apply(&r.Context)
			return nil
		})
	})
}

// CreateRestore makes a restore run and its operation run, or neither.
func (s *Service) CreateRestore(ctx context.Context, in NewRestoreRun) (*RestoreRun, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*RestoreRun, error) {
		return s.restores.Create(tx, func(r *RestoreRun) error {
			place, err := s.Places.Check(tx, nil, nil, &in.TenantID)
			if err != nil {
				return err
			}
			r.WorkspaceID = place.Workspace
			r.TenantID = place.Tenant
			r.Source = in.Source
			r.Context = in.Context
			r.CreatedBy = tx.Actor.ID
			// The gate's checks then judge the restore, and their refusal undoes this too.
			return tx.Cascade(func() error {
				run, err := s.queue(tx, restoreType, place, in.Context)
				if err == nil {
					r.OperationRunID = run.ID
				}
				return err
			})
		})
	})
}

// ListRestores pages through the restore runs that the caller sees.
func (s *Service) ListRestores(ctx context.Context, f RestoreRunFilter) (page.Page[*RestoreRun], error) {
	return s.restores.List(ctx, f.Request, f.apply)
}

// UpdateRestore replaces a restore run's context.
func (s *Service) UpdateRestore(ctx context.Context, id uuid.UUID, in RunUpdate) (*RestoreRun, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*RestoreRun, error) {
		return s.restores.Update(tx, id, func(r *RestoreRun) error {
			run, err := s.runs.Lock(tx, r.OperationRunID)
			if err != nil {
				return err
			}
			if run.State == Completed {
				return errCompleted
			}
			in.Context.Apply(&r.Context)
			return nil
		})
	})
}
