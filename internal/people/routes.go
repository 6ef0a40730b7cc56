package people

import (
	"context"
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/component"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/route"
)

// Routes registers the operations.
func (s *Service) Routes(api *route.API) {
	people := &route.Collection[uuid.UUID, Person]{API: api, Kind: s.kind, Path: route.V1 + "/people", Tag: "People"}
	people.Mount()
	route.List(people, s.List)
	route.Create(people, func(ctx context.Context, in NewPerson) (*Person, error) {
		return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Person, error) { return s.Create(tx, in) })
	})
	route.Update(people, func(ctx context.Context, id uuid.UUID, in PersonUpdate) (*Person, error) {
		return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Person, error) { return s.Update(tx, id, in) })
	})
	route.Delete(people, func(ctx context.Context, id uuid.UUID) (*Person, error) {
		return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Person, error) { return nil, s.Delete(tx, id) })
	})
	component.Mount(people, s.all)

	ldap := people.One(http.MethodGet, "/views/ldap", "get", "Read %s as an LDAP entry")
	ldap.ID, ldap.Produces = ldap.ID+"-ldap-view", []string{mediaLDIF}
	route.Handle(api, ldap, route.WithParams(s.LDAP))
	employee := people.One(http.MethodGet, "/views/employee", "get", "Read %s as an employee")
	employee.ID += "-employee-view"
	route.Handle(api, employee, route.WithParams(s.Employee))

	export := people.Many("/export", "export", "Export %s as a CSV file that imports back unchanged")
	export.Produces = []string{mediaCSV}
	route.Handle(api, export, route.WithNothing(s.Export))
	load := people.Many("/import", "import", "Create and update %s from a CSV file, matched by address")
	load.Method = http.MethodPost
	load.Permission = Write
	load.BodyLimit = largestImport
	load.Consumes = map[string]any{mediaCSV: ""}
	load.Description = "All rows are taken, or none. A blank cell clears its field, and an absent column keeps it."
	route.Handle(api, load, s.Import)

	outline := load
	outline.Path = load.Path + "/columns"
	outline.ID = "outline-people-import"
	outline.Safe = true
	outline.Summary = "Say what an import would take a file's columns for"
	outline.Description = "It changes nothing."
	route.Handle(api, outline, route.WithBody(s.Outline))
}
