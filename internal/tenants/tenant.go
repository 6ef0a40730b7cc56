// Package tenants holds the outside environments that operations act on.
package tenants

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// The permissions.
var (
	Read  = access.Reading("tenants", "tenants")
	Write = access.Writing("tenants", "tenants", access.Admin)
)

// Tenant is one managed environment.
type Tenant struct {
	gate.Meta
	WorkspaceID uuid.UUID  `json:"workspace_id"`
	Name        text.Name  `json:"name"`
	ExternalID  text.Exact `json:"external_id" doc:"Unique in the workspace."`
}

// Label implements gate.Record.
func (t *Tenant) Label() string { return string(t.Name) }

// Place implements gate.Record.
func (t *Tenant) Place() access.Place { return access.Place{Workspace: t.WorkspaceID, Tenant: t.ID} }

// NewTenant asks for one.
type NewTenant struct {
	WorkspaceID *uuid.UUID `json:"workspace_id,omitempty" doc:"The default workspace if absent."`
	Name        text.Name  `json:"name"`
	ExternalID  text.Exact `json:"external_id"`
}

// TenantUpdate changes one. A tenant stays in its workspace.
type TenantUpdate struct {
	Name       jsonx.Patch[text.Name]  `json:"name,omitzero"`
	ExternalID jsonx.Patch[text.Exact] `json:"external_id,omitzero"`
}

// TenantFilter narrows the list of tenants.
type TenantFilter struct {
	page.Request
	page.Search
	WorkspaceID *uuid.UUID  `query:"workspace_id"`
	ExternalID  *text.Exact `query:"external_id"`
}
