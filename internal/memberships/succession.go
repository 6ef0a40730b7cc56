package memberships

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/mail"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

var ownerIsActive = fault.Code{Name: "owner_is_active", Status: http.StatusConflict}

// hasActiveOwner reports whether an owner, other than the one with this membership, can sign in.
func (s *Service) hasActiveOwner(tx *gate.Tx, except uuid.UUID) (bool, error) {
	others, err := otherOwners(tx.SQL, except)
	if err != nil {
		return false, err
	}
	return s.Accounts.AnyActive(tx, others)
}

// OwnedOnlyBy names the organizations in which no owner but this user can sign in.
func (s *Service) OwnedOnlyBy(tx *gate.Tx, user uuid.UUID) (names []string, err error) {
	affiliations, err := s.Affiliations(tx.SQL, user)
	if err != nil {
		return nil, err
	}
	defer s.Enter(tx.SQL, tx.Organization())
	for _, a := range affiliations {
		if a.Role != access.Owner {
			continue
		}
		s.Enter(tx.SQL, a.OrganizationID)
		other, err := s.hasActiveOwner(tx, a.MembershipID)
		if err != nil {
			return nil, err
		}
		if !other {
			names = append(names, a.Name)
		}
	}
	return names, nil
}

// AppointOwner makes a member the owner of an organization in which no owner can sign in, and tells its admins.
// It is an operator's only way into an organization's affairs, so it can favour nobody from outside, and no operator.
func (s *Service) AppointOwner(tx *gate.Tx, organization string, email text.Email) error {
	active, err := s.hasActiveOwner(tx, uuid.Nil)
	if err != nil {
		return err
	}
	if active {
		return ownerIsActive.New("The organization has an owner who can sign in, and only its owners can make another.")
	}
	found, err := s.kind.LockAll(tx, s.kind.Select(tx).Where("email = ?", email))
	if err != nil {
		return err
	}
	fit := false
	if len(found) > 0 {
		if fit, err = s.Accounts.IsOrdinary(tx, found[0].UserID); err != nil {
			return err
		}
	}
	if !fit {
		return fault.Invalid("email",
			"must be the address of a member of the organization who can sign in, and is not an operator")
	}
	err = s.kind.UpdateCascading(tx, found, func(m *Membership) error {
		m.Role = access.Owner
		m.Permissions = nil
		m.WorkspaceIDs = nil
		return nil
	})
	if err != nil {
		return err
	}
	return s.tellOfAppointment(tx, organization, email)
}

func (s *Service) tellOfAppointment(tx *gate.Tx, organization string, owner text.Email) error {
	if !s.Outbox.Enabled() {
		return nil
	}
	admins, err := postgres.Values[text.Email](tx.SQL, `
		SELECT email FROM memberships WHERE organization_id = $1 AND (role IN ('owner', 'admin') OR email = $2)`,
		tx.Organization(), owner)
	for _, admin := range admins {
		err = errors.Join(err, s.Outbox.Send(tx.SQL,
			mail.Message{To: admin, Subject: organization + " has a new owner", Body: fmt.Sprintf(
				`None of the owners of %s could sign in to CommandCentral, so a platform operator has made %s an owner.

If you did not expect this, ask the operator. The audit trail has the change:
%s/audit
`, organization, owner, s.Outbox.PublicURL)}))
	}
	return err
}
