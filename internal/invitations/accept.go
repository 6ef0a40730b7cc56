package invitations

import (
	"context"
	"errors"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/secrets"
)

var errBadToken = fault.Invalid("token", "is not valid, or no longer is; ask for a new invitation")

// Accept makes the holder of a token a member, with a new account or the one that they are signed in to.
func (s *Service) Accept(ctx context.Context, in Acceptance) (*Welcome, error) {
	found, err := s.locate(ctx, in.Token)
	var passwordHash string
	if err == nil && in.Password != nil {
		passwordHash, err = s.Accounts.HashPassword(ctx, *in.Password)
	}
	if err != nil {
		return nil, err
	}

	return gate.Write(gate.InOrganization(ctx, found.OrganizationID), s.gate, func(tx *gate.Tx) (*Welcome, error) {
		if err := tx.DependOnUser(ids.Of(found.CreatedBy)); err != nil {
			return nil, err
		}
		organization, err := s.Organization(tx.SQL)
		if err != nil {
			return nil, err
		}
		if organization.Suspended {
			return nil, gate.ErrSuspended
		}
		tx.SkipChecks() // the invitation took them when it was made
		welcome := &Welcome{OrganizationID: found.OrganizationID, OrganizationSlug: organization.Slug}
		invitation, err := s.kind.For(access.Guest).Update(tx, found.ID, func(i *Invitation) (err error) {
			if err := s.checkOpen(tx, i); err != nil {
				return err
			}
			i.AcceptedAt = new(tx.Now())
			welcome.UserID, err = s.account(tx, i, in, passwordHash)
			return err
		})
		if err != nil {
			return nil, err
		}
		welcome.Email, welcome.Role = invitation.Email, invitation.Role
		return welcome, tx.Cascade(func() (err error) {
			welcome.MembershipID, err = s.Memberships.Admit(tx, welcome.UserID, invitation.Role, invitation.WorkspaceIDs)
			return err
		})
	})
}

func (s *Service) locate(ctx context.Context, token string) (*address, error) {
	found, err := gate.Read(ctx, s.gate, func(tx *gate.Tx) (*address, error) {
		return findByToken(tx.SQL, secrets.Hash(strings.TrimSpace(token)))
	})
	if errors.Is(err, postgres.ErrNoRows) {
		return nil, errBadToken
	}
	return found, err
}

// checkOpen refuses an invitation that can no longer be accepted.
func (s *Service) checkOpen(tx *gate.Tx, i *Invitation) error {
	if i.Status != Pending {
		return errBadToken
	}
	// An operator's invitations are in organizations that disabling the operator does not reach.
	disabled, err := s.Accounts.IsDisabled(tx, ids.Of(i.CreatedBy))
	if err == nil && disabled {
		return errBadToken
	}
	return err
}

// account returns the user who joins. The token never opens an account that exists:
// whoever made the invitation may have seen it.
func (s *Service) account(tx *gate.Tx, i *Invitation, in Acceptance, passwordHash string) (uuid.UUID, error) {
	user, err := s.Accounts.IDOf(tx, i.Email)
	switch {
	case err != nil:
		return uuid.Nil, err
	case user == uuid.Nil && in.Password == nil:
		return uuid.Nil, fault.Invalid("password", "is required, to make the account")
	case user == uuid.Nil:
		return s.Accounts.Register(tx, i.Email, in.Name, passwordHash, i.Mailed)
	case tx.Caller.ID == uuid.Nil:
		return uuid.Nil, fault.Unauthenticated.New(
			"The invited address has an account. Sign in to it, and accept with its access token.")
	case tx.Caller.ID != user:
		return uuid.Nil, fault.Forbidden.New("The invitation is for another address. Sign in to the account that has it.")
	}
	return user, nil
}
