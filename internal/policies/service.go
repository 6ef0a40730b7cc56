package policies

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/approval"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

// Approvals has people approve a policy, and the actions that its rules hold.
type Approvals interface {
	Ask(tx *gate.Tx, p approval.Request) (uuid.UUID, error)
	Verdict(tx *gate.Tx, id uuid.UUID) (approval.Verdict, error)
	Use(tx *gate.Tx, id uuid.UUID) error
	Withdraw(tx *gate.Tx, id uuid.UUID) error
	Redeem(tx *gate.Tx, a *gate.Action, p approval.Request, refusal *fault.Error) error
}

// Units knows the hierarchy inside an organization.
type Units interface {
	refs.Locator
	// Above lists the units that a person is in, or the unit with this id, and all that are above them.
	Above(tx *gate.Tx, id uuid.UUID) ([]uuid.UUID, error)
}

// Controls knows the kill switches.
type Controls interface {
	PauseOn(ctx context.Context, action string, workspaces func() ([]uuid.UUID, error)) (jsonx.Object, error)
	WorkspaceOf(ctx context.Context, workspace, tenant *uuid.UUID) (uuid.UUID, error)
	WorkspacesOf(tx *gate.Tx, a *gate.Action) ([]uuid.UUID, error)
	IsPaused(tx *gate.Tx, key string, workspaces []uuid.UUID) (paused, known bool, err error)
	ControlKeys(tx *gate.Tx) ([]string, error)
}

// Deps is what the service depends on.
type Deps struct {
	Approvals Approvals
	Subjects  access.Subjects
	// Members finds a member by user id.
	Members  refs.Locator
	Units    Units
	Groups   Groups
	Controls Controls
	// OpenIncidents lists those of the organization or, with a slug, of one service. known reports whether that exists.
	OpenIncidents func(tx *gate.Tx, service *string) (open []Incident, known bool, err error)
	ServiceSlugs  func(*gate.Tx) ([]string, error)
	// UsersByEmail finds the members who have some addresses.
	UsersByEmail func(*postgres.Tx, []text.Email) (map[text.Email]uuid.UUID, error)
	// HasLeft reports whether an id is that of a person whose employment is inactive.
	HasLeft func(*gate.Tx, uuid.UUID) (bool, error)
	// Floor is how many approvals the organization demands of a policy.
	Floor     func(*postgres.Tx) (int, error)
	PublicURL string
}

// Service holds the rules for policies, and applies the policies' own.
type Service struct {
	Deps
	Kind *gate.Kind[uuid.UUID, Policy]

	gate     *gate.Gate
	compiler compiler
	caches   caches
	costly   costlyOrganizations
}

// NewService defines policies at the gate.
func NewService(g *gate.Gate, deps Deps) *Service {
	s := &Service{Deps: deps, gate: g, compiler: newCompiler(), caches: newCaches(g), costly: newCostlyOrganizations()}
	s.Kind = gate.Define(g, gate.Kind[uuid.UUID, Policy]{
		Type: "policy", Store: store, Machine: machine, ReadPermission: Read, WritePermission: Write,
		Meets: s.meets, Hints: hints, OnMove: s.onMove, Complete: s.warn,
		// A version that release 1.0 wrote has no enforcement in its entries.
		Derive: func(_ *gate.Tx, p *Policy) { p.Enforcement = cmp.Or(p.Enforcement, Enforcing) },
	})
	return s
}

// Create makes a draft.
func (s *Service) Create(ctx context.Context, in NewPolicy) (*Policy, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Policy, error) {
		return s.Kind.ForCaller(ctx).Create(tx, func(p *Policy) error {
			p.Key = in.Key
			p.Enforcement = cmp.Or(in.Enforcement, Enforcing)
			p.Name = in.Name
			p.Description = in.Description
			p.PolicyType = in.PolicyType
			p.OwnerID = tx.Caller.ID
			p.Scope = in.Scope
			p.Rules = in.Rules
			p.EngineType = CEL
			p.Approval = in.Approval
			if in.OwnerID != nil {
				p.OwnerID = *in.OwnerID
			}
			if p.Scope.Type == "" {
				p.Scope.Type = OfOrganization
				if tx.Caller.Operator {
					p.Scope.Type = Global
				}
			}
			return s.check(tx, p, tx.Caller.ID)
		})
	})
}

// Update changes a draft.
func (s *Service) Update(ctx context.Context, id uuid.UUID, in PolicyUpdate) (*Policy, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Policy, error) {
		return s.Kind.ForCaller(ctx).Update(tx, id, func(p *Policy) error {
			if err := refuseFrozen(p); err != nil {
				return err
			}
			owner := p.OwnerID
			in.Key.Apply(&p.Key)
			in.Enforcement.Apply(&p.Enforcement)
			in.Name.Apply(&p.Name)
			in.Description.Apply(&p.Description)
			in.PolicyType.Apply(&p.PolicyType)
			in.OwnerID.Apply(&p.OwnerID)
			in.Scope.Apply(&p.Scope)
			in.Rules.Apply(&p.Rules)
			in.Approval.Apply(&p.Approval)
			return s.check(tx, p, owner)
		})
	})
}

func refuseFrozen(p *Policy) error {
	if p.State != Draft {
		return fault.NotEditable.New("The policy is %s, and only a draft can be edited. Write a new one that supersedes it.",
			p.State)
	}
	return nil
}

func (s *Service) check(tx *gate.Tx, p *Policy, knownOwner uuid.UUID) error {
	var mistakes fault.Fields
	s.checkScope(p.Scope, tx.Caller.Operator, &mistakes)
	s.checkRules(p.Rules, tx.Caller.Operator, &mistakes)
	if err := mistakes.Err(); err != nil {
		return err
	}
	if p.OwnerID != knownOwner {
		if _, err := s.Members.Locate(tx, "owner_id", p.OwnerID); err != nil {
			return err
		}
	}
	if p.Scope.UnitID != nil {
		if _, err := s.Units.Locate(tx, "scope.unit_id", *p.Scope.UnitID); err != nil {
			return err
		}
	}
	for i, rule := range p.Rules {
		if err := rule.requirements().Check(tx, fmt.Sprintf("rules[%d].approval", i), s.Members, s.Groups.Hold); err != nil {
			return err
		}
	}
	if tx.Caller.Operator && slices.ContainsFunc(p.Approval.External, func(k text.Key) bool {
		return strings.HasPrefix(string(k), approval.CustomCheck)
	}) {
		return fault.Invalid("approval.external", "cannot name a custom check: the platform has no keys to attest it")
	}
	// The author must not be able to weaken the approval that the organization demands.
	if p.Approval.OwnerMayVote {
		return fault.Invalid("approval.owner_may_vote", "can only be in a rule's approval")
	}
	if p.Approval.ChatVotes {
		return fault.Invalid("approval.chat_votes", "can only be in a rule's approval")
	}
	return p.Approval.Check(tx, "approval", s.Members, s.Groups.Hold)
}

// List pages through the policies.
func (s *Service) List(ctx context.Context, f PolicyFilter) (page.Page[*Policy], error) {
	return s.Kind.ForCaller(ctx).List(ctx, f.Request, f.apply)
}

// Delete removes a draft.
func (s *Service) Delete(ctx context.Context, id uuid.UUID) (*Policy, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Policy, error) {
		return s.Kind.ForCaller(ctx).Delete(tx, id, func(p *Policy) error {
			if p.State != Draft {
				return fault.NotEditable.New("The policy is %s, and only a draft can be deleted. Suspend and archive it instead.",
					p.State)
			}
			return nil
		})
	})
}
