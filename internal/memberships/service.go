package memberships

import (
	"context"
	"errors"
	"maps"
	"slices"

	"commandcentral/internal/platform/mail"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

// Accounts tells who a user is.
type Accounts interface {
	Introduce(tx *gate.Tx, user uuid.UUID) (text.Email, *text.Name, error)
	AnyActive(tx *gate.Tx, users []uuid.UUID) (bool, error)
	// IsOrdinary reports whether a user can sign in, and is not an operator.
	IsOrdinary(tx *gate.Tx, user uuid.UUID) (bool, error)
}

// Keys revokes the API keys that a user made.
type Keys interface {
	RevokeMadeBy(tx *gate.Tx, user uuid.UUID) (keys []uuid.UUID, err error)
}

// Invitations revokes those that their makers could no longer make.
type Invitations interface {
	RevokeBeyond(tx *gate.Tx, makers []uuid.UUID, rights access.Rights) error
}

// People keeps the record of the human behind each membership.
type People interface {
	Joined(tx *gate.Tx, user uuid.UUID, email text.Email, name *text.Name) error
	Left(tx *gate.Tx, user uuid.UUID) error
}

// Deps is what the service depends on.
type Deps struct {
	Enter       postgres.Enter
	Subjects    access.Subjects
	Accounts    Accounts
	Keys        Keys
	Invitations Invitations
	People      People
	Workspaces  refs.Locator
	Places      *refs.Places
	Outbox      *mail.Outbox
}

// Service holds the rules for memberships.
type Service struct {
	Deps
	// Left has the id of a user whose membership is ending.
	Left gate.Topic[uuid.UUID]

	gate *gate.Gate
	kind *gate.Kind[uuid.UUID, Membership]
}

// NewService defines memberships at the gate.
func NewService(g *gate.Gate, deps Deps) *Service {
	s := &Service{Deps: deps, gate: g}
	s.kind = gate.Define(g, gate.Kind[uuid.UUID, Membership]{
		Type: "membership", Store: store, ReadPermission: Read, WritePermission: Write,
		Audit: func(e *trail.Entry, before, after *Membership) {
			if before == nil || after == nil {
				return
			}
			if before.Role != after.Role {
				e.EventName = "membership.role_changed"
			}
			if s.widens(before, after) {
				e.EventType = trail.PermissionGranted
			}
		},
	})
	g.DeclareActions("membership.role_changed")
	return s
}

func (s *Service) widens(before, after *Membership) bool {
	return s.gate.Permissions.CheckGrant(before.rights(), after.rights()) != nil
}

// List pages through the members.
func (s *Service) List(ctx context.Context, f MembershipFilter) (page.Page[*Membership], error) {
	return s.kind.List(ctx, f.Request, f.apply)
}

// Admit makes a user a member, in a transaction that has already shown their right to be one.
func (s *Service) Admit(tx *gate.Tx, user uuid.UUID, role access.Role, workspaces access.Limit) (uuid.UUID, error) {
	email, name, err := s.Accounts.Introduce(tx, user)
	if err != nil {
		return uuid.Nil, err
	}
	membership, err := s.kind.Create(tx, func(m *Membership) error {
		m.UserID = user
		m.Email = email
		m.Role = role
		m.WorkspaceIDs = workspaces
		return nil
	})
	if err != nil {
		return uuid.Nil, err
	}
	return membership.ID, s.People.Joined(tx, user, email, name)
}

// Update changes a member's rights.
func (s *Service) Update(ctx context.Context, id uuid.UUID, in MembershipUpdate) (*Membership, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Membership, error) { return s.update(tx, id, in) })
}

func (s *Service) update(tx *gate.Tx, id uuid.UUID, in MembershipUpdate) (*Membership, error) {
	membership, err := s.kind.Update(tx, id, func(m *Membership) error {
		before := *m
		in.Role.Apply(&m.Role)
		in.Permissions.Apply(&m.Permissions)
		in.WorkspaceIDs.Apply(&m.WorkspaceIDs)
		if err := s.checkChange(tx, &before, m); err != nil || !s.widens(m, &before) {
			return err
		}
		return s.Invitations.RevokeBeyond(tx, []uuid.UUID{m.UserID}, m.rights())
	})
	if err == nil && in.RevokeKeys {
		err = s.revokeKeys(tx, membership.UserID)
	}
	return membership, err
}

func (s *Service) revokeKeys(tx *gate.Tx, user uuid.UUID) error {
	keys, err := s.Keys.RevokeMadeBy(tx, user)
	if err != nil {
		return err
	}
	return s.Invitations.RevokeBeyond(tx, keys, access.Rights{})
}

func (s *Service) checkChange(tx *gate.Tx, before, after *Membership) error {
	if err := checkManages(tx, before); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(after.Permissions)) {
		if err := s.gate.Permissions.Known("permissions", name); err != nil {
			return err
		}
	}
	if err := refs.CheckAdded(tx, s.Workspaces, "workspace_ids", before.WorkspaceIDs, after.WorkspaceIDs); err != nil {
		return err
	}
	if s.widens(before, after) {
		if err := tx.CheckGrant(after.rights()); err != nil {
			return err
		}
	}
	// An owner who had given up rights could leave nobody able to give them back.
	switch {
	case after.Role == access.Owner && len(after.Permissions) > 0:
		return fault.Invalid("permissions", "must be empty for an owner, who holds them all")
	case after.Role == access.Owner && after.WorkspaceIDs != nil:
		return fault.Invalid("workspace_ids", "must be null for an owner, who sees every workspace")
	case after.Role != access.Owner:
		return s.keepAnOwner(tx, before)
	}
	return nil
}

func checkManages(tx *gate.Tx, m *Membership) error {
	if m.Role == access.Owner && tx.Caller.Role != access.Owner {
		return fault.Forbidden.New("Only an owner can change or remove an owner.")
	}
	return nil
}

func (s *Service) keepAnOwner(tx *gate.Tx, leaving *Membership) error {
	if leaving.Role != access.Owner {
		return nil
	}
	other, err := s.hasActiveOwner(tx, leaving.ID)
	if err == nil && !other {
		return lastOwner.New("%s is an organization's only owner who can sign in. Make another owner first.", leaving.Email)
	}
	return err
}

// Delete takes a member out of the organization.
func (s *Service) Delete(ctx context.Context, in Removal) (*Membership, error) {
	return gate.Revoke(ctx, s.gate, func(tx *gate.Tx) (*Membership, error) {
		membership, err := s.kind.Delete(tx, in.ID, func(m *Membership) error {
			if err := checkManages(tx, m); err != nil {
				return err
			}
			return s.leave(tx, m)
		})
		if err == nil && in.RevokeKeys {
			err = s.revokeKeys(tx, membership.UserID)
		}
		return membership, err
	})
}

func (s *Service) leave(tx *gate.Tx, m *Membership) error {
	if err := s.keepAnOwner(tx, m); err != nil {
		return err
	}
	if err := s.Invitations.RevokeBeyond(tx, []uuid.UUID{m.UserID}, access.Rights{}); err != nil {
		return err
	}
	if err := s.Left.Publish(tx, m.UserID); err != nil {
		return err
	}
	return s.People.Left(tx, m.UserID)
}

// RemoveEverywhere ends the memberships of a user who is being deleted.
func (s *Service) RemoveEverywhere(tx *gate.Tx, user uuid.UUID) error {
	return s.everywhere(tx, user, func(membership uuid.UUID) error {
		_, err := s.kind.Delete(tx, membership, func(m *Membership) error { return s.leave(tx, m) })
		return err
	})
}

// RevokeInvitationsEverywhere ends those of a user who is being disabled, so that none is a way back in.
func (s *Service) RevokeInvitationsEverywhere(tx *gate.Tx, user uuid.UUID) error {
	return s.everywhere(tx, user, func(uuid.UUID) error {
		return s.Invitations.RevokeBeyond(tx, []uuid.UUID{user}, access.Rights{})
	})
}

// everywhere makes a following change in each of a user's organizations.
func (s *Service) everywhere(tx *gate.Tx, user uuid.UUID, change func(membership uuid.UUID) error) error {
	affiliations, err := s.Affiliations(tx.SQL, user)
	if err != nil {
		return err
	}
	defer s.Enter(tx.SQL, tx.Organization())
	return tx.Cascade(func() error {
		for _, affiliation := range affiliations {
			s.Enter(tx.SQL, affiliation.OrganizationID)
			if err := change(affiliation.MembershipID); err != nil {
				return err
			}
		}
		return nil
	})
}

// HasOwner reports whether the organization has an owner yet. A disabled one counts, or an operator could make a
// vacancy and fill it.
func (*Service) HasOwner(tx *gate.Tx) (bool, error) {
	owners, err := otherOwners(tx.SQL, uuid.Nil)
	return len(owners) > 0, err
}

// CheckNotMember refuses an address that is already a member's.
func (*Service) CheckNotMember(tx *gate.Tx, email text.Email) error {
	member, err := emailIsMember(tx.SQL, email)
	if err == nil && member {
		return errAlreadyMember
	}
	return err
}

// Locate implements refs.Locator for fields that name a member by their user id.
func (*Service) Locate(tx *gate.Tx, field string, user uuid.UUID) (access.Place, error) {
	_, err := findByUser(tx.SQL, user)
	if errors.Is(err, postgres.ErrNoRows) {
		err = fault.Invalid(field, "must be the user id of a member")
	}
	return access.Place{}, err
}

// LimitedTo implements refs.Limited.
func (s *Service) LimitedTo(tx *gate.Tx, place access.Place) (string, error) {
	return refs.Describe(tx, s.kind, s.kind.Select(tx).Where("? = ANY (workspace_ids)", place.Workspace), "member")
}
