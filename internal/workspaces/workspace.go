// Package workspaces divides an organization. Members and keys can be limited to some.
package workspaces

import (
	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// The permissions.
var (
	Read  = access.Reading("workspaces", "workspaces")
	Write = access.Writing("workspaces", "workspaces", access.Admin)
)

// defaultSlug names the workspace that is meant where a body names none.
const defaultSlug text.Slug = "default"

// Workspace holds projects, services and tenants.
type Workspace struct {
	gate.Meta
	Name text.Name `json:"name"`
	Slug text.Slug `json:"slug"`
}

// Label implements gate.Record.
func (w *Workspace) Label() string { return string(w.Name) }

// Place implements gate.Record.
func (w *Workspace) Place() access.Place { return access.Place{Workspace: w.ID} }

// NewWorkspace asks for one.
type NewWorkspace struct {
	Name text.Name  `json:"name"`
	Slug *text.Slug `json:"slug,omitempty" doc:"Made from the name if absent."`
}

// WorkspaceUpdate changes one.
type WorkspaceUpdate struct {
	Name jsonx.Patch[text.Name] `json:"name,omitzero"`
	Slug jsonx.Patch[text.Slug] `json:"slug,omitzero"`
}

// WorkspaceFilter narrows the list of workspaces.
type WorkspaceFilter struct {
	page.Request
	page.Search
	Slug *text.Slug `query:"slug"`
}
