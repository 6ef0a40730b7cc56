package agents

import (
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

// Grants are what an agent may do. A name with a colon is a permission, and any other is a tool's action or an outside
// one.
type Grants struct {
	Granted []text.Key    `json:"granted" required:"false" maxItems:"200"`
	Denied  []text.Key    `json:"denied" required:"false" maxItems:"200" doc:"These win over what is granted, and over the roles."`
	Roles   []access.Role `json:"roles" required:"false" maxItems:"4" doc:"Each gives the permissions that a member in that role has."`
}

// rights spells the roles out, because an agent is no member and must not pass for an admin.
func (g Grants) rights(catalog access.Catalog) access.Rights {
	held := map[string]bool{}
	for name, p := range catalog {
		given := slices.Contains(g.Granted, text.Key(name)) || slices.ContainsFunc(g.Roles, func(r access.Role) bool {
			return r.AtLeast(p.Role)
		})
		if given && !slices.Contains(g.Denied, text.Key(name)) {
			held[name] = true
		}
	}
	return access.Rights{Overrides: held}
}

// checkGrants refuses names that would give or deny nothing, and more than the caller has.
func (s *Service) checkGrants(tx *gate.Tx, before, after Grants) error {
	for field, names := range map[string][]text.Key{"granted": after.Granted, "denied": after.Denied} {
		for i, name := range names {
			if err := s.checkName(fmt.Sprintf("permissions.%s[%d]", field, i), string(name)); err != nil {
				return err
			}
		}
	}
	if i := slices.Index(after.Roles, access.Owner); i >= 0 {
		return fault.Invalid(fmt.Sprintf("permissions.roles[%d]", i), "cannot be owner: only people own an organization")
	}
	had, gained := before.rights(s.gate.Permissions), after.rights(s.gate.Permissions)
	for name := range had.Overrides {
		delete(gained.Overrides, name)
	}
	if len(gained.Overrides) == 0 {
		return nil
	}
	return tx.CheckGrant(gained)
}

func (s *Service) checkName(field, name string) error {
	if strings.Contains(name, ":") && !strings.HasPrefix(name, gate.ToolAction) {
		return s.gate.Permissions.Known(field, name)
	}
	if namespace, _, dotted := strings.Cut(name, "."); dotted && s.gate.Reserved(namespace) &&
		!strings.HasPrefix(name, gate.ToolAction) {
		return fault.Invalid(field, "names an event of the server's own; name a permission, or write a policy for it")
	}
	return nil
}

// actions lists what is granted or denied by name. Having a tool is the grant to use it.
func (a *Agent) actions() map[string]bool {
	actions := map[string]bool{}
	for _, name := range a.Permissions.Granted {
		if !strings.HasPrefix(string(name), gate.ToolAction) {
			actions[string(name)] = true
		}
	}
	for name := range a.Tools {
		actions[gate.ToolAction+string(name)] = true
	}
	for _, name := range a.Permissions.Denied {
		actions[string(name)] = false
	}
	return actions
}

// permit is the kind's Permit. An agent may move itself, since no move that it can make gives it anything.
func (a *Agent) permit(caller *access.Caller, action *gate.Action) error {
	switch own, usesTool := caller.ID == a.ID, strings.HasPrefix(action.Entry.EventName, gate.ToolAction); {
	case caller.Type != access.ActorAgent:
	case usesTool && !own:
		return fault.Forbidden.New("An agent can use only its own tools.")
	case !usesTool && own && action.Verb == gate.Updates:
		return fault.Forbidden.New("An agent cannot edit itself. Ask its owner.")
	}
	return nil
}

// Subject is part of access.Subjects.
func (s *Service) Subject(tx *postgres.Tx, id uuid.UUID) (*access.Subject, error) {
	a, err := findByID(tx, id)
	if err != nil {
		return nil, err
	}
	actions := a.actions()
	if allowed, named := actions[Call.Name]; named && !allowed {
		for name := range a.Tools {
			actions[gate.ToolAction+string(name)] = false
		}
	}
	return &access.Subject{
		Caller: access.Caller{
			Actor: access.Actor{Type: access.ActorAgent, ID: a.ID}, Rights: a.Permissions.rights(s.gate.Permissions),
			Organization: tx.Organization(),
		},
		Active: a.State == Active, Since: a.CreatedAt, Sponsor: a.OwnerID, Actions: actions,
		Properties: jsonx.ObjectOf(map[string]any{
			"name": a.Name, "role": nil, "roles": a.Permissions.Roles, "state": a.State,
			"agent_type": a.AgentType, "owner_id": a.OwnerID, "capabilities": a.Capabilities,
		}),
	}, nil
}

// Narrow gives the rights that an agent has through a key: the key's limits, and the agent's
// permissions, or those among the key's scopes if it has any. It can always ask for its own tools.
func (*Service) Narrow(agent *access.Subject, key access.Rights) access.Rights {
	held := map[string]bool{}
	for name := range agent.Overrides {
		held[name] = len(key.Overrides) == 0 || key.Overrides[name]
	}
	allowed, named := agent.Actions[Call.Name]
	held[Call.Name] = allowed || !named
	key.Overrides = held
	return key
}
