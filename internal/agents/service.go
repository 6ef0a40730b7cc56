package agents

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/secrets"
	"commandcentral/internal/platform/text"
)

// Issuer signs access tokens.
type Issuer interface {
	IssueFor(agent *access.Caller) (string, error)
	Life() time.Duration
}

// Service holds the rules for agents.
type Service struct {
	Kind *gate.Kind[uuid.UUID, Agent]

	gate    *gate.Gate
	members refs.Locator
	keys    *secrets.Keyring
	tokens  Issuer
}

// NewService defines agents at the gate. members finds a member by user id.
func NewService(g *gate.Gate, members refs.Locator, keys *secrets.Keyring, tokens Issuer) *Service {
	g.Reserve("tool")
	g.DeclareEvents("agent.token_issued")
	g.DeclareFrom(declareTools)
	return &Service{gate: g, members: members, keys: keys, tokens: tokens, Kind: gate.Define(g,
		gate.Kind[uuid.UUID, Agent]{
			Type: "agent", Store: store, Machine: machine, ReadPermission: Read, WritePermission: Write,
			Permit: (*Agent).permit,
			OnMove: func(_ *gate.Tx, a *Agent, _ gate.AllowedMove) error {
				if a.State == Decommissioned {
					a.SealedCredentials, a.Authentication.CredentialNames = nil, nil
				}
				return nil
			},
		})}
}

// Create registers an agent, which does nothing until it is activated.
func (s *Service) Create(ctx context.Context, in NewAgent) (*Agent, error) {
	change := AgentUpdate{
		Name: jsonx.Set(in.Name), Description: jsonx.Set(in.Description), Capabilities: jsonx.Set(in.Capabilities),
		Authentication: in.Authentication, Permissions: jsonx.Set(in.Permissions), Tools: jsonx.Set(in.Tools),
	}
	if in.OwnerID != nil {
		change.OwnerID = jsonx.Set(*in.OwnerID)
	}
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Agent, error) {
		return s.Kind.Create(tx, func(a *Agent) error {
			a.AgentType, a.OwnerID = in.AgentType, tx.Caller.ID
			err := s.apply(tx, a, change)
			a.CapabilitiesVersion = 1
			return err
		})
	})
}

// Update changes an agent. It holds from the agent's next request.
func (s *Service) Update(ctx context.Context, id uuid.UUID, in AgentUpdate) (*Agent, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Agent, error) {
		return s.Kind.Update(tx, id, func(a *Agent) error {
			if err := refuseDecommissioned(a); err != nil {
				return err
			}
			return s.apply(tx, a, in)
		})
	})
}

func (s *Service) apply(tx *gate.Tx, a *Agent, in AgentUpdate) error {
	before := *a
	in.Name.Apply(&a.Name)
	in.Description.Apply(&a.Description)
	in.OwnerID.Apply(&a.OwnerID)
	in.Capabilities.Apply(&a.Capabilities)
	in.Permissions.Apply(&a.Permissions)
	in.Tools.Apply(&a.Tools)
	a.Capabilities = text.Distinct(a.Capabilities)
	if !slices.Equal(a.Capabilities, before.Capabilities) {
		a.CapabilitiesVersion++
	}
	if a.OwnerID != before.OwnerID {
		if _, err := s.members.Locate(tx, "owner_id", a.OwnerID); err != nil {
			return err
		}
	}
	if in.Permissions.Sent {
		if err := s.checkGrants(tx, before.Permissions, a.Permissions); err != nil {
			return err
		}
	}
	return s.updateAuthentication(tx, a, in.Authentication)
}

// List pages through the agents.
func (s *Service) List(ctx context.Context, f AgentFilter) (page.Page[*Agent], error) {
	return s.Kind.List(ctx, f.Request, f.apply)
}

// Transition moves an agent. Suspending one takes access away, so nothing but the permission is needed.
func (s *Service) Transition(ctx context.Context, id uuid.UUID, t gate.Transition) (*Agent, error) {
	if State(t.To) != Suspended {
		return s.Kind.MoveAndCommit(ctx, id, t)
	}
	return gate.Revoke(ctx, s.gate, func(tx *gate.Tx) (*Agent, error) { return s.Kind.Move(tx, id, t) })
}

// Locate implements refs.Locator for fields that name who is to act, which a decommissioned agent never will.
func (s *Service) Locate(tx *gate.Tx, field string, id uuid.UUID) (access.Place, error) {
	a, err := s.Kind.Refer(tx, field, id)
	if err == nil && a.State == Decommissioned {
		err = fault.Invalid(field, "names an agent that is decommissioned")
	}
	return access.Place{}, err
}

func refuseDecommissioned(a *Agent) error {
	if a.State == Decommissioned {
		return fault.NotEditable.New("The agent is decommissioned. Create a new one.")
	}
	return nil
}
