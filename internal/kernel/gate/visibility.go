package gate

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/postgres"
)

// Visibility says what decides who sees the rows of a table. Each string names a column, and is empty
// if the table has none of that sort.
type Visibility struct {
	Workspace, Project string
	// Unfiled holds the organization's id in a row that is in no project, and is otherwise null. A long table needs
	// it, because the project column alone does not tell the planner how many such rows an organization has.
	Unfiled string
	// ACL holds the id of the row's access control list; see Store.ACL.
	ACL string
	// Service holds the row's service. A key that is bound to a service sees only the rows of that one.
	Service string
	// Hide, if it is set, leaves out further rows that the caller may not see.
	Hide func(*Tx, *postgres.Select)
}

// Restrict keeps a query to the rows that the caller sees. Kind.Select does this by itself.
func (tx *Tx) Restrict(query *postgres.Select, v Visibility) {
	if tx.cascading {
		return
	}
	// The project comes first, because it is the narrower limit.
	if v.Project != "" && tx.Caller.Projects != nil {
		unfiled := v.Project + " IS NULL"
		if v.Unfiled != "" {
			unfiled = v.Unfiled + " = current_organization()"
		}
		postgres.Among(query, v.Project, tx.Caller.Projects, unfiled)
	}
	if v.Workspace != "" && tx.Caller.Workspaces != nil {
		postgres.Among(query, v.Workspace, tx.Caller.Workspaces, v.Workspace+" IS NULL")
	}
	tx.restrictToACL(query, v.ACL)
	if v.Hide != nil {
		v.Hide(tx, query)
	}
	if v.Service != "" && tx.Caller.Service != uuid.Nil {
		query.Where(v.Service+" = ?", tx.Caller.Service)
	}
}

// RestrictToKinds is for a query of rows about resources of any kind, such as audit entries. column holds their entity
// type. It leaves out the kinds that the caller may not read, if only admins read them by default or the permission
// was taken from the caller by name.
func (tx *Tx) RestrictToKinds(query *postgres.Select, column string) {
	var hidden []string
	for _, kind := range tx.gate.kinds {
		p := kind.ReadPermission
		if _, overridden := tx.Caller.Overrides[p.Name]; (overridden || p.Role.AtLeast(access.Admin)) && !tx.Caller.Can(p) {
			hidden = append(hidden, kind.Type)
		}
	}
	if hidden != nil {
		query.Where(column+" IS NULL OR "+column+" <> ALL (?)", hidden)
	}
}

// sees reports whether a place is within the caller's limits.
func (tx *Tx) sees(place access.Place) bool { return tx.cascading || tx.Caller.Sees(place) }
