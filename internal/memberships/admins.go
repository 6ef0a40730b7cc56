package memberships

import (
	"errors"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
)

// Admins lists the users who are admins or owners.
func (*Service) Admins(tx *gate.Tx) ([]uuid.UUID, error) { return adminUsers(tx.SQL) }

// SetAdmin makes a user an admin, or a plain member, by the rules of any other change of role.
// One who is already on that side of the line keeps their role, and that needs no permission.
func (s *Service) SetAdmin(tx *gate.Tx, user uuid.UUID, admin bool) error {
	found, err := findByUser(tx.SQL, user)
	if errors.Is(err, postgres.ErrNoRows) {
		return fault.NotFound.New("There is no such member.")
	}
	if err != nil || found.Role.AtLeast(access.Admin) == admin {
		return err
	}
	role := access.Member
	if admin {
		role = access.Admin
	}
	_, err = s.update(tx, found.ID, MembershipUpdate{Role: jsonx.Set(role)})
	return err
}
