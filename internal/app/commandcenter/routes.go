// Package commandcenter serves people and assignments in the shapes that an existing front
// end fixes: camelCase, unpaged and wrapped. It holds no rules, only views of those two domains.
package commandcenter

import (
	"context"
	"net/http"

	"commandcentral/internal/assignments"
	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/route"
	"commandcentral/internal/people"
)

// Prefix starts every path.
const Prefix = "/api/command-center"

// Views are the operations.
type Views struct {
	Gate        *gate.Gate
	People      *people.Service
	Assignments *assignments.Service
}

// Routes registers the operations.
func (v *Views) Routes(api *route.API) {
	const get, post, patch, del = http.MethodGet, http.MethodPost, http.MethodPatch, http.MethodDelete
	api.UseDialect(Prefix, dialect)

	read := operations{api, v.Gate, assignments.ReadAll}
	write := operations{api, v.Gate, assignments.Write}
	handle(read, op(get, "/bootstrap", "get-bootstrap", "Read roles, clients, the team and assignments, as of one moment"),
		v.bootstrap)
	handle(read, op(get, "/clients", "list-clients", "List clients, with their brands and coverage"), v.listClients)
	handle(write, creates("/clients", "create-client", "Create a client"), v.createClient)
	handle(read, op(get, "/clients/{id}", "get-client", "Read a client"), v.getClient)
	handle(write, op(patch, "/clients/{id}", "update-client", "Change a client or its status"), v.updateClient)
	handle(write, op(post, "/clients/{id}/archive", "archive-client", "Archive a client"), v.archiveClient)
	handle(write, op(del, "/clients/{id}", "delete-client", "Delete a client with its brands and assignments"),
		v.deleteClient)
	handle(read, op(get, "/clients/{id}/org-chart", "get-org-chart", "List who holds which role for a client"), v.orgChart)
	handle(write, creates("/clients/{id}/brands", "create-brand", "Add a brand to a client"), v.createBrand)
	handle(write, op(patch, "/brands/{id}", "update-brand", "Change a brand"), v.updateBrand)
	handle(write, op(del, "/brands/{id}", "delete-brand", "Delete a brand with its assignments"), v.deleteBrand)
	handle(read, op(get, "/roles", "list-roles", "List roles"), v.listRoles)
	handle(write, creates("/roles", "create-role", "Create a role"), v.createRole)
	handle(write, op(patch, "/roles/{id}", "update-role", "Change a role"), v.updateRole)
	handle(write, op(post, "/assignments/upsert", "upsert-assignment", "Fill a slot, or replace its holder"), v.upsert)
	handle(write, op(post, "/assignments/remove", "remove-assignment", "Empty a slot"), v.remove)

	read.permission, write.permission = people.Read, people.Write
	handle(read, op(get, "/team", "list-team-members", "List the team"), v.listTeam)
	handle(read, op(get, "/bench", "get-bench", "List who is not inactive, with how many slots each holds"), v.bench)
	handle(write, creates("/team", "create-team-member", "Add someone who has not signed in"), v.createTeamMember)
	handle(write, op(patch, "/team/{id}", "update-team-member", "Change a team member"), v.updateTeamMember)
	handle(write, op(post, "/team/{id}/archive", "archive-team-member", "Make a team member inactive"),
		v.archiveTeamMember)
	handle(write, op(del, "/team/{id}", "delete-team-member", "Delete an inactive ghost who has no assignments"),
		v.deleteTeamMember)

	read.permission = assignments.Read
	handle(read, op(get, "/debrief/brands", "list-debrief-brands", "List every brand, for other tools"), v.debriefBrands)
	handle(read, op(get, "/debrief/routing", "get-debrief-routing", "Say who handles a brand"), v.debriefRouting)
}

// operations are those that need one permission.
type operations struct {
	api        *route.API
	gate       *gate.Gate
	permission access.Permission
}

func op(method, path, id, summary string) route.Op {
	return route.Op{Method: method, Path: Prefix + path, ID: id, Summary: summary, Tag: "Command center"}
}

func creates(path, id, summary string) route.Op {
	created := op(http.MethodPost, path, id, summary)
	created.Status = http.StatusCreated
	return created
}

// handle registers a view that runs in one transaction: a snapshot for a GET, and otherwise a write.
func handle[P, B, O any](group operations, op route.Op, view func(*gate.Tx, P, B) (O, error)) {
	op.Permission = group.permission
	transact := gate.Write[O]
	if op.Method == http.MethodGet {
		transact = gate.Snapshot[O]
		op.Costly = true // these views are not paged
	}
	route.Handle(group.api, op, func(ctx context.Context, params P, body B) (O, error) {
		answer, err := transact(ctx, group.gate, func(tx *gate.Tx) (O, error) { return view(tx, params, body) })
		return answer, renameFields(err)
	})
}

// OK is the answer that has nothing else to say.
type OK struct {
	OK bool `json:"ok"`
}

func each[From, To any](items []From, view func(From) To) []To {
	viewed := make([]To, len(items))
	for i, item := range items {
		viewed[i] = view(item)
	}
	return viewed
}
