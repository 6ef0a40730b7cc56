package gate

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/postgres"
)

// Confined is a resource that can be kept to a circle of users, keys and agents, whatever the
// others' roles. Its Place has its own id as the circle, even while it is open to all: what
// is filed under that place, such as its entries, then follows every later change of the circle.
type Confined interface {
	Record
	// Circle lists who alone sees the resource. Nil is everyone who sees its workspace and project.
	Circle() access.Limit
}

// Guarded is a resource that has its own say in who may edit, move or delete it.
type Guarded interface {
	Record
	// Permit refuses a caller who holds the permission, and still may not take the action.
	Permit(*access.Caller, *Action) error
}

// confine stores the circle of a resource, if it has one.
func confine(tx *postgres.Tx, resource Record) {
	confined, ok := resource.(Confined)
	if !ok {
		return
	}
	circle, members := resource.Place().Circle, confined.Circle()
	tx.Queue(`UPDATE circles SET members = $3 WHERE organization_id = $1 AND follows = $2`, tx.Organization(), circle, members)
	if members == nil {
		tx.Queue(`DELETE FROM circles WHERE organization_id = $1 AND circle = $2`, tx.Organization(), circle)
		return
	}
	tx.Queue(`
		INSERT INTO circles (organization_id, circle, members) VALUES ($1, $2, $3)
		ON CONFLICT (organization_id, circle) DO UPDATE SET members = $3 WHERE circles.members <> $3`,
		tx.Organization(), circle, members)
}

// confineRefused stores the circle of what the transaction was not allowed to create, which the refusal's entry names.
func (tx *Tx) confineRefused(db *postgres.Tx) {
	if tx.action != nil && tx.action.Verb == Creates {
		confine(db, tx.action.Resource)
	}
}

// TieCircle has the circle of an earlier attempt at a create follow that of the resource which this one makes.
// The attempt's entries and its approval name that resource under another id.
func (tx *Tx) TieCircle(a *Action, attempt *uuid.UUID) {
	if a.Verb == Creates && attempt != nil {
		tx.Queue(`
			INSERT INTO circles (organization_id, circle, follows) VALUES ($1, $2, $3)
			ON CONFLICT (organization_id, circle) DO UPDATE SET follows = $3`,
			tx.Organization(), *attempt, a.Place.Circle)
	}
}

// RestrictToCircle is Restrict for the column that holds a row's circle.
func (tx *Tx) RestrictToCircle(query *postgres.Select, column string) {
	if column == "" || tx.following || tx.Caller.Type == access.ActorSystem {
		return
	}
	// A scalar subquery is one probe for each row of the page. NOT EXISTS could be planned as a scan of every circle.
	query.Where(column+` IS NULL OR coalesce((SELECT ? = ANY (members) FROM circles WHERE circles.organization_id = ? AND circle = `+column+`), true)`,
		tx.Caller.ID, tx.Organization())
}

// Reaches is Sees that also asks the database about the place's circle.
func (tx *Tx) Reaches(place access.Place) (bool, error) {
	if sees := tx.Sees(place); !sees || place.Circle == uuid.Nil {
		return sees, nil
	}
	query := postgres.NewSelect(`SELECT true`).Then(`FROM (VALUES (?::uuid)) AS place (id)`, place.Circle)
	tx.RestrictToCircle(query, "place.id")
	found, err := postgres.Column[bool](tx, query)
	return len(found) > 0, err
}

func (tx *Tx) permit(a *Action) error {
	if guarded, ok := a.Resource.(Guarded); ok && !tx.following {
		return guarded.Permit(tx.Caller, a)
	}
	return nil
}
