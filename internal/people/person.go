// Package people holds the one record of each human in an organization, whether or
// not they have ever signed in.
package people

import (
	"cmp"

	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/access"
	"commandcentral/internal/gate"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
)

// The permissions.
var (
	Read  = access.Reading("people", "people, with or without an account").From(access.Admin)
	Write = access.Writing("people", "people", access.Admin)
)

// Standing says whether a person can sign in to the organization.
type Standing string

// The standings. All but a ghost have their user's id and address.
const (
	Ghost        Standing = "ghost"
	Member       Standing = "member"
	FormerMember Standing = "former_member"
)

// Employment says whether a person can be given work.
type Employment string

// The kinds of employment.
const (
	Active     Employment = "active"
	Inactive   Employment = "inactive"
	Contractor Employment = "contractor"
)

// Schema implements huma.SchemaProvider.
func (Employment) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(Active, Inactive, Contractor) }

// Person is a human in an organization.
type Person struct {
	gate.Meta
	Standing    Standing   `json:"standing"`
	Email       text.Email `json:"email"`
	DisplayName *text.Name `json:"display_name"`
	FullName    *text.Name `json:"full_name"`
	AvatarURL   *text.URL  `json:"avatar_url"`
	// ProposedAdmin is a note for whoever invites the person. It grants nothing.
	ProposedAdmin    bool        `json:"proposed_admin"`
	AllowedTools     []text.Name `json:"allowed_tools"`
	EmploymentStatus Employment  `json:"employment_status"`
	ClickupUserID    *text.Name  `json:"clickup_user_id"`
	SlackUserID      *text.Name  `json:"slack_user_id"`

	// IsAdmin is what a member's membership says, and for anyone else what is proposed.
	IsAdmin bool `json:"is_admin" db:"-" audit:"-"`
}

// Name is what the person is called, if that is known.
func (p *Person) Name() *text.Name { return cmp.Or(p.DisplayName, p.FullName) }

// Label implements gate.Record.
func (p *Person) Label() string { return cmp.Or(text.Of(p.Name()), string(p.Email)) }

// NewPerson asks for a ghost.
type NewPerson struct {
	Email                      text.Email
	DisplayName, FullName      *text.Name
	AvatarURL                  *text.URL
	IsAdmin                    bool
	AllowedTools               []text.Name
	EmploymentStatus           Employment
	ClickupUserID, SlackUserID *text.Name
}

// PersonUpdate changes a person.
type PersonUpdate struct {
	Email                      jsonx.Patch[text.Email]
	DisplayName, FullName      jsonx.Patch[*text.Name]
	AvatarURL                  jsonx.Patch[*text.URL]
	IsAdmin                    jsonx.Patch[bool]
	AllowedTools               jsonx.Patch[[]text.Name]
	EmploymentStatus           jsonx.Patch[Employment]
	ClickupUserID, SlackUserID jsonx.Patch[*text.Name]
}
