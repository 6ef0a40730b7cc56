package people

import (
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
)

// NameFor replaces the labels of some people with the names that the caller is to be shown. A member whose person has
// no name gets that of their account. An address stands for a missing name, and follows one that someone else has too,
// but only if the caller could read it anyway: readMembers shows a member's, and Read anyone's.
func NameFor(tx *gate.Tx, labels map[uuid.UUID]string, readMembers access.Permission) error {
	const unnamed = "Someone without a name"
	for id, label := range labels {
		// The label of someone who has been deleted is all that is left of them, and may be an address.
		if strings.Contains(label, "@") && !tx.Caller.Can(Read) {
			labels[id] = unnamed
		}
	}
	found, err := findNamed(tx.SQL, slices.Collect(maps.Keys(labels)))
	for _, p := range found {
		showAddress := tx.Caller.Can(Read) || (p.Standing != Ghost && tx.Caller.Can(readMembers))
		switch {
		case p.Name == nil && showAddress:
			labels[p.ID] = p.Email
		case p.Name == nil:
			labels[p.ID] = unnamed
		case p.Shared && showAddress:
			labels[p.ID] = *p.Name + " (" + p.Email + ")"
		default:
			labels[p.ID] = *p.Name
		}
	}
	return err
}

type named struct {
	ID       uuid.UUID
	Standing Standing
	Email    string
	Name     *string
	// Shared says that someone else in the organization has the same name.
	Shared bool
}

func findNamed(tx *postgres.Tx, ids []uuid.UUID) ([]*named, error) {
	return postgres.All[named](tx, `
		WITH everyone AS NOT MATERIALIZED (
			SELECT p.id, p.standing, p.email, coalesce(p.display_name, p.full_name, u.name) AS name
			FROM people p LEFT JOIN users u ON u.id = p.id AND p.standing = 'member'
			WHERE p.organization_id = $1),
		asked AS MATERIALIZED (SELECT * FROM everyone WHERE id = ANY ($2))
		SELECT id, standing, email, name, coalesce(lower(name) IN (
			SELECT lower(name) FROM everyone WHERE lower(name) IN (SELECT lower(name) FROM asked)
			GROUP BY 1 HAVING count(*) > 1), false) AS shared
		FROM asked`,
		tx.Organization(), ids)
}
