package organizations

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

// Accounts finds the user who has an address, or the zero id.
type Accounts interface {
	IDOf(tx *gate.Tx, email text.Email) (uuid.UUID, error)
}

// Memberships gives an organization its first owner.
type Memberships interface {
	Admit(tx *gate.Tx, user uuid.UUID, role access.Role, workspaces access.Limit) (uuid.UUID, error)
	HasOwner(tx *gate.Tx) (bool, error)
	AppointOwner(tx *gate.Tx, organization string, email text.Email) error
}

// Invitations invites a first owner. The token is empty if it was mailed.
type Invitations interface {
	InviteOwner(tx *gate.Tx, email text.Email) (token string, expires time.Time, err error)
}

// Deps is what the service depends on.
type Deps struct {
	Enter       postgres.Enter
	Accounts    Accounts
	Memberships Memberships
	Invitations Invitations
}

// Service holds the rules for organizations.
type Service struct {
	Deps
	// Created has the id of a new organization, for the domains that start it with something.
	Created gate.Topic[uuid.UUID]
	// Reactivated has the id of an organization whose suspension ends.
	Reactivated gate.Topic[uuid.UUID]

	gate *gate.Gate
	// kind is an organization as its members see it, and platform as operators do.
	kind, platform *gate.Kind[uuid.UUID, Organization]
}

// NewService defines organizations at the gate.
func NewService(g *gate.Gate, deps Deps) *Service {
	s := &Service{Deps: deps, gate: g}
	kind := gate.Define(g, gate.Kind[uuid.UUID, Organization]{
		Type: "organization", Store: store, Machine: machine, ReadPermission: Read, WritePermission: Write, OnMove: s.onMove,
	})
	platform := kind.For(access.Operate)
	platform.EnterTrail = func(tx *gate.Tx, id uuid.UUID) error {
		s.Enter(tx.SQL, id)
		return nil
	}
	s.kind, s.platform = kind, platform
	g.DeclareEvents("organization.owner_appointed")
	return s
}

func (s *Service) onMove(tx *gate.Tx, o *Organization, _ gate.AllowedMove) error {
	if o.State != Active {
		return nil
	}
	return s.Reactivated.Publish(tx, o.ID)
}

// Create founds an organization, whose first owner is the caller or someone who is invited.
func (s *Service) Create(ctx context.Context, in NewOrganization) (*FoundedOrganization, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*FoundedOrganization, error) {
		return s.Found(tx, in, tx.Caller.ID)
	})
}

// Found is Create for a given founder. It leaves the transaction in the new organization.
func (s *Service) Found(tx *gate.Tx, in NewOrganization, founder uuid.UUID) (*FoundedOrganization, error) {
	organization, err := s.platform.Create(tx, func(o *Organization) error {
		o.Name, o.Slug = in.Name, text.SlugOr(in.Slug, in.Name)
		s.Enter(tx.SQL, o.ID)
		return nil
	})
	if err != nil {
		return nil, err
	}
	founded := &FoundedOrganization{Organization: *organization}
	if err := s.Created.Publish(tx, organization.ID); err != nil {
		return nil, err
	}
	return founded, tx.Cascade(func() (err error) {
		founded.Invitation, err = s.findOwner(tx, in.OwnerEmail, founder)
		return err
	})
}

// findOwner admits the founder, unless email is someone else's.
func (s *Service) findOwner(
	tx *gate.Tx, email *text.Email, founder uuid.UUID,
) (invitation *OwnerInvitation, err error) {
	owner := founder
	if email != nil {
		if owner, err = s.Accounts.IDOf(tx, *email); err != nil {
			return nil, err
		}
	}
	if owner != founder {
		return s.inviteOwner(tx, *email)
	}
	_, err = s.Memberships.Admit(tx, founder, access.Owner, nil)
	return nil, err
}

func (s *Service) inviteOwner(tx *gate.Tx, email text.Email) (*OwnerInvitation, error) {
	token, expires, err := s.Invitations.InviteOwner(tx, email)
	return &OwnerInvitation{Email: email, ExpiresAt: expires, Token: token}, err
}

// InviteOwner replaces the first owner's invitation, which may have expired. Once an
// organization has an owner, operators have no way into it.
func (s *Service) InviteOwner(ctx context.Context, id uuid.UUID, in NewOwnerInvitation) (*OwnerInvitation, error) {
	return gate.Write(gate.InOrganization(ctx, id), s.gate, func(tx *gate.Tx) (invitation *OwnerInvitation, err error) {
		if _, err := s.platform.Open(tx, id); err != nil {
			return nil, err
		}
		err = tx.Cascade(func() (err error) {
			invitation, err = s.inviteOwner(tx, in.Email)
			return err
		})
		// "Already a member" would tell the operator who is in the organization.
		if err != nil && !fault.AlreadyExists.Matches(err) {
			return nil, err
		}
		// Asked last: replacing the old invitation has waited for anyone who was accepting it.
		owned, ownerErr := s.Memberships.HasOwner(tx)
		if owned {
			return nil, fault.AlreadyExists.New("The organization has an owner, and only its own members can invite.")
		}
		return invitation, cmp.Or(ownerErr, err)
	})
}

// AppointOwner makes a member an owner, once no owner can sign in.
func (s *Service) AppointOwner(ctx context.Context, id uuid.UUID, in Appointment) (*Organization, error) {
	return gate.Write(gate.InOrganization(ctx, id), s.gate, func(tx *gate.Tx) (*Organization, error) {
		organization, err := s.platform.Lock(tx, id)
		if err != nil {
			return nil, err
		}
		action := gate.CustomAction{
			EventType: trail.PermissionGranted, EventName: "organization.owner_appointed", Permission: access.Operate,
		}
		if err := s.platform.Do(tx, organization, action, func(e *trail.Entry) { e.Note("email", in.Email) }); err != nil {
			return nil, err
		}
		return organization, s.Memberships.AppointOwner(tx, string(organization.Name), in.Email)
	})
}

// ListMine pages through the organizations that the caller is in.
func (s *Service) ListMine(ctx context.Context, f OrganizationFilter) (page.Page[*Organization], error) {
	return s.kind.For(access.Authenticated).List(ctx, f.Request, func(tx *gate.Tx, query *postgres.Select) {
		if tx.Caller.Type == access.ActorUser {
			tx.SQL.Across(postgres.UserMemberships, tx.Caller.ID.String())
			query.Where("id IN (SELECT organization_id FROM memberships WHERE user_id = ?)", tx.Caller.ID)
		} else {
			query.Where("id = ?", tx.Organization())
		}
		f.apply(query)
	})
}

// ListAll pages through every organization, for an operator.
func (s *Service) ListAll(ctx context.Context, f OrganizationFilter) (page.Page[*Organization], error) {
	return s.platform.List(ctx, f.Request, func(tx *gate.Tx, query *postgres.Select) {
		tx.SQL.Across(postgres.PlatformDirectory, "all")
		f.apply(query)
	})
}

// Update changes the caller's organization.
func (s *Service) Update(ctx context.Context, id uuid.UUID, in OrganizationUpdate) (*Organization, error) {
	return s.update(ctx, s.kind, id, in)
}

func (s *Service) update(
	ctx context.Context, kind *gate.Kind[uuid.UUID, Organization], id uuid.UUID, in OrganizationUpdate,
) (*Organization, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Organization, error) {
		return kind.Update(tx, id, func(o *Organization) error {
			in.Name.Apply(&o.Name)
			in.MinimumPolicyApprovals.Apply(&o.MinimumPolicyApprovals)
			in.HiddenAreas.Apply(&o.HiddenAreas)
			o.HiddenAreas = slices.Compact(slices.Sorted(slices.Values(o.HiddenAreas)))
			return nil
		})
	})
}

// GetAny reads an organization, for an operator.
func (s *Service) GetAny(ctx context.Context, id uuid.UUID) (*Organization, error) {
	return s.platform.Get(gate.InOrganization(ctx, id), id)
}

// UpdateAny renames an organization, for an operator.
func (s *Service) UpdateAny(ctx context.Context, id uuid.UUID, in Renaming) (*Organization, error) {
	return s.update(gate.InOrganization(ctx, id), s.platform, id, OrganizationUpdate{Name: in.Name})
}

// Transition suspends or reactivates an organization.
func (s *Service) Transition(ctx context.Context, id uuid.UUID, t gate.Transition) (*Organization, error) {
	return s.platform.MoveAndCommit(gate.InOrganization(ctx, id), id, t)
}

// HistoryOfAny reads an organization's history for an operator. It leaves out the fields that name what is
// inside the organization, such as the policy that held a change.
func (s *Service) HistoryOfAny(ctx context.Context, id uuid.UUID, r page.Request) (page.Page[*trail.Entry], error) {
	history, err := s.platform.History(ctx, id, r)
	for _, e := range history.Items {
		e.ExtraData = ""
		e.SideEffects = nil
	}
	return history, err
}
