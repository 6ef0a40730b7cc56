package gate

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/postgres"
)

// Restricted is a resource that an access control list (ACL) can keep to some users, keys and
// agents, whatever the others' roles. Its Place has its own id as the ACL, even while it is open to all: what
// is filed under that place, such as its entries, then follows every later change of the ACL.
type Restricted interface {
	Record
	// ACL lists who alone sees the resource. Nil is everyone who sees its workspace and project.
	ACL() access.Limit
}

// Guarded is a resource that has its own say in who may edit, move or delete it.
type Guarded interface {
	Record
	// Permit refuses a caller who holds the permission, and still may not take the action.
	Permit(*access.Caller, *Action) error
}

// storeACL stores the ACL of a resource, if it has one.
func storeACL(tx *postgres.Tx, resource Record) {
	restricted, ok := resource.(Restricted)
	if !ok {
		return
	}
	acl, members := resource.Place().ACL, restricted.ACL()
	tx.Queue(`UPDATE circles SET members = $3 WHERE organization_id = $1 AND follows = $2`, tx.Organization(), acl, members)
	if members == nil {
		tx.Queue(`DELETE FROM circles WHERE organization_id = $1 AND circle = $2`, tx.Organization(), acl)
		return
	}
	tx.Queue(`
		INSERT INTO circles (organization_id, circle, members) VALUES ($1, $2, $3)
		ON CONFLICT (organization_id, circle) DO UPDATE SET members = $3 WHERE circles.members <> $3`,
		tx.Organization(), acl, members)
}

// storeRefusedACL stores the ACL of what the transaction was not allowed to create, which the refusal's entry names.
func (tx *Tx) storeRefusedACL(db *postgres.Tx) {
	if tx.action != nil && tx.action.Verb == Creates {
		storeACL(db, tx.action.Resource)
	}
}

// LinkACL has the ACL of an earlier attempt at a create follow that of the resource which this one makes.
// The attempt's entries and its approval name that resource under another id.
func (tx *Tx) LinkACL(a *Action, attempt *uuid.UUID) {
	if a.Verb == Creates && attempt != nil {
		tx.SQL.Queue(`
			INSERT INTO circles (organization_id, circle, follows) VALUES ($1, $2, $3)
			ON CONFLICT (organization_id, circle) DO UPDATE SET follows = $3`,
			tx.Organization(), *attempt, a.Place.ACL)
	}
}

// restrictToACL is Restrict for the column that holds a row's ACL.
func (tx *Tx) restrictToACL(query *postgres.Select, column string) {
	if column == "" || tx.cascading || tx.Caller.Type == access.ActorSystem {
		return
	}
	// A scalar subquery is one probe for each row of the page. NOT EXISTS could be planned as a scan of every ACL.
	query.Where(column+` IS NULL OR coalesce((SELECT ? = ANY (members) FROM circles WHERE circles.organization_id = ? AND circle = `+column+`), true)`,
		tx.Caller.ID, tx.Organization())
}

// seesWithACL is Sees that also asks the database about the place's ACL.
func (tx *Tx) seesWithACL(place access.Place) (bool, error) {
	if sees := tx.sees(place); !sees || place.ACL == uuid.Nil {
		return sees, nil
	}
	query := postgres.NewSelect(`SELECT true`).Then(`FROM (VALUES (?::uuid)) AS place (id)`, place.ACL)
	tx.restrictToACL(query, "place.id")
	found, err := postgres.Column[bool](tx.SQL, query)
	return len(found) > 0, err
}

func (tx *Tx) checkGuard(a *Action) error {
	if guarded, ok := a.Resource.(Guarded); ok && !tx.cascading {
		return guarded.Permit(tx.Caller, a)
	}
	return nil
}
