// Package policies holds an organization's own rules. They are the gate's last check, for every
// caller and every domain, and they answer other systems' questions over AuthZEN.
package policies

import (
	"github.com/danielgtaylor/huma/v2"
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/approval"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// The permissions.
var (
	Read  = access.Reading("policies", "policies")
	Write = access.Permission{
		Name: "policies:write", Description: "Create, change and simulate policies.", Role: access.Admin, Unlimited: true,
	}
	Evaluate = access.Permission{
		Name: "policies:evaluate", Description: "Ask over AuthZEN whether anyone may do something.", Role: access.Admin,
	}
)

// Type is what a policy is about. It is for people, and changes nothing of how its rules apply.
type Type string

// Schema implements huma.SchemaProvider.
func (Type) Schema(huma.Registry) *huma.Schema {
	return jsonx.Enum("access_control", "data_governance", "compliance", "operational", "security", "approval_workflow",
		"custom")
}

// Engine is the language of a policy's conditions.
type Engine string

// CEL is the Common Expression Language.
const CEL Engine = "cel"

// Schema implements huma.SchemaProvider.
func (Engine) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(CEL) }

// Enforcement says whether a policy's rules stop anything.
type Enforcement string

// The enforcements.
const (
	Enforcing Enforcement = "enforce"
	// Monitoring only notes what the rules would have done.
	Monitoring Enforcement = "monitor"
)

// Schema implements huma.SchemaProvider.
func (Enforcement) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(Enforcing, Monitoring) }

// Policy is a set of rules, which hold while it is active.
type Policy struct {
	gate.Meta
	gate.Lifecycle[State]
	Key          *text.Key             `json:"key" doc:"Shared with the policies that supersede it. One is active for each key."`
	Name         text.Name             `json:"name"`
	Description  *string               `json:"description"`
	PolicyType   Type                  `json:"policy_type"`
	OwnerID      uuid.UUID             `json:"owner_id"`
	Scope        Scope                 `json:"scope"`
	Rules        []Rule                `json:"rules"`
	EngineType   Engine                `json:"engine_type"`
	Enforcement  Enforcement           `json:"enforcement"`
	Approval     approval.Requirements `json:"approval" doc:"What its own activation needs."`
	ApprovalID   *uuid.UUID            `json:"approval_id" doc:"Made when it is submitted."`
	SupersededBy *uuid.UUID            `json:"superseded_by"`
	Warnings     fault.Warnings        `json:"warnings" db:"-" audit:"-" doc:"What is probably a mistake, each after its field and a colon, with a suggestion."`
}

// Label implements gate.Record.
func (p *Policy) Label() string { return string(p.Name) }

// NewPolicy asks for a draft.
type NewPolicy struct {
	Key         *text.Key             `json:"key,omitempty" doc:"Activating the policy supersedes the one that has this key."`
	Name        text.Name             `json:"name"`
	Description *string               `json:"description,omitempty" maxLength:"10000"`
	PolicyType  Type                  `json:"policy_type"`
	OwnerID     *uuid.UUID            `json:"owner_id,omitempty" doc:"A member's user id. The caller if absent."`
	Scope       Scope                 `json:"scope,omitzero" doc:"The whole organization if absent."`
	Rules       []Rule                `json:"rules,omitempty" maxItems:"100"`
	EngineType  Engine                `json:"engine_type,omitempty"`
	Enforcement Enforcement           `json:"enforcement,omitempty" doc:"enforce if absent. With monitor it stops nothing, and notes what it would have done."`
	Approval    approval.Requirements `json:"approval,omitzero" doc:"What its own activation needs. If absent, only what the organization demands."`
}

// PolicyUpdate changes a draft.
type PolicyUpdate struct {
	Key         jsonx.Patch[*text.Key]             `json:"key,omitzero"`
	Enforcement jsonx.Patch[Enforcement]           `json:"enforcement,omitzero"`
	Name        jsonx.Patch[text.Name]             `json:"name,omitzero"`
	Description jsonx.Patch[*string]               `json:"description,omitzero" maxLength:"10000"`
	PolicyType  jsonx.Patch[Type]                  `json:"policy_type,omitzero"`
	OwnerID     jsonx.Patch[uuid.UUID]             `json:"owner_id,omitzero"`
	Scope       jsonx.Patch[Scope]                 `json:"scope,omitzero"`
	Rules       jsonx.Patch[[]Rule]                `json:"rules,omitzero" maxItems:"100"`
	Approval    jsonx.Patch[approval.Requirements] `json:"approval,omitzero"`
}

// PolicyFilter narrows the list of policies.
type PolicyFilter struct {
	page.Request
	page.Search
	Key        *text.Key  `query:"key"`
	State      *State     `query:"state"`
	PolicyType *Type      `query:"policy_type"`
	OwnerID    *uuid.UUID `query:"owner_id"`
}
