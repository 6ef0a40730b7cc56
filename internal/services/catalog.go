package services

import (
	"context"
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

// serviceArchived refuses an incident or an alert for a service that is archived.
var serviceArchived = fault.Code{Name: "service_archived", Status: http.StatusConflict}

// Slots are the roles that people hold for clients and their brands.
type Slots interface {
	// CheckSlot refuses, by the field's name, a client, a brand or a role that makes no slot.
	CheckSlot(tx *gate.Tx, client uuid.UUID, brand *uuid.UUID, role uuid.UUID) error
	// Holder returns the person in a slot, or nil.
	Holder(tx *gate.Tx, client uuid.UUID, brand *uuid.UUID, role uuid.UUID) (*uuid.UUID, error)
}

// Catalog holds the rules for services. Other domains call theirs Service, a name that is taken here.
type Catalog struct {
	Kind *gate.Kind[uuid.UUID, Service]

	gate   *gate.Gate
	places *refs.Places
	slots  Slots
}

// NewCatalog defines services at the gate.
func NewCatalog(g *gate.Gate, places *refs.Places, slots Slots) *Catalog {
	return &Catalog{gate: g, places: places, slots: slots, Kind: gate.Define(g, gate.Kind[uuid.UUID, Service]{
		Type: "service", Store: store, Machine: machine, ReadPermission: Read, WritePermission: Write,
	})}
}

// Create makes a service.
func (c *Catalog) Create(ctx context.Context, in NewService) (*Service, error) {
	return gate.Write(ctx, c.gate, func(tx *gate.Tx) (*Service, error) {
		return c.Kind.Create(tx, func(s *Service) error {
			place, err := c.places.Resolve(tx, in.WorkspaceID, nil, nil)
			if err != nil {
				return err
			}
			s.Slug = text.SlugOr(in.Slug, in.Name)
			s.WorkspaceID = place.Workspace
			s.Name = in.Name
			s.Routing = in.Routing
			return c.checkRouting(tx, in.Routing)
		})
	})
}

func (c *Catalog) checkRouting(tx *gate.Tx, r *Routing) error {
	if r == nil {
		return nil
	}
	return fault.Within("routing", c.slots.CheckSlot(tx, r.ClientID, r.BrandID, r.RoleID))
}

// List pages through the services that the caller sees.
func (c *Catalog) List(ctx context.Context, f ServiceFilter) (page.Page[*Service], error) {
	return c.Kind.List(ctx, f.Request, f.apply)
}

// Update changes a service. Its incidents keep their assignees.
func (c *Catalog) Update(ctx context.Context, id uuid.UUID, in ServiceUpdate) (*Service, error) {
	return gate.Write(ctx, c.gate, func(tx *gate.Tx) (*Service, error) {
		return c.Kind.Update(tx, id, func(s *Service) error {
			in.Name.Apply(&s.Name)
			in.Slug.Apply(&s.Slug)
			in.Routing.Apply(&s.Routing)
			return c.checkRouting(tx, in.Routing.Value)
		})
	})
}

// Unroute takes a client that is being deleted out of every routing. With brand it takes out
// only that, which leaves the client's own slot.
func (c *Catalog) Unroute(tx *gate.Tx, client uuid.UUID, brand *uuid.UUID) error {
	return tx.Cascade(func() error {
		query := c.Kind.Select(tx).Where("routing_client_id = ?", client)
		postgres.Equal(query, "routing_brand_id", brand)
		routed, err := c.Kind.LockAll(tx, query)
		if err != nil {
			return err
		}
		return c.Kind.UpdateCascading(tx, routed, func(s *Service) error {
			if brand == nil {
				s.Routing = nil
			} else {
				s.Routing = &Routing{ClientID: client, RoleID: s.Routing.RoleID}
			}
			return nil
		})
	})
}

// Route says where a new incident of a service goes, and refuses one for a service that is archived.
func (c *Catalog) Route(tx *gate.Tx, id uuid.UUID) (workspace uuid.UUID, assignee *uuid.UUID, err error) {
	s, err := c.Kind.Refer(tx, "service_id", id)
	if err != nil {
		return uuid.Nil, nil, err
	}
	if s.State == Archived {
		return uuid.Nil, nil, serviceArchived.New(
			"The service is archived, so it takes no new incidents and no alerts. Restore it first.")
	}
	if r := s.Routing; r != nil {
		assignee, err = c.slots.Holder(tx, r.ClientID, r.BrandID, r.RoleID)
	}
	return s.WorkspaceID, assignee, err
}
