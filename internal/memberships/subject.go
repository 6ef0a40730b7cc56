package memberships

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
)

// Subject implements credentials.Sources. It describes a member as far as the membership does: not whether the account
// is active, nor its projects.
func Subject(tx *postgres.Tx, user uuid.UUID) (*access.Subject, error) {
	m, err := findByUser(tx, user)
	if err != nil {
		return nil, err
	}
	return &access.Subject{
		Caller: access.Caller{
			Actor: access.Actor{Type: access.ActorUser, ID: user}, Rights: m.rights(), Organization: tx.Organization(),
		},
		Since: m.CreatedAt, Properties: jsonx.ObjectOf(map[string]any{"name": m.Email, "email": m.Email, "role": m.Role}),
	}, nil
}
