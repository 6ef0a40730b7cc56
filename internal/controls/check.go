package controls

import (
	"context"
	"fmt"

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
	states     *gate.Cache[struct{}, *state]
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
		gate.NewCache[struct{}, *state](g, organizations, revision.RulesOf),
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
	workspace, st, err := s.stateAt(ctx, check.Target)
	if err != nil {
		return nil, err
	}
	if st.listed.index(check.Key) < 0 {
		return nil, errNoControl
	}
	return st.pauses.decide(check.Key, workspace, s.gate.Clock.Now()), nil
}

// DecideAll lists every control with its decision for a target.
func (s *Service) DecideAll(ctx context.Context, target Target) (ControlList, error) {
	workspace, st, err := s.stateAt(ctx, target)
	if err != nil {
		return ControlList{}, err
	}
	now, statuses := s.gate.Clock.Now(), make([]ControlStatus, len(st.listed))
	for i, control := range st.listed {
		statuses[i] = ControlStatus{control, *st.pauses.decide(control.Key, workspace, now)}
	}
	return ControlList{page.All(statuses)}, nil
}

// stateAt returns a target's workspace and the organization's state, if the caller may know of them.
func (s *Service) stateAt(ctx context.Context, target Target) (uuid.UUID, *state, error) {
	workspace, err := s.cachedWorkspace(ctx, target)
	if err == nil {
		err = s.gate.Require(ctx, Read)
	}
	if err != nil {
		return uuid.Nil, nil, err
	}
	st, err := s.cachedState(ctx)
	return workspace, st, err
}

// WorkspaceOf finds the workspace that a question from outside is about. Without either id, it is the default one.
func (s *Service) WorkspaceOf(ctx context.Context, workspace, tenant *uuid.UUID) (uuid.UUID, error) {
	return s.cachedWorkspace(ctx, Target{workspace, tenant})
}

func (s *Service) cachedWorkspace(ctx context.Context, target Target) (uuid.UUID, error) {
	caller := gate.CallerOf(ctx)
	key := targetKey{caller.ID, caller.Key, optional(target.WorkspaceID), optional(target.TenantID)}
	return s.caches.workspaces.Get(ctx, key, func(tx *gate.Tx) (uuid.UUID, error) { return s.workspaceOf(tx, target) })
}

// PauseOn returns the decision of a paused control that covers an action, if there is one. It checks no permission.
// workspaces finds those that the action counts as being in, and is called only if a control covers it.
func (s *Service) PauseOn(
	ctx context.Context, action string, workspaces func() ([]uuid.UUID, error),
) (jsonx.Object, error) {
	st, err := s.cachedState(ctx)
	if err != nil {
		return "", err
	}
	keys := st.covering(action)
	if st.listed.index(action) >= 0 {
		keys = append(keys, action)
	}
	if len(keys) == 0 {
		return "", nil
	}
	within, err := workspaces()
	if err != nil {
		return "", err
	}
	if decision := st.pauses.firstInAny(keys, within, s.gate.Clock.Now()); decision != nil {
		return jsonx.ObjectOf(decision), nil
	}
	return "", nil
}

// ControlKeys lists the keys of all the controls that the organization has, the platform's too.
func (s *Service) ControlKeys(tx *gate.Tx) (keys []string, _ error) {
	st, err := s.stateIn(tx)
	if err != nil {
		return nil, err
	}
	for _, control := range st.listed {
		keys = append(keys, control.Key)
	}
	return keys, nil
}

// IsPaused tells a rule whether a control is paused in any of some workspaces. It checks no permission.
func (s *Service) IsPaused(tx *gate.Tx, key string, workspaces []uuid.UUID) (paused, known bool, _ error) {
	st, err := s.stateIn(tx)
	if err != nil || st.listed.index(key) < 0 {
		return false, false, err
	}
	return st.pauses.firstInAny([]string{key}, workspaces, tx.Now()) != nil, true, nil
}

// WorkspacesOf lists those that an action counts as being in. One that is in none, such as a tool call, counts as in
// those that its caller is limited to, or else in the default one.
func (s *Service) WorkspacesOf(tx *gate.Tx, a *gate.Action) ([]uuid.UUID, error) {
	switch {
	case a.Place.Workspace != uuid.Nil:
		return []uuid.UUID{a.Place.Workspace}, nil
	case tx.Caller.Workspaces != nil:
		return tx.Caller.Workspaces, nil
	}
	workspace, err := s.Places.DefaultWorkspace(tx)
	if err != nil {
		return nil, fmt.Errorf("find the default workspace: %w", err)
	}
	return []uuid.UUID{workspace}, nil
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
