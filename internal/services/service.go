// Package services holds what a team runs and is alerted about. Each incident belongs
// to a service, which says who gets it first.
package services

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
	Read  = access.Reading("services", "services")
	Write = access.Writing("services", "services", access.Admin)
)

// Service is something that can have incidents.
type Service struct {
	gate.Meta
	gate.Lifecycle[State]
	WorkspaceID uuid.UUID `json:"workspace_id"`
	Name        text.Name `json:"name"`
	Slug        text.Slug `json:"slug"`
	Routing     *Routing  `json:"routing"`
}

// Label implements gate.Record.
func (s *Service) Label() string { return string(s.Name) }

// Place implements gate.Record.
func (s *Service) Place() access.Place { return access.Place{Workspace: s.WorkspaceID} }

// Routing names a slot of the org chart. A new incident goes to whoever holds it then.
type Routing struct {
	ClientID uuid.UUID  `json:"client_id"`
	BrandID  *uuid.UUID `json:"brand_id" required:"false" doc:"One of the client's. Its holder wins over the client's."`
	RoleID   uuid.UUID  `json:"role_id"`
}

// NewService asks for one.
type NewService struct {
	WorkspaceID *uuid.UUID `json:"workspace_id,omitempty" doc:"The default workspace if absent."`
	Name        text.Name  `json:"name"`
	Slug        *text.Slug `json:"slug,omitempty" doc:"Unique in the organization. Made from the name if absent."`
	Routing     *Routing   `json:"routing,omitempty"`
}

// ServiceUpdate changes one. A service stays in its workspace.
type ServiceUpdate struct {
	Name    jsonx.Patch[text.Name] `json:"name,omitzero"`
	Slug    jsonx.Patch[text.Slug] `json:"slug,omitzero"`
	Routing jsonx.Patch[*Routing]  `json:"routing,omitzero"`
}

// ServiceFilter narrows the list of services.
type ServiceFilter struct {
	page.Request
	page.Search
	WorkspaceID *uuid.UUID `query:"workspace_id"`
	Slug        *text.Slug `query:"slug"`
	State       *State     `query:"state"`
}
