package apptest

import (
	"net/http"

	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/commandcenter"
	"commandcentral/internal/platform/text"
)

// Agency is a client whose paths are below /api/command-center.
type Agency struct{ *Client }

// Agency calls the routes for people, clients and assignments.
func (c *Client) Agency() Agency { return Agency{c.At(commandcenter.Prefix)} }

// NewClient takes on a client, and returns its id.
func (a Agency) NewClient() string {
	a.t.Helper()
	return a.Post("/clients", JSON{"name": Unique("client")}).Want(http.StatusCreated).Text("client.id")
}

// NewBrand adds a brand to a client, and returns its id.
func (a Agency) NewBrand(client string) string {
	a.t.Helper()
	return a.Post("/clients/"+client+"/brands", JSON{"name": Unique("brand")}).Want(http.StatusCreated).Text("brand.id")
}

// NewGhost adds someone who has not signed in, and returns their id.
func (a Agency) NewGhost() string {
	a.t.Helper()
	return a.Post("/team", JSON{"email": Unique("ghost") + "@example.com"}).Want(http.StatusCreated).Text("teamMember.id")
}

// RoleID returns the id of the role with a slug.
func (a Agency) RoleID(slug string) string {
	a.t.Helper()
	return a.Get("/roles").Want(http.StatusOK).Text(`roles.#(slug=="` + slug + `").id`)
}

// Assign fills a slot, and returns the assignment's id.
func (a Agency) Assign(client, brand, role, person string) string {
	a.t.Helper()
	return a.Post("/assignments/upsert", Slot(client, brand, role, person)).Want(http.StatusOK).Text("assignment.id")
}

// TeamMember returns one person as the team's list shows them.
func (a Agency) TeamMember(id string) *Response {
	a.t.Helper()
	path := `teamMembers.#(id=="` + id + `")`
	team := a.Get("/team").Want(http.StatusOK).Has(JSON{path + ".id": id})
	team.Body = team.Get(path).Raw
	return team
}

// Fails insists on an error of these routes with this status and code, whose message says something.
func (r *Response) Fails(status int, code, says string) *Response {
	r.t.Helper()
	r.Want(status).Has(JSON{"@keys": []string{"error"}, "error.@keys": []string{"code", "message"}, "error.code": code})
	require.Contains(r.t, r.Text("error.message"), says)
	return r
}

// Slot is the body of an upsert. An empty brand is the whole client.
func Slot(client, brand, role, person string) JSON {
	return JSON{"clientId": client, "brandId": text.OrNil(brand), "roleId": role, "teamMemberId": person}
}
