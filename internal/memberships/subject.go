package memberships

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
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

// UsersByEmail finds the members who have some addresses. It checks no permission.
func UsersByEmail(tx *postgres.Tx, emails []text.Email) (map[text.Email]uuid.UUID, error) {
	members, err := postgres.All[Membership](tx, selectMemberships+` WHERE organization_id = $1 AND email = ANY ($2)`,
		tx.Organization(), emails)
	users := map[text.Email]uuid.UUID{}
	for _, m := range members {
		users[m.Email] = m.UserID
	}
	return users, err
}

// UsersByRole lists some members, those with the highest roles first. It checks no permission.
func UsersByRole(tx *postgres.Tx, most int) ([]uuid.UUID, error) {
	return postgres.Values[uuid.UUID](tx, `
		SELECT user_id FROM memberships WHERE organization_id = $1
		ORDER BY array_position('{owner,admin,member}', role::text), id
		LIMIT $2`,
		tx.Organization(), most)
}
