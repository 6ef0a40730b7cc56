// Package groups holds named sets of members. A group says who may do something, where a unit says who reports to whom.
package groups

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// The permissions.
var (
	Read = access.Reading("groups", "groups and their members")
	// Write is not for those who are limited to some workspaces, since a group's say holds in all of them.
	Write = access.Permission{
		Name: "groups:write", Description: "Change groups and their members.", Role: access.Admin, Unlimited: true,
	}
)

// Group is a set of members that rules and approvals name by its slug.
type Group struct {
	gate.Meta
	Name        text.Name    `json:"name"`
	Slug        text.Slug    `json:"slug" doc:"What rules and approvals call it."`
	Description *string      `json:"description"`
	Role        *access.Role `json:"role" doc:"The role that signing in through an identity provider gives its members."`
	ManagedBy   *string      `json:"managed_by" doc:"sso or scim, if an identity provider keeps its members."`
	MemberCount int          `json:"member_count" audit:"-"`
}

// Label implements gate.Record.
func (g *Group) Label() string { return string(g.Name) }

// GroupMember is one member of a group.
type GroupMember struct {
	UserID  uuid.UUID `json:"user_id" db:"id"`
	AddedAt time.Time `json:"added_at"`
}

// MemberKey names one.
type MemberKey struct {
	Group uuid.UUID `path:"id"`
	User  uuid.UUID `path:"user_id"`
}

// NewGroup asks for a group.
type NewGroup struct {
	Name        text.Name    `json:"name"`
	Slug        *text.Slug   `json:"slug,omitempty" doc:"Made from the name if absent."`
	Description *string      `json:"description,omitempty" maxLength:"2000"`
	Role        *access.Role `json:"role,omitempty"`
	MemberIDs   []uuid.UUID  `json:"member_ids,omitempty" maxItems:"1000" doc:"Members' user ids."`
}

// GroupUpdate changes one.
type GroupUpdate struct {
	Name        jsonx.Patch[text.Name]    `json:"name,omitzero"`
	Slug        jsonx.Patch[text.Slug]    `json:"slug,omitzero"`
	Description jsonx.Patch[*string]      `json:"description,omitzero" maxLength:"2000"`
	Role        jsonx.Patch[*access.Role] `json:"role,omitzero"`
}

// GroupFilter narrows the list of groups.
type GroupFilter struct {
	page.Request
	page.Search
	Slug     *text.Slug `query:"slug"`
	MemberID *uuid.UUID `query:"member_id" doc:"A user id."`
}

// Departure says that a user has left the group with a slug.
type Departure struct {
	Group text.Slug
	User  uuid.UUID
}
