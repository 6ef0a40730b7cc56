package users

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/mail"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/secrets"
	"commandcentral/internal/platform/text"
)

// Memberships is what users need of their organizations.
type Memberships interface {
	Affiliations(tx *postgres.Tx, user uuid.UUID) ([]*access.Affiliation, error)
	SetActiveProject(tx *postgres.Tx, user uuid.UUID, project *uuid.UUID)
	OwnedOnlyBy(tx *gate.Tx, user uuid.UUID) (organizations []string, err error)
	RemoveEverywhere(tx *gate.Tx, user uuid.UUID) error
	RevokeInvitationsEverywhere(tx *gate.Tx, user uuid.UUID) error
}

// Projects lists those that the caller sees.
type Projects interface {
	VisibleIDs(tx *gate.Tx) ([]uuid.UUID, error)
}

// Factors is what a sign-in needs beside the password.
type Factors interface {
	// CheckSignIn refuses a user who has enrolled a factor and does not show one.
	CheckSignIn(ctx context.Context, user uuid.UUID, shown access.SecondFactor) error
	// Drop removes all factors of a user whose account is locked.
	Drop(tx *gate.Tx, user uuid.UUID) error
}

// Issuer signs access tokens.
type Issuer interface {
	Issue(user, session uuid.UUID) (string, error)
	Life() time.Duration
}

// Deps is what the service depends on.
type Deps struct {
	Enter       postgres.Enter
	Tokens      Issuer
	Keys        *secrets.Keyring
	Outbox      *mail.Outbox
	Memberships Memberships
	Projects    Projects
	Factors     Factors
}

// Service holds the rules for accounts.
type Service struct {
	Deps
	gate *gate.Gate
	// kind is users as operators see them, and own as they see themselves.
	kind, own *gate.Kind[uuid.UUID, User]
	hashing   hashSlots
}

// NewService defines users at the gate.
func NewService(g *gate.Gate, deps Deps) *Service {
	g.Reserve("auth")
	s := &Service{Deps: deps, gate: g, hashing: newHashSlots()}
	s.kind = gate.Define(g, gate.Kind[uuid.UUID, User]{
		Type: "user", Store: store, Machine: machine,
		ReadPermission: access.Operate, WritePermission: access.Operate,
		OnMove: s.onMove,
		Audit: func(e *trail.Entry, _, after *User) {
			if after.DeletedAt != nil {
				e.EventType, e.EventName = trail.EntityDeleted, "user.deleted"
			}
		},
	})
	s.own = s.kind.For(access.Self)
	g.DeclareEvents("auth.login", "auth.logout", "auth.failed", "auth.token_reused", "user.password_changed",
		"user.password_reset")
	return s
}

var errDeleted = fault.NotEditable.New("The user has been deleted.")

func (s *Service) onMove(tx *gate.Tx, u *User, _ gate.AllowedMove) error {
	if u.DeletedAt != nil {
		return errDeleted
	}
	if u.State == Active {
		return nil
	}
	endSessions(tx.SQL, u.ID, uuid.Nil)
	if u.IsSuperuser {
		if err := keepAnOperator(tx, u); err != nil {
			return err
		}
	}
	ownerless, err := s.Memberships.OwnedOnlyBy(tx, u.ID)
	if err != nil {
		return err
	}
	for _, name := range ownerless {
		u.Warnings.Add("state", "%s is left without an owner who can sign in. Make one of its members owner, on the "+
			"organization's page.", name)
	}
	return s.Memberships.RevokeInvitationsEverywhere(tx, u.ID)
}

func keepAnOperator(tx *gate.Tx, leaving *User) error {
	other, err := otherOperatorExists(tx.SQL, leaving.ID)
	if err == nil && !other {
		return lastOperator.New("This is the platform's last operator. Make another one first.")
	}
	return err
}

// List pages through the users.
func (s *Service) List(ctx context.Context, f UserFilter) (page.Page[*User], error) {
	return s.kind.List(ctx, f.Request, f.apply)
}

// Update changes a user, as an operator.
func (s *Service) Update(ctx context.Context, id uuid.UUID, in UserUpdate) (*User, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*User, error) {
		return s.kind.Update(tx, id, func(u *User) error {
			if u.DeletedAt != nil {
				return errDeleted
			}
			operated := u.operates()
			in.Name.Apply(&u.Name)
			in.IsSuperuser.Apply(&u.IsSuperuser)
			if operated && !u.operates() {
				return keepAnOperator(tx, u)
			}
			return nil
		})
	})
}

// Delete closes an account and ends its memberships. Its row stays, so that history keeps its actor.
func (s *Service) Delete(ctx context.Context, id uuid.UUID) (*User, error) {
	return gate.Revoke(ctx, s.gate, func(tx *gate.Tx) (*User, error) {
		return s.kind.Update(tx, id, func(u *User) error {
			if u.DeletedAt != nil {
				return nil
			}
			if u.operates() {
				if err := keepAnOperator(tx, u); err != nil {
					return err
				}
			}
			u.DeletedAt = new(tx.Now())
			setPasswordHash(tx.SQL, u.ID, nil)
			endSessions(tx.SQL, u.ID, uuid.Nil)
			if err := s.Factors.Drop(tx, u.ID); err != nil {
				return err
			}
			return s.Memberships.RemoveEverywhere(tx, u.ID)
		})
	})
}

// Register makes the account of someone whose invitation has been checked, who is the actor from here on.
func (s *Service) Register(
	tx *gate.Tx, email text.Email, name *text.Name, passwordHash string, verified bool,
) (uuid.UUID, error) {
	return s.create(tx, func(u *User) {
		u.Email = email
		u.Name = name
		u.PasswordHash = &passwordHash
		u.EmailVerified = verified
		tx.Actor = u.actor()
	})
}

// RegisterOperator makes the first account of an installation.
func (s *Service) RegisterOperator(tx *gate.Tx, email text.Email, passwordHash string) (uuid.UUID, error) {
	return s.create(tx, func(u *User) {
		u.Email = email
		u.PasswordHash = &passwordHash
		u.EmailVerified = true
		u.IsSuperuser = true
	})
}

func (s *Service) create(tx *gate.Tx, fill func(*User)) (id uuid.UUID, err error) {
	defer s.Enter(tx.SQL, tx.Organization())
	s.Enter(tx.SQL, postgres.Platform)
	err = tx.Cascade(func() error {
		_, err := s.kind.Create(tx, func(u *User) error {
			id = u.ID
			fill(u)
			return nil
		})
		return err
	})
	return id, err
}

// IDOf returns the account that has an address, or the zero id.
func (s *Service) IDOf(tx *gate.Tx, email text.Email) (uuid.UUID, error) {
	user, err := findByEmail(tx.SQL, email)
	if errors.Is(err, postgres.ErrNoRows) {
		return uuid.Nil, nil
	}
	if err != nil {
		return uuid.Nil, err
	}
	return user.ID, nil
}

// Introduce returns a user's address, and their name if they have given one.
func (s *Service) Introduce(tx *gate.Tx, id uuid.UUID) (text.Email, *text.Name, error) {
	// The lock keeps the account from being deleted while it joins an organization.
	user, err := s.kind.Lock(tx, id)
	if err != nil {
		return "", nil, err
	}
	if user.DeletedAt != nil {
		return "", nil, errDeleted
	}
	return user.Email, user.Name, nil
}

// AnyActive reports whether one of some users can sign in.
func (s *Service) AnyActive(tx *gate.Tx, ids []uuid.UUID) (bool, error) {
	active, err := s.kind.All(tx, s.kind.Select(tx).Where("id = ANY (?) AND state = ?", postgres.Array(ids), Active))
	return len(active) > 0, err
}

// IsOrdinary reports whether a user can sign in, and is not an operator. That stays so until the transaction ends.
func (s *Service) IsOrdinary(tx *gate.Tx, id uuid.UUID) (bool, error) {
	user, err := s.kind.Lock(tx, id)
	if err != nil {
		return false, err
	}
	return user.State == Active && user.DeletedAt == nil && !user.IsSuperuser, nil
}

// IsDisabled reports whether an id is that of a user who is disabled or deleted.
func (s *Service) IsDisabled(tx *gate.Tx, id uuid.UUID) (bool, error) {
	disabled, err := s.kind.All(tx,
		s.kind.Select(tx).Where("id = ? AND (state <> ? OR deleted_at IS NOT NULL)", id, Active))
	return len(disabled) > 0, err
}
