// Package memberships holds who is in an organization, and with what rights.
package memberships

import (
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// The permissions.
var (
	Read  = access.Reading("memberships", "who the members are, and their rights")
	Write = access.Permission{Name: "memberships:write", Description: "Change and remove members.", Role: access.Admin}
)

// Membership is a user's place in an organization.
type Membership struct {
	gate.Meta
	UserID       uuid.UUID       `json:"user_id"`
	Email        text.Email      `json:"email"`
	Role         access.Role     `json:"role"`
	Permissions  map[string]bool `json:"permissions" doc:"Permissions that are given or withheld, whatever the role."`
	WorkspaceIDs access.Limit    `json:"workspace_ids"`
	Disabled     bool            `json:"disabled" audit:"-" doc:"An operator has disabled the account, so it cannot sign in."`
}

// Label implements gate.Record.
func (m *Membership) Label() string { return string(m.Email) }

func (m *Membership) rights() access.Rights {
	return access.MemberRights(m.Role, m.Permissions, m.WorkspaceIDs)
}

// MembershipUpdate changes a member's rights.
type MembershipUpdate struct {
	Role         jsonx.Patch[access.Role]     `json:"role,omitzero"`
	Permissions  jsonx.Patch[map[string]bool] `json:"permissions,omitzero" maxProperties:"200" doc:"Replaces the whole map."`
	WorkspaceIDs jsonx.Patch[access.Limit]    `json:"workspace_ids,omitzero"`
	RevokeKeys   bool                         `json:"revoke_keys,omitempty" doc:"Also revoke the API keys that the member made."`
}

// Removal asks to take a member out.
type Removal struct {
	ID         uuid.UUID `path:"id"`
	RevokeKeys bool      `query:"revoke_keys" doc:"Also revoke the API keys that the member made."`
}

// MembershipFilter narrows the list of members.
type MembershipFilter struct {
	page.Request
	page.Search
	UserID *uuid.UUID   `query:"user_id"`
	Email  *text.Email  `query:"email"`
	Role   *access.Role `query:"role"`
}

var lastOwner = fault.Code{Name: "last_owner", Status: http.StatusConflict}
