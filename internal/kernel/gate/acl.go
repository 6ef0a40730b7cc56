package gate

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/postgres"
)

// storeACL stores the ACL of an action's resource, if its kind has them.
func storeACL(tx *postgres.Tx, kind *KindInfo, resource Record) {
	if kind.acl == nil {
		return
	}
	acl, members := resource.Place().ACL, kind.acl(resource)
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
		storeACL(db, tx.action.kind, tx.action.Resource)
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
