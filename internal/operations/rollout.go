package operations

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

// NewRollout asks for a run on every tenant of every organization.
type NewRollout struct {
	Type    text.Key     `json:"type"`
	Context jsonx.Object `json:"context,omitempty" doc:"Each run gets a copy, so it is limited to 16 KiB."`
}

const largestRolloutContext = 16 << 10

// Rollout is what came of that. It names no tenant and no run: operators see nothing inside an organization.
type Rollout struct {
	Type    text.Key           `json:"type"`
	Started int                `json:"started" doc:"How many runs were queued."`
	Skipped []SkippedWorkspace `json:"skipped"`
}

// SkippedWorkspace is one whose tenants got no run.
type SkippedWorkspace struct {
	WorkspaceID      uuid.UUID `json:"workspace_id"`
	WorkspaceName    string    `json:"workspace_name"`
	OrganizationID   uuid.UUID `json:"organization_id"`
	OrganizationName string    `json:"organization_name"`
	Code             string    `json:"code" enum:"control_paused,organization_suspended"`
	Detail           string    `json:"detail"`
}

func (r *Rollout) skip(site *refs.Site, why *fault.Error) {
	r.Skipped = append(r.Skipped, SkippedWorkspace{
		site.ID, site.Name, site.OrganizationID, site.OrganizationName, why.Code.Name, why.Detail,
	})
}

var errOvertaken = fault.Unavailable.New("Pauses kept coming while the runs were queued, so none was. Try again.").
	Retry(time.Second)

// StartForAll queues a run for each tenant, but for those in paused workspaces and suspended
// organizations. It is one transaction, so a pause comes wholly before it or wholly after.
func (s *Service) StartForAll(ctx context.Context, in NewRollout) (*Rollout, error) {
	if len(in.Context) > largestRolloutContext {
		return nil, fault.Invalid("context", "must be at most %d KiB, because every tenant's run gets a copy",
			largestRolloutContext>>10)
	}
	const attempts = 3
	for attempt := 1; ; attempt++ {
		rollout, err := gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Rollout, error) { return s.rollOut(tx, in) })
		if attempt == attempts || !errors.Is(err, errOvertaken) {
			return rollout, err
		}
	}
}

func (s *Service) rollOut(tx *gate.Tx, in NewRollout) (*Rollout, error) {
	refusal, err := s.Controls.ForeseeStart(tx, string(in.Type), uuid.Nil, s.rolloutEntry())
	if err != nil {
		return nil, err
	}
	if refusal != nil {
		return nil, refusal
	}
	sites, err := s.Directory.Sites(tx)
	if err != nil {
		return nil, err
	}
	rollout := &Rollout{Type: in.Type}
	var started []*refs.Site
	for _, site := range sites {
		before := rollout.Started
		s.Enter(tx.SQL, site.OrganizationID)
		if err := tx.Cascade(func() error { return s.startIn(tx, site, in, rollout) }); err != nil {
			return nil, err
		}
		if rollout.Started > before {
			started = append(started, site)
		}
	}
	if err := s.confirm(tx, in.Type, started); err != nil {
		return nil, err
	}
	s.Enter(tx.SQL, postgres.Platform)
	e := s.rolloutEntry()
	e.EventType = trail.EntityCreated
	e.EventName = "operation_run.started_for_all"
	e.Success = true
	e.Note("operation_type", in.Type)
	e.Note("started", rollout.Started)
	e.Note("skipped", rollout.Skipped)
	tx.Record(e)
	return rollout, nil
}

// confirm makes the check that counts. It comes last, so that a kill switch never waits for thousands of inserts.
func (s *Service) confirm(tx *gate.Tx, operationType text.Key, sites []*refs.Site) error {
	for _, site := range sites {
		s.Enter(tx.SQL, site.OrganizationID)
		refusal, err := s.Controls.ConfirmStart(tx, string(operationType), site.ID, s.rolloutEntry())
		if err != nil {
			return err
		}
		if refusal != nil {
			return errOvertaken
		}
	}
	return nil
}

func (s *Service) rolloutEntry() *trail.Entry {
	e := &trail.Entry{EntityType: &s.runs.Type}
	e.Note("requested_scope", "all_tenants")
	return e
}

func (s *Service) startIn(tx *gate.Tx, site *refs.Site, in NewRollout, rollout *Rollout) error {
	if site.Suspended {
		rollout.skip(site, fault.OrganizationSuspended.New("The organization is suspended."))
		return nil
	}
	refusal, err := s.Controls.ForeseeStart(tx, string(in.Type), site.ID, s.rolloutEntry())
	if err != nil {
		return err
	}
	if refusal != nil {
		rollout.skip(site, refusal.Fault)
	}
	tenants, err := s.Tenants.IDsIn(tx, site.ID)
	if err != nil {
		return err
	}
	const perRoundTrip = 200
	for batch := range slices.Chunk(tenants, perRoundTrip) {
		for _, tenant := range batch {
			place := access.Place{Workspace: site.ID, Tenant: tenant}
			if refusal != nil {
				blocked := *refusal.Entry
				blocked.Locate(place)
				tx.Record(&blocked)
				continue
			}
			if _, err := s.queue(tx, in.Type, place, in.Context); err != nil {
				return err
			}
			rollout.Started++
		}
		if err := tx.SQL.Flush(); err != nil {
			return err
		}
	}
	return nil
}
