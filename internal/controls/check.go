package controls

import (
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/revision"
)

// memory lets a check be answered without a query of its own. Values are stamped with the organization's revision.
type memory struct {
	pauses     *revision.Cache[pausesKey, pauses]
	workspaces *revision.Cache[targetKey, uuid.UUID]
}

// pausesKey has the platform's revision in it, so that global and workspace pauses are
// loaded together. Loaded apart, a swap of one for the other could show a gap that never was.
type pausesKey struct {
	organization uuid.UUID
	platform     revision.Revision
}

// targetKey has the caller in it, whose limits decide what a target names.
type targetKey struct {
	organization, caller uuid.UUID
	workspace, tenant    uuid.NullUUID
}

func newMemory() memory {
	const organizations, targets = 5_000, 20_000
	return memory{revision.NewCache[pausesKey, pauses](organizations), revision.NewCache[targetKey, uuid.UUID](targets)}
}

// Check is the parameters of one control's decision.
type Check struct {
	Key string `path:"key" maxLength:"200"`
	Target
}

var errNoControl = fault.NotFound.New("There is no such control. GET /api/v1/controls lists them.")

// Decide says whether one control is paused for a target.
func (s *Service) Decide(ctx context.Context, check Check) (*ControlDecision, error) {
	workspace, paused, err := s.recall(ctx, check.Target)
	if err != nil {
		return nil, err
	}
	if s.catalog.index(check.Key) < 0 {
		return nil, errNoControl
	}
	return paused.decide(check.Key, workspace, s.gate.Clock.Now()), nil
}

// DecideAll lists every control with its decision for a target.
func (s *Service) DecideAll(ctx context.Context, target Target) (ControlList, error) {
	workspace, paused, err := s.recall(ctx, target)
	if err != nil {
		return ControlList{}, err
	}
	now, statuses := s.gate.Clock.Now(), make([]ControlStatus, len(s.catalog))
	for i, control := range s.catalog {
		statuses[i] = ControlStatus{control, *paused.decide(control.Key, workspace, now)}
	}
	return ControlList{page.All(statuses)}, nil
}

// recall returns a target's workspace and the pauses that may apply to it, if the caller may know of them.
func (s *Service) recall(ctx context.Context, target Target) (uuid.UUID, pauses, error) {
	request := gate.RequestOf(ctx)
	organization := request.Caller.Organization
	key := targetKey{organization, request.Caller.ID, optional(target.WorkspaceID), optional(target.TenantID)}
	workspace, err := remembered(ctx, s.gate, s.memory.workspaces, key, func(tx *gate.Tx) (uuid.UUID, error) { return s.workspaceOf(tx, target) })
	if err == nil {
		err = s.gate.Check(ctx, Read)
	}
	if err != nil {
		return uuid.Nil, nil, err
	}
	paused, err := remembered(ctx, s.gate, s.memory.pauses, pausesKey{organization, request.Revisions[postgres.Platform]}, findPauses)
	return workspace, paused, err
}

func remembered[K comparable, V any](ctx context.Context, g *gate.Gate, cache *revision.Cache[K, V], key K, read func(*gate.Tx) (V, error)) (V, error) {
	load := func() (V, error) { return gate.Read(ctx, g, read) }
	request := gate.RequestOf(ctx)
	current, ok := request.Revisions[request.Caller.Organization]
	if !ok {
		return load() // the server's own work has read no revisions
	}
	return cache.Get(current, key, load)
}

func optional(id *uuid.UUID) uuid.NullUUID { return uuid.NullUUID{UUID: ids.Of(id), Valid: id != nil} }

// workspaceOf treats the target as a path's: what the caller cannot see is not found.
func (s *Service) workspaceOf(tx *gate.Tx, target Target) (uuid.UUID, error) {
	for _, named := range []struct {
		noun    string
		id      *uuid.UUID
		locator gate.Locator
	}{{"workspace", target.WorkspaceID, s.places.Workspaces}, {"tenant", target.TenantID, s.places.Tenants}} {
		if named.id == nil {
			continue
		}
		if _, err := named.locator.Locate(tx, named.noun+"_id", *named.id); fault.ValidationFailed.Matches(err) {
			return uuid.Nil, fault.NotFound.New("There is no such %s.", named.noun)
		} else if err != nil {
			return uuid.Nil, err
		}
	}
	place, err := s.places.Resolve(tx, target.WorkspaceID, nil, target.TenantID)
	return place.Workspace, err
}
