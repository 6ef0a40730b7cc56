package tenants

import (
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/page"
)

// Service holds the rules for tenants.
type Service struct {
	Kind *gate.Kind[uuid.UUID, Tenant]

	gate   *gate.Gate
	places *refs.Places
}

// NewService defines tenants at the gate.
func NewService(g *gate.Gate, places *refs.Places) *Service {
	return &Service{gate: g, places: places, Kind: gate.Define(g, gate.Kind[uuid.UUID, Tenant]{
		Type: "tenant", Store: store, ReadPermission: Read, WritePermission: Write,
	})}
}

// Create makes a tenant.
func (s *Service) Create(ctx context.Context, in NewTenant) (*Tenant, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Tenant, error) {
		return s.Kind.Create(tx, func(t *Tenant) error {
			place, err := s.places.Resolve(tx, in.WorkspaceID, nil, nil)
			t.WorkspaceID = place.Workspace
			t.Name = in.Name
			t.ExternalID = in.ExternalID
			return err
		})
	})
}

// List pages through the tenants.
func (s *Service) List(ctx context.Context, f TenantFilter) (page.Page[*Tenant], error) {
	return s.Kind.List(ctx, f.Request, f.apply)
}

// Update changes a tenant.
func (s *Service) Update(ctx context.Context, id uuid.UUID, in TenantUpdate) (*Tenant, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Tenant, error) {
		return s.Kind.Update(tx, id, func(t *Tenant) error {
			in.Name.Apply(&t.Name)
			in.ExternalID.Apply(&t.ExternalID)
			return nil
		})
	})
}
