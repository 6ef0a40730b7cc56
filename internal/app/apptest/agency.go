package apptest

import (
	"net/http"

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

// Slot is the body of an upsert. An empty brand is the whole client.
func Slot(client, brand, role, person string) JSON {
	return JSON{"clientId": client, "brandId": text.OrNil(brand), "roleId": role, "teamMemberId": person}
}
