package controls

import (
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/revision"
)

// caches lets a check be answered without a query of its own.
type caches struct {
	// Global and workspace pauses are loaded together. Apart, a swap of one for the other could show a gap that never was.
	pauses     *gate.Cache[struct{}, pauses]
	workspaces *gate.Cache[targetKey, uuid.UUID]
}

// targetKey has the caller in it, whose limits decide what a target names.
type targetKey struct {
	caller, key       uuid.UUID
	workspace, tenant uuid.NullUUID
}

func newCaches(g *gate.Gate) caches {
	const organizations, targets = 5_000, 20_000
	return caches{
		gate.NewCache[struct{}, pauses](g, organizations, revision.WholeOf),
		gate.NewCache[targetKey, uuid.UUID](g, targets, revision.WholeOf),
	}
}

// Check is the parameters of one control's decision.
type Check struct {
	Key string `path:"key" maxLength:"200"`
	Target
}

var errNoControl = fault.NotFound.New("There is no such control. GET /api/v1/controls lists them.")

// Decide says whether one control is paused for a target.
func (s *Service) Decide(ctx context.Context, check Check) (*ControlDecision, error) {
	workspace, paused, err := s.cachedState(ctx, check.Target)
	if err != nil {
		return nil, err
	}
	if s.Catalog.index(check.Key) < 0 {
		return nil, errNoControl
	}
	return paused.decide(check.Key, workspace, s.gate.Clock.Now()), nil
}

// DecideAll lists every control with its decision for a target.
func (s *Service) DecideAll(ctx context.Context, target Target) (ControlList, error) {
	workspace, paused, err := s.cachedState(ctx, target)
	if err != nil {
		return ControlList{}, err
	}
	now, statuses := s.gate.Clock.Now(), make([]ControlStatus, len(s.Catalog))
	for i, control := range s.Catalog {
		statuses[i] = ControlStatus{control, *paused.decide(control.Key, workspace, now)}
	}
	return ControlList{page.All(statuses)}, nil
}

// cachedState returns a target's workspace and the pauses that may apply to it, if the caller may know of them.
func (s *Service) cachedState(ctx context.Context, target Target) (uuid.UUID, pauses, error) {
	workspace, err := s.cachedWorkspace(ctx, target)
	if err == nil {
		err = s.gate.Require(ctx, Read)
	}
	if err != nil {
		return uuid.Nil, nil, err
	}
	paused, err := s.cachedPauses(ctx)
	return workspace, paused, err
}

func (s *Service) cachedWorkspace(ctx context.Context, target Target) (uuid.UUID, error) {
	caller := gate.CallerOf(ctx)
	key := targetKey{caller.ID, caller.Key, optional(target.WorkspaceID), optional(target.TenantID)}
	return s.caches.workspaces.Get(ctx, key, func(tx *gate.Tx) (uuid.UUID, error) { return s.workspaceOf(tx, target) })
}

func (s *Service) cachedPauses(ctx context.Context) (pauses, error) {
	return s.caches.pauses.Get(ctx, struct{}{}, findPauses)
}

// PauseOn returns the decision of a paused control that covers an action, if there is one. It checks no permission.
// Without a target it is about the default workspace.
func (s *Service) PauseOn(
	ctx context.Context, action string, target func() (workspace, tenant *uuid.UUID),
) (jsonx.Object, error) {
	keys := s.Catalog.covering(action)
	if s.Catalog.index(action) >= 0 {
		keys = append(keys, action)
	}
	if len(keys) == 0 {
		return "", nil
	}
	workspace, tenant := target()
	found, err := s.cachedWorkspace(ctx, Target{workspace, tenant})
	if err != nil {
		return "", err
	}
	paused, err := s.cachedPauses(ctx)
	for _, key := range keys {
		if decision := paused.decide(key, found, s.gate.Clock.Now()); decision.EffectiveState == Paused {
			return jsonx.ObjectOf(decision), nil
		}
	}
	return "", err
}

func optional(id *uuid.UUID) uuid.NullUUID { return uuid.NullUUID{UUID: ids.Of(id), Valid: id != nil} }

// workspaceOf treats the target as a path's: what the caller cannot see is not found.
func (s *Service) workspaceOf(tx *gate.Tx, target Target) (uuid.UUID, error) {
	for _, named := range []struct {
		noun    string
		id      *uuid.UUID
		locator refs.Locator
	}{{"workspace", target.WorkspaceID, s.Places.Workspaces}, {"tenant", target.TenantID, s.Places.Tenants}} {
		if named.id == nil {
			continue
		}
		if _, err := named.locator.Locate(tx, named.noun+"_id", *named.id); fault.ValidationFailed.Matches(err) {
			return uuid.Nil, fault.NotFound.New("There is no such %s.", named.noun)
		} else if err != nil {
			return uuid.Nil, err
		}
	}
	place, err := s.Places.Resolve(tx, target.WorkspaceID, nil, target.TenantID)
	return place.Workspace, err
}
