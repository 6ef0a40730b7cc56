package services

import (
	"fmt"
	"slices"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

var store = gate.Store[uuid.UUID, Service]{
	Select: `
		SELECT id, version, created_at, updated_at, state, state_changed_at, state_changed_by, workspace_id, name, slug,
		       CASE WHEN routing_client_id IS NOT NULL THEN
		           json_build_object('client_id', routing_client_id, 'brand_id', routing_brand_id, 'role_id', routing_role_id)
		       END AS routing
		FROM services`,
	Visibility: gate.Visibility{Workspace: "workspace_id", Service: "id"},
	Insert:     insert,
	Update:     update,
	Delete:     remove,
	Constraints: postgres.Constraints{
		"services_slug_key":      fault.Duplicate("slug", "is taken by another service"),
		"incidents_service_fkey": fault.InUse.New("The service has incidents, which stay on record. Archive it instead."),
		"api_keys_service_fkey":  fault.InUse.New("An API key has been bound to the service. Archive it instead."),
	},
}

func insert(tx *postgres.Tx, s *Service) {
	client, brand, role := s.Routing.columns()
	tx.Queue(`
		INSERT INTO services (organization_id, id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		                      workspace_id, name, slug, routing_client_id, routing_brand_id, routing_role_id, search)
		VALUES ($1, $2, 1, $3, $3, $4, $3, $5, $6, $7, $8, $9, $10, $11, $12)`,
		tx.Organization(), s.ID, s.CreatedAt, s.State, s.StateChangedBy,
		s.WorkspaceID, s.Name, s.Slug, client, brand, role, s.searchable())
}

func update(tx *postgres.Tx, s *Service) {
	client, brand, role := s.Routing.columns()
	tx.QueueOne(`
		UPDATE services
		SET version = $3, updated_at = $4, state = $5, state_changed_at = $6, state_changed_by = $7,
		    name = $8, slug = $9, routing_client_id = $10, routing_brand_id = $11, routing_role_id = $12, search = $13
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), s.ID, s.Version, s.UpdatedAt, s.State, s.StateChangedAt, s.StateChangedBy,
		s.Name, s.Slug, client, brand, role, s.searchable())
}

func remove(tx *postgres.Tx, s *Service) {
	tx.QueueOne(`DELETE FROM services WHERE organization_id = $1 AND id = $2`, tx.Organization(), s.ID)
}

func (r *Routing) columns() (client, brand, role *uuid.UUID) {
	if r == nil {
		return nil, nil, nil
	}
	return &r.ClientID, r.BrandID, &r.RoleID
}

func (s *Service) searchable() string { return text.Searchable(string(s.Name), string(s.Slug)) }

func (f ServiceFilter) apply(_ *gate.Tx, query *postgres.Select) {
	query.Search(f.Q)
	postgres.Equal(query, "workspace_id", f.WorkspaceID)
	postgres.Equal(query, "slug", f.Slug)
	postgres.Equal(query, "state", f.State)
}

// Slugs lists those of all the organization's services. It checks no permission.
func Slugs(tx *gate.Tx) ([]string, error) {
	return postgres.Values[string](tx.SQL, `SELECT slug FROM services WHERE organization_id = $1 ORDER BY slug`,
		tx.Organization())
}

// CheckSlugs refuses a slug that a list gains, unless a service has it. Any service will do, since a change in one
// workspace can affect a service of another.
func CheckSlugs(tx *gate.Tx, field string, had, has []text.Slug) error {
	if !slices.ContainsFunc(has, func(slug text.Slug) bool { return !slices.Contains(had, slug) }) {
		return nil
	}
	known, err := postgres.Values[text.Slug](tx.SQL,
		`SELECT slug FROM services WHERE organization_id = $1 AND slug = ANY ($2)`, tx.Organization(), has)
	if err != nil {
		return fmt.Errorf("look up the services in %s: %w", field, err)
	}
	var mistakes fault.Fields
	for i, slug := range has {
		if !slices.Contains(had, slug) && !slices.Contains(known, slug) {
			mistakes.Add(fmt.Sprintf("%s[%d]", field, i), "is %q, which is not the slug of a service", slug)
		}
	}
	return mistakes.Err()
}
