// Package entitystates governs the state of things that live in other services.
package entitystates

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// The permissions.
var (
	Read  = access.Reading("entity_states", "entity states")
	Write = access.Permission{
		Name: "entity_states:write", Description: "Register, change and move entities.", Role: access.Member,
	}
	Delete  = access.Permission{Name: "entity_states:delete", Description: "Delete entities.", Role: access.Admin}
	Migrate = access.Permission{
		Name: "entity_states:migrate", Description: "Move entities to another version of their machine.", Role: access.Admin,
	}
	Approve = access.Permission{
		Name:        "entity_states:approve",
		Description: "Make the moves whose edge names this permission, and take a service out of an entity's affects.",
		Role:        access.Admin,
	}
)

// Key names an entity. It is unique in the organization.
type Key struct {
	Service    text.Key   `json:"service" path:"service"`
	EntityType text.Key   `json:"entity_type" path:"entity_type"`
	EntityID   text.Exact `json:"entity_id" path:"entity_id" doc:"Any text. In a path it is URL-encoded."`
}

// EntityState is the state of one entity.
type EntityState struct {
	gate.Meta
	Key
	gate.Lifecycle[text.Key]
	LastTransitionFrom  *string      `json:"last_transition_from"`
	StateMachine        *text.Key    `json:"state_machine" doc:"Without one, any move is recorded."`
	StateMachineVersion *int64       `json:"state_machine_version"`
	StateMachineID      *uuid.UUID   `json:"-"`
	WorkspaceID         uuid.UUID    `json:"workspace_id"`
	ProjectID           *uuid.UUID   `json:"project_id"`
	ExtraData           jsonx.Object `json:"extra_data"`
	Affects             []text.Slug  `json:"affects" doc:"The slugs of the services that it changes, with those of its machine."`
	Inherited           []text.Slug  `json:"inherited_affects" db:"-" doc:"Those of affects that only its machine names."`

	// inherits says that its machine affects something, or once did.
	inherits bool
}

// Label implements gate.Record.
func (e *EntityState) Label() string {
	return string(e.Service) + "/" + string(e.EntityType) + "/" + string(e.EntityID)
}

// Place implements gate.Record.
func (e *EntityState) Place() access.Place {
	return access.Place{Workspace: e.WorkspaceID, Project: ids.Of(e.ProjectID)}
}

// Volatile implements rest.Volatile. What it inherits follows its machine.
func (e *EntityState) Volatile() bool { return e.inherits }

func (e *EntityState) meets(_ *gate.Tx, input jsonx.Object, requirement string) (bool, error) {
	return input.Has(requirement) || e.ExtraData.Has(requirement), nil
}

// Registration makes an entity known.
type Registration struct {
	StateMachine        *text.Key    `json:"state_machine,omitempty"`
	StateMachineVersion *int64       `json:"state_machine_version,omitempty" doc:"Register only if this is the machine's latest version."`
	State               *text.Key    `json:"state,omitempty" doc:"The first state. With a machine it is the initial one."`
	WorkspaceID         *uuid.UUID   `json:"workspace_id,omitempty" doc:"If absent, the project's, or else the default workspace."`
	ProjectID           *uuid.UUID   `json:"project_id,omitempty"`
	ExtraData           jsonx.Object `json:"extra_data,omitempty"`
	Affects             []text.Slug  `json:"affects,omitempty" maxItems:"50" doc:"The slugs of the services that it changes."`
}

// EntityStateUpdate changes an entity's data.
type EntityStateUpdate struct {
	ExtraData jsonx.Patch[jsonx.Object] `json:"extra_data,omitzero" doc:"Replaces the whole object."`
	Affects   jsonx.Patch[[]text.Slug]  `json:"affects,omitzero" maxItems:"50" doc:"Replaces the list. Taking a slug out needs entity_states:approve."`
}

// Selection picks entities, for a list or a summary.
type Selection struct {
	Service             *text.Key   `query:"service"`
	EntityType          *text.Key   `query:"entity_type"`
	EntityID            *text.Exact `query:"entity_id"`
	State               *text.Key   `query:"state"`
	StateMachine        *text.Key   `query:"state_machine"`
	StateMachineVersion *int64      `query:"state_machine_version"`
	WorkspaceID         *uuid.UUID  `query:"workspace_id"`
	ProjectID           *uuid.UUID  `query:"project_id"`
}

// EntityStateFilter narrows the list of entities.
type EntityStateFilter struct {
	page.Request
	Selection
}

// StateSummary counts entities by state.
type StateSummary struct {
	Total int64         `json:"total"`
	Items []*StateCount `json:"items"`
}

// StateCount is the number of entities in one state.
type StateCount struct {
	State string `json:"state"`
	Count int64  `json:"count"`
}
