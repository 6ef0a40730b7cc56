// Package agents holds the programs that act for an organization under a name of their own.
// An agent can do nothing but what it is given, and only while it is active.
package agents

import (
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// The permissions.
var (
	Read  = access.Reading("agents", "agents, without their credentials")
	Write = access.Writing("agents", "agents", access.Admin)
	Call  = access.Permission{
		Name: "agents:call", Description: "Ask for the use of an agent's tools. An agent may for its own.",
		Role: access.Admin,
	}
)

// Type says what is behind an agent.
type Type string

// Schema implements huma.SchemaProvider.
func (Type) Schema(huma.Registry) *huma.Schema {
	return jsonx.Enum("human", "ai", "system", "external")
}

// Agent calls with the API keys that are bound to it.
type Agent struct {
	gate.Meta
	gate.Lifecycle[State]
	Name                text.Name                 `json:"name"`
	Description         *string                   `json:"description"`
	AgentType           Type                      `json:"agent_type"`
	OwnerID             uuid.UUID                 `json:"owner_id"`
	Capabilities        []text.Key                `json:"capabilities"`
	CapabilitiesVersion int64                     `json:"capabilities_version" doc:"Rises whenever the capabilities change."`
	Authentication      Authentication            `json:"authentication" audit:"fresh"`
	Permissions         Grants                    `json:"permissions"`
	Tools               map[text.Key]jsonx.Object `json:"tools" doc:"Each tool's definition, by its name."`
	ToolUsage           map[text.Key]Usage        `json:"tool_usage" audit:"-" doc:"The calls that have passed, by tool. They raise no version."`
	SealedCredentials   []byte                    `json:"-"`
}

// Label implements gate.Record.
func (a *Agent) Label() string { return string(a.Name) }

// Usage counts the calls of one tool.
type Usage struct {
	Calls      int64     `json:"calls"`
	LastUsedAt time.Time `json:"last_used_at"`
}

// NewAgent asks for one.
type NewAgent struct {
	Name           text.Name                 `json:"name"`
	Description    *string                   `json:"description,omitempty" maxLength:"10000"`
	AgentType      Type                      `json:"agent_type"`
	OwnerID        *uuid.UUID                `json:"owner_id,omitempty" doc:"A member's user id. The caller if absent."`
	Capabilities   []text.Key                `json:"capabilities,omitempty" maxItems:"200"`
	Authentication AuthenticationUpdate      `json:"authentication,omitzero"`
	Permissions    Grants                    `json:"permissions,omitzero"`
	Tools          map[text.Key]jsonx.Object `json:"tools,omitempty" maxProperties:"200"`
}

// AgentUpdate changes one.
type AgentUpdate struct {
	Name           jsonx.Patch[text.Name]                 `json:"name,omitzero"`
	Description    jsonx.Patch[*string]                   `json:"description,omitzero" maxLength:"10000"`
	OwnerID        jsonx.Patch[uuid.UUID]                 `json:"owner_id,omitzero"`
	Capabilities   jsonx.Patch[[]text.Key]                `json:"capabilities,omitzero" maxItems:"200"`
	Authentication AuthenticationUpdate                   `json:"authentication,omitzero"`
	Permissions    jsonx.Patch[Grants]                    `json:"permissions,omitzero"`
	Tools          jsonx.Patch[map[text.Key]jsonx.Object] `json:"tools,omitzero" maxProperties:"200" doc:"Replaces the whole map."`
}

// AgentFilter narrows the list of agents.
type AgentFilter struct {
	page.Request
	page.Search
	State     *State     `query:"state"`
	AgentType *Type      `query:"agent_type"`
	OwnerID   *uuid.UUID `query:"owner_id"`
}
