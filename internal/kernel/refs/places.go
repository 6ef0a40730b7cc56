package refs

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
)

// Places checks the workspaces, projects and tenants that a body names.
type Places struct {
	Workspaces, Projects, Tenants Locator
	DefaultWorkspace              func(*gate.Tx) (uuid.UUID, error)
}

// Site is a workspace as platform operators see it: its name and its organization's, and nothing inside.
type Site struct {
	ID               uuid.UUID `json:"id"`
	Name             string    `json:"name"`
	Slug             string    `json:"slug"`
	OrganizationID   uuid.UUID `json:"organization_id"`
	OrganizationName string    `json:"organization_name"`
	OrganizationSlug string    `json:"organization_slug"`
	Suspended        bool      `json:"organization_suspended"`
}

// Resolve is Check for a resource that must be in a workspace: if nothing names one, it is the default.
func (p *Places) Resolve(tx *gate.Tx, workspace, project, tenant *uuid.UUID) (access.Place, error) {
	place, err := p.Check(tx, workspace, project, tenant)
	if err == nil && place.Workspace == uuid.Nil {
		place.Workspace, err = p.DefaultWorkspace(tx)
	}
	return place, err
}

// Check finds the place that workspace_id, project_id and tenant_id name. The
// caller must see each that is given, and they must agree on the workspace.
func (p *Places) Check(tx *gate.Tx, workspace, project, tenant *uuid.UUID) (access.Place, error) {
	var place access.Place
	for _, named := range []struct {
		field   string
		id      *uuid.UUID
		locator Locator
		part    *uuid.UUID
	}{
		{"workspace_id", workspace, p.Workspaces, &place.Workspace},
		{"project_id", project, p.Projects, &place.Project},
		{"tenant_id", tenant, p.Tenants, &place.Tenant},
	} {
		if named.id == nil {
			continue
		}
		found, err := named.locator.Locate(tx, named.field, *named.id)
		if err != nil {
			return place, err
		}
		if place.Workspace != uuid.Nil && place.Workspace != found.Workspace {
			return place, fault.Invalid(named.field, "is in another workspace")
		}
		place.Workspace, *named.part = found.Workspace, *named.id
	}
	return place, nil
}
