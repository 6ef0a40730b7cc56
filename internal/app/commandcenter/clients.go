package commandcenter

import (
	"github.com/google/uuid"

	"commandcentral/internal/assignments"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/text"
)

// Client is a client with its brands.
type Client struct {
	ID     uuid.UUID         `json:"id"`
	Name   text.Name         `json:"name"`
	Status assignments.State `json:"status"`
	Notes  *string           `json:"notes"`
	Brands []brand           `json:"brands"`
}

func clientOf(c *assignments.Client, brands []*assignments.Brand) Client {
	return Client{ID: c.ID, Name: c.Name, Status: c.State, Notes: c.Notes, Brands: each(brands, brandOf)}
}

type newClient struct {
	Name   text.Name         `json:"name"`
	Status assignments.State `json:"status,omitempty" doc:"Active if absent. A new client cannot be archived."`
	Notes  *string           `json:"notes,omitempty" maxLength:"10000"`
}

type clientUpdate struct {
	Name   jsonx.Patch[text.Name]         `json:"name,omitzero"`
	Status jsonx.Patch[assignments.State] `json:"status,omitzero" doc:"An archived client can only become active."`
	Notes  jsonx.Patch[*string]           `json:"notes,omitzero" maxLength:"10000"`
}

type clientAnswer struct {
	Client Client `json:"client"`
}

type listedClient struct {
	Client
	BrandCount int `json:"brandCount"`
	Coverage   int `json:"coverage" doc:"How many of the seven default roles have a holder, at any scope."`
}

type clientList struct {
	Clients []listedClient `json:"clients"`
}

func (v *Views) clients(tx *gate.Tx) ([]Client, error) {
	clients, err := v.Assignments.Clients(tx)
	if err != nil {
		return nil, err
	}
	brands, err := v.Assignments.Brands(tx)
	brandsOf := make(map[uuid.UUID][]*assignments.Brand, len(clients))
	for _, b := range brands {
		brandsOf[b.ClientID] = append(brandsOf[b.ClientID], b)
	}
	return each(clients, func(c *assignments.Client) Client { return clientOf(c, brandsOf[c.ID]) }), err
}

func (v *Views) listClients(tx *gate.Tx, _, _ rest.None) (clientList, error) {
	clients, err := v.clients(tx)
	if err != nil {
		return clientList{}, err
	}
	coverage, err := v.Assignments.Coverage(tx)
	return clientList{
		each(clients, func(c Client) listedClient { return listedClient{c, len(c.Brands), coverage[c.ID]} }),
	}, err
}

func (v *Views) withBrands(tx *gate.Tx, c *assignments.Client) (clientAnswer, error) {
	brands, err := v.Assignments.BrandsOf(tx, c.ID)
	return clientAnswer{clientOf(c, brands)}, err
}

func (v *Views) getClient(tx *gate.Tx, id uuid.UUID, _ rest.None) (clientAnswer, error) {
	c, err := v.Assignments.Client(tx, id)
	if err != nil {
		return clientAnswer{}, err
	}
	return v.withBrands(tx, c)
}

func (v *Views) createClient(tx *gate.Tx, _ rest.None, in newClient) (clientAnswer, error) {
	c, err := v.Assignments.CreateClient(tx, assignments.NewClient{
		Name: in.Name, State: in.Status, Notes: text.OrNil(text.Of(in.Notes)),
	})
	if err != nil {
		return clientAnswer{}, err
	}
	return clientAnswer{clientOf(c, nil)}, nil
}

func (v *Views) updateClient(tx *gate.Tx, id uuid.UUID, in clientUpdate) (clientAnswer, error) {
	in.Notes.Value = text.OrNil(text.Of(in.Notes.Value))
	c, err := v.Assignments.UpdateClient(tx, id, assignments.ClientUpdate{
		Name: in.Name, State: in.Status, Notes: in.Notes,
	})
	if err != nil {
		return clientAnswer{}, err
	}
	return v.withBrands(tx, c)
}

func (v *Views) archiveClient(tx *gate.Tx, id uuid.UUID, _ rest.None) (clientAnswer, error) {
	return v.updateClient(tx, id, clientUpdate{Status: jsonx.Set(assignments.Archived)})
}

func (v *Views) deleteClient(tx *gate.Tx, id uuid.UUID, _ rest.None) (OK, error) {
	return OK{true}, v.Assignments.DeleteClient(tx, id)
}
