package gate

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/postgres"
)

// Restricted is a resource with an access control list (ACL), which can hide it from everyone but some users, keys and
// agents, whatever the others' roles are.
//
// Its Place must have the resource's own id as the ACL, even while the list is nil. Its entries and approvals then
// carry that id, so a later change of the list applies to them too. In SQL an ACL is called a circle.
type Restricted interface {
	Record
	// ACL lists who may see the resource. Nil means everyone who sees its workspace and project.
	ACL() access.Limit
}

// Guarded is a resource that further limits who may update, move or delete it, for example to its owner.
type Guarded interface {
	Record
	// Permit may refuse a caller who holds the permission.
	Permit(*access.Caller, *Action) error
}

// storeACL stores the ACL of a resource, if it has one.
func storeACL(tx *postgres.Tx, resource Record) {
	restricted, ok := resource.(Restricted)
	if !ok {
		return
	}
	acl, members := resource.Place().ACL, restricted.ACL()
	tx.Queue(`UPDATE circles SET members = $3 WHERE organization_id = $1 AND follows = $2`, tx.Organization(), acl,
		members)
	if members == nil {
		tx.Queue(`DELETE FROM circles WHERE organization_id = $1 AND circle = $2`, tx.Organization(), acl)
		return
	}
	tx.Queue(`
		INSERT INTO circles (organization_id, circle, members) VALUES ($1, $2, $3)
		ON CONFLICT (organization_id, circle) DO UPDATE SET members = $3 WHERE circles.members <> $3`,
		tx.Organization(), acl, members)
}

// storeRefusedACL stores the ACL of a resource whose creation was refused. The refusal's entry names the resource, and
// must be hidden as the resource would have been.
func (tx *Tx) storeRefusedACL(db *postgres.Tx) {
	if tx.action != nil && tx.action.Verb == Creates {
		storeACL(db, tx.action.Resource)
	}
}

// LinkACL is for a create that was first held for approval. That attempt's entry and approval have an ACL with another
// id. LinkACL makes it follow the ACL of the resource that is now created.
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
	query.Where(column+
		` IS NULL OR coalesce((SELECT ? = ANY (members) FROM circles WHERE circles.organization_id = ? AND circle = `+column+
		`), true)`,
		tx.Caller.ID, tx.Organization())
}

// seesWithACL is sees that also checks the place's ACL, which takes a query.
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
