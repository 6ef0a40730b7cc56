// Package users holds accounts and their sign-ins. A user belongs to no one
// organization, so their audit entries are the platform's.
package users

import (
	"net/http"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// User is an account.
type User struct {
	gate.Meta
	gate.Lifecycle[State]
	Email         text.Email     `json:"email"`
	EmailVerified bool           `json:"email_verified" doc:"Whether the user has shown that the address is theirs."`
	Name          *text.Name     `json:"name"`
	AvatarURL     *text.URL      `json:"avatar_url"`
	IsSuperuser   bool           `json:"is_superuser" doc:"Whether the user is a platform operator."`
	LastLoginAt   *time.Time     `json:"last_login_at" audit:"-"`
	DeletedAt     *time.Time     `json:"deleted_at"`
	Warnings      fault.Warnings `json:"warnings,omitempty" db:"-" audit:"-" doc:"Only in the answer to disabling an organization's last active owner."`
	PasswordHash  *string        `json:"-"`
}

// Label implements gate.Record.
func (u *User) Label() string { return string(u.Email) }

func (u *User) canSignIn() bool { return u.State == Active && u.DeletedAt == nil }

func (u *User) operates() bool { return u.IsSuperuser && u.canSignIn() }

func (u *User) actor() access.Actor { return access.Actor{Type: access.ActorUser, ID: u.ID} }

// UserUpdate is what an operator may change. An address, a password and factors are the user's alone.
type UserUpdate struct {
	Name        jsonx.Patch[*text.Name] `json:"name,omitzero"`
	IsSuperuser jsonx.Patch[bool]       `json:"is_superuser,omitzero"`
}

// UserFilter narrows the list of users.
type UserFilter struct {
	page.Request
	page.Search
	Email       *text.Email `query:"email"`
	State       *State      `query:"state"`
	IsSuperuser *bool       `query:"is_superuser"`
	Deleted     bool        `query:"deleted" doc:"List the deleted users instead."`
}

// Profile is the caller's account, and their standing in the resolved organization.
type Profile struct {
	User
	Memberships     []*access.Affiliation `json:"memberships"`
	OrganizationID  *uuid.UUID            `json:"organization_id" doc:"Null if no organization was resolved."`
	Role            *access.Role          `json:"role"`
	Permissions     map[string]bool       `json:"permissions" doc:"Only those that are held."`
	ProjectIDs      []uuid.UUID           `json:"project_ids" doc:"The projects that the caller sees."`
	ActiveProjectID *uuid.UUID            `json:"active_project_id"`
}

// ProfileUpdate is what users may change about themselves.
type ProfileUpdate struct {
	Name            jsonx.Patch[*text.Name] `json:"name,omitzero"`
	AvatarURL       jsonx.Patch[*text.URL]  `json:"avatar_url,omitzero"`
	ActiveProjectID jsonx.Patch[*uuid.UUID] `json:"active_project_id,omitzero"`
}

var (
	lastOperator      = fault.Code{Name: "last_operator", Status: http.StatusConflict}
	mailNotConfigured = fault.Code{Name: "mail_not_configured", Status: http.StatusConflict}
)
