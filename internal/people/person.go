// Package people holds the one record of each human in an organization, whether or
// not they have ever signed in.
package people

import (
	"cmp"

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
	Read = access.Permission{
		Name: "people:read", Description: "Read people, with or without an account.", Role: access.Admin,
	}
	Write = access.Writing("people", "people", access.Admin)

	ReadSensitive = access.Permission{
		Name: "people:read_sensitive", Description: "See people's dates of birth and government ids.", Role: access.Admin,
	}
)

// Standing says whether a person can sign in to the organization.
type Standing string

// The standings. All but a ghost have their user's id and address.
const (
	Ghost        Standing = "ghost"
	Member       Standing = "member"
	FormerMember Standing = "former_member"
)

// Schema implements huma.SchemaProvider.
func (Standing) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(Ghost, Member, FormerMember) }

// EmploymentStatus says whether a person can be given work.
type EmploymentStatus string

// The kinds of employment.
const (
	Active     EmploymentStatus = "active"
	Inactive   EmploymentStatus = "inactive"
	Contractor EmploymentStatus = "contractor"
)

// Schema implements huma.SchemaProvider.
func (EmploymentStatus) Schema(huma.Registry) *huma.Schema {
	return jsonx.Enum(Active, Inactive, Contractor)
}

// Person is a human in an organization.
type Person struct {
	gate.Meta
	Standing    Standing   `json:"standing"`
	Email       text.Email `json:"email"`
	DisplayName *text.Name `json:"display_name"`
	FullName    *text.Name `json:"full_name"`
	AvatarURL   *text.URL  `json:"avatar_url"`
	// ProposedAdmin is a note for whoever invites the person. It grants nothing.
	ProposedAdmin    bool             `json:"proposed_admin"`
	AllowedTools     []text.Name      `json:"allowed_tools"`
	EmploymentStatus EmploymentStatus `json:"employment_status"`
	ClickupUserID    *text.Name       `json:"clickup_user_id"`
	SlackUserID      *text.Name       `json:"slack_user_id"`
	LocationID       *uuid.UUID       `json:"location_id"`

	// IsAdmin is what a member's membership says, and for anyone else what is proposed.
	IsAdmin bool `json:"-" db:"-"`
}

// Name is what the person is called, if that is known.
func (p *Person) Name() *text.Name { return cmp.Or(p.DisplayName, p.FullName) }

// Label implements gate.Record.
func (p *Person) Label() string { return cmp.Or(text.Of(p.Name()), string(p.Email)) }

// NewPerson asks for a ghost.
type NewPerson struct {
	Email            text.Email       `json:"email"`
	DisplayName      *text.Name       `json:"display_name,omitempty"`
	FullName         *text.Name       `json:"full_name,omitempty"`
	AvatarURL        *text.URL        `json:"avatar_url,omitempty"`
	IsAdmin          bool             `json:"-"`
	AllowedTools     []text.Name      `json:"allowed_tools,omitempty" maxItems:"200"`
	EmploymentStatus EmploymentStatus `json:"employment_status,omitempty" doc:"Active if absent."`
	ClickupUserID    *text.Name       `json:"clickup_user_id,omitempty"`
	SlackUserID      *text.Name       `json:"slack_user_id,omitempty"`
	LocationID       *uuid.UUID       `json:"location_id,omitempty"`
}

// PersonUpdate changes a person.
type PersonUpdate struct {
	Email            jsonx.Patch[text.Email]       `json:"email,omitzero" doc:"Only a ghost's can change."`
	DisplayName      jsonx.Patch[*text.Name]       `json:"display_name,omitzero"`
	FullName         jsonx.Patch[*text.Name]       `json:"full_name,omitzero"`
	AvatarURL        jsonx.Patch[*text.URL]        `json:"avatar_url,omitzero"`
	IsAdmin          jsonx.Patch[bool]             `json:"-"`
	AllowedTools     jsonx.Patch[[]text.Name]      `json:"allowed_tools,omitzero" maxItems:"200"`
	EmploymentStatus jsonx.Patch[EmploymentStatus] `json:"employment_status,omitzero"`
	ClickupUserID    jsonx.Patch[*text.Name]       `json:"clickup_user_id,omitzero"`
	SlackUserID      jsonx.Patch[*text.Name]       `json:"slack_user_id,omitzero"`
	LocationID       jsonx.Patch[*uuid.UUID]       `json:"location_id,omitzero"`
}

// PersonFilter narrows the list of people.
type PersonFilter struct {
	page.Request
	page.Search
	ID               *uuid.UUID        `query:"id"`
	Email            *text.Email       `query:"email"`
	Standing         *Standing         `query:"standing"`
	EmploymentStatus *EmploymentStatus `query:"employment_status"`
	LocationID       *uuid.UUID        `query:"location_id"`
	UnitID           *uuid.UUID        `query:"unit_id" doc:"The unit that employs them."`
	ManagerID        *uuid.UUID        `query:"manager_id"`
	EmployeeID       *text.Name        `query:"employee_id"`
	ExternalID       string            `query:"external_id" maxLength:"1000" doc:"Any of their external ids."`
	ExternalSystem   string            `query:"external_system" maxLength:"120" doc:"Narrows external_id to ldap_dn, ad_sid, oauth:<provider> or custom:<name>."`
}
