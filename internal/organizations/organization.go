// Package organizations holds the boundary that nothing crosses.
package organizations

import (
	"time"

	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// The permissions.
var (
	Read  = access.Reading("organizations", "the organization's name and state")
	Write = access.Permission{
		Name: "organizations:write", Description: "Rename the organization, and change its settings.",
		Role: access.Owner,
	}
)

// Organization owns everything that its members and keys make.
type Organization struct {
	gate.Meta
	gate.Lifecycle[State]
	Name text.Name `json:"name"`
	Slug text.Slug `json:"slug" doc:"Never changes, because programs name the organization by it."`

	MinimumPolicyApprovals int    `json:"minimum_policy_approvals" doc:"How many approvals a policy needs at least, whatever it says itself."`
	HiddenAreas            []Area `json:"hidden_areas" doc:"What the console leaves out of its navigation. It changes no rights."`
}

// Label implements gate.Record.
func (o *Organization) Label() string { return string(o.Name) }

// Area is a part of the console that an organization may have no use for.
type Area string

// Schema implements huma.SchemaProvider.
func (Area) Schema(huma.Registry) *huma.Schema {
	return jsonx.Enum[Area]("clients", "directory", "documents", "runs")
}

// NewOrganization asks for one.
type NewOrganization struct {
	Name       text.Name   `json:"name"`
	Slug       *text.Slug  `json:"slug,omitempty" doc:"Made from the name if absent."`
	OwnerEmail *text.Email `json:"owner_email,omitempty" doc:"Whom to invite as the first owner. If absent, it is the caller."`
}

// FoundedOrganization is a new organization, with the invitation of its owner if there is one.
type FoundedOrganization struct {
	Organization
	Invitation *OwnerInvitation `json:"invitation,omitempty"`
}

// NewOwnerInvitation asks to invite the first owner again.
type NewOwnerInvitation struct {
	Email text.Email `json:"email"`
}

// OwnerInvitation is what an operator sees of the first owner's invitation.
type OwnerInvitation struct {
	Email     text.Email `json:"email"`
	ExpiresAt time.Time  `json:"expires_at"`
	Token     string     `json:"token,omitempty" doc:"Shown once, and only where no mail is sent."`
}

// OrganizationUpdate changes one.
type OrganizationUpdate struct {
	Name                   jsonx.Patch[text.Name] `json:"name,omitzero"`
	MinimumPolicyApprovals jsonx.Patch[int]       `json:"minimum_policy_approvals,omitzero" minimum:"0" maximum:"100"`
	HiddenAreas            jsonx.Patch[[]Area]    `json:"hidden_areas,omitzero" maxItems:"20"`
}

// Renaming is all that an operator can change of one.
type Renaming struct {
	Name jsonx.Patch[text.Name] `json:"name,omitzero"`
}

// OrganizationFilter narrows a list of them.
type OrganizationFilter struct {
	page.Request
	page.Search
	Slug  *text.Slug `query:"slug"`
	State *State     `query:"state"`
}

// Appointment names the member who is to be an owner.
type Appointment struct {
	Email text.Email `json:"email" doc:"That of a member who can sign in, and is not an operator."`
}
