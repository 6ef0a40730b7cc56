// Package projects holds the units of work. A project decides who sees what hangs
// from it, and whether that may still change.
package projects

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
	Read  = access.Reading("projects", "projects")
	Write = access.Writing("projects", "projects", access.Member)
)

// Project is seen by its owner, its team, the organization's owners and admins, and keys whose limits include it.
type Project struct {
	gate.Meta
	gate.Lifecycle[State]
	WorkspaceID uuid.UUID    `json:"workspace_id"`
	Name        text.Name    `json:"name"`
	Slug        text.Slug    `json:"slug"`
	Description *string      `json:"description"`
	OwnerID     uuid.UUID    `json:"owner_id"`
	TeamIDs     []uuid.UUID  `json:"team_ids"`
	Settings    jsonx.Object `json:"settings"`
	ExtraData   jsonx.Object `json:"extra_data"`
	RepoPath    *string      `json:"repo_path"`
	RepoURL     *text.URL    `json:"repo_url"`
}

// Label implements gate.Record.
func (p *Project) Label() string { return string(p.Name) }

// Place implements gate.Record.
func (p *Project) Place() access.Place { return access.Place{Workspace: p.WorkspaceID, Project: p.ID} }

// NewProject asks for one.
type NewProject struct {
	WorkspaceID *uuid.UUID   `json:"workspace_id,omitempty" doc:"The default workspace if absent."`
	Name        text.Name    `json:"name"`
	Slug        *text.Slug   `json:"slug,omitempty" doc:"Unique in the organization. Made from the name if absent."`
	Description *string      `json:"description,omitempty" maxLength:"10000"`
	OwnerID     *uuid.UUID   `json:"owner_id,omitempty" doc:"A member's user id. The caller if absent."`
	TeamIDs     []uuid.UUID  `json:"team_ids,omitempty" maxItems:"500" doc:"Members' user ids."`
	Settings    jsonx.Object `json:"settings,omitempty"`
	ExtraData   jsonx.Object `json:"extra_data,omitempty"`
	RepoPath    *string      `json:"repo_path,omitempty" maxLength:"2000"`
	RepoURL     *text.URL    `json:"repo_url,omitempty"`
}

// ProjectUpdate changes one. A project stays in its workspace.
type ProjectUpdate struct {
	Name        jsonx.Patch[text.Name]    `json:"name,omitzero"`
	Slug        jsonx.Patch[text.Slug]    `json:"slug,omitzero"`
	Description jsonx.Patch[*string]      `json:"description,omitzero" maxLength:"10000"`
	OwnerID     jsonx.Patch[uuid.UUID]    `json:"owner_id,omitzero"`
	TeamIDs     jsonx.Patch[[]uuid.UUID]  `json:"team_ids,omitzero" maxItems:"500"`
	Settings    jsonx.Patch[jsonx.Object] `json:"settings,omitzero"`
	ExtraData   jsonx.Patch[jsonx.Object] `json:"extra_data,omitzero"`
	RepoPath    jsonx.Patch[*string]      `json:"repo_path,omitzero" maxLength:"2000"`
	RepoURL     jsonx.Patch[*text.URL]    `json:"repo_url,omitzero"`
}

// ProjectFilter narrows the list of projects.
type ProjectFilter struct {
	page.Request
	page.Search
	WorkspaceID *uuid.UUID `query:"workspace_id"`
	Slug        *text.Slug `query:"slug"`
	State       *State     `query:"state"`
	OwnerID     *uuid.UUID `query:"owner_id"`
}
