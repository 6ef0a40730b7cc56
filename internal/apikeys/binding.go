package apikeys

import (
	"errors"
	"slices"
	"time"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
)

// Binding is the rules for keys that are bound to a service. Such a key sends the service's
// alerts and needs no scope for that. It lies in a monitoring tool's files, so it can do little else.
type Binding struct {
	Services refs.Locator
	// Grant is what sending alerts amounts to. Whoever hands out a bound key must hold it.
	Grant access.Permission
	// Scopes are those that a bound key may have. They reach only its own service.
	Scopes []access.Permission
}

// confine limits a bound key to its service's workspace and to no project, unless it names limits itself.
func (b Binding) confine(tx *gate.Tx, k *APIKey) error {
	if k.ServiceID == nil {
		return nil
	}
	place, err := b.Services.Locate(tx, "service_id", *k.ServiceID)
	if err != nil {
		return err
	}
	if k.WorkspaceIDs != nil && !slices.Contains(k.WorkspaceIDs, place.Workspace) {
		return fault.Invalid("workspace_ids", "must include the workspace of the key's service")
	}
	if k.WorkspaceIDs == nil {
		k.WorkspaceIDs = access.Limit{place.Workspace}
	}
	if k.ProjectIDs == nil {
		k.ProjectIDs = access.Limit{}
	}
	return nil
}

func (b Binding) forbids(k *APIKey, scope string) bool {
	return k.ServiceID != nil && !slices.ContainsFunc(b.Scopes, func(p access.Permission) bool { return p.Name == scope })
}

// checkGrant refuses to let the caller hand out a key that can do more than it.
func (s *Service) checkGrant(tx *gate.Tx, k *APIKey) error {
	if ends := tx.Caller.EndsAt; ends != nil && (k.ExpiresAt == nil || k.ExpiresAt.After(*ends)) {
		return fault.Forbidden.New("Your key ends at %s, so it cannot hand out one that lasts longer.",
			ends.Format(time.RFC3339))
	}
	if tx.Caller.Type == access.ActorAgent {
		return fault.Forbidden.New("An agent cannot hand out keys: they would escape its policies and its suspension.")
	}
	granted := k.rights()
	if k.AgentID != nil {
		agent, err := s.Agents.Subject(tx.SQL, *k.AgentID)
		if errors.Is(err, postgres.ErrNoRows) {
			return fault.Invalid("agent_id", "names no agent that you can see")
		}
		if err != nil {
			return err
		}
		// Whoever has the key acts as the agent, so it counts as all that the agent holds.
		granted = s.Agents.Narrow(agent, access.Rights{Workspaces: k.WorkspaceIDs, Projects: k.ProjectIDs})
	}
	if k.ServiceID != nil {
		granted.Overrides[s.Binding.Grant.Name] = true
	}
	return tx.CheckGrant(granted)
}
