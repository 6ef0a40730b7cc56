package workspaces

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
)

// SiteFilter narrows the platform's list of workspaces.
type SiteFilter struct {
	page.Request
	page.Search
	OrganizationID *uuid.UUID `query:"organization_id"`
}

// selectSites starts an operator's query for the workspaces of every organization.
func selectSites(tx *gate.Tx) *postgres.Select {
	tx.SQL.Across(postgres.PlatformDirectory, "all")
	return postgres.NewSelect(`
		SELECT id, name, slug, organization_id, organization_name, organization_slug, suspended
		FROM (SELECT w.id, w.name, w.slug, w.organization_id, o.name AS organization_name, o.slug AS organization_slug,
		             o.state = 'suspended' AS suspended, w.search || o.search AS search
		      FROM workspaces w JOIN organizations o ON o.id = w.organization_id) sites`)
}

// ListSites pages through the workspaces of every organization, for an operator.
func (s *Service) ListSites(ctx context.Context, f SiteFilter) (page.Page[*refs.Site], error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (page.Page[*refs.Site], error) {
		query := selectSites(tx)
		query.Search(f.Q)
		postgres.Equal(query, "organization_id", f.OrganizationID)
		return postgres.Page(tx.SQL, query, f.Request, postgres.NewestFirst, func(site *refs.Site) uuid.UUID {
			return site.ID
		})
	})
}

// Sites lists them all, an organization at a time.
func (*Service) Sites(tx *gate.Tx) ([]*refs.Site, error) {
	return postgres.Rows[refs.Site](tx.SQL, selectSites(tx).Then("ORDER BY organization_id, id"))
}

// OrganizationOf finds the organization of a workspace that an operator names in a field of the body.
func (*Service) OrganizationOf(tx *gate.Tx, field string, workspace uuid.UUID) (uuid.UUID, error) {
	site, err := postgres.Row[refs.Site](tx.SQL, selectSites(tx).Where("id = ?", workspace))
	if errors.Is(err, postgres.ErrNoRows) {
		return uuid.Nil, fault.Invalid(field, "names no workspace; GET /api/v1/platform/workspaces lists them")
	}
	if err != nil {
		return uuid.Nil, err
	}
	return site.OrganizationID, nil
}
