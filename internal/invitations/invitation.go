// Package invitations is the only way into an organization.
package invitations

import (
	"time"

	"commandcentral/internal/platform/mail"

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
	Read  = access.Permission{Name: "invitations:read", Description: "Read invitations.", Role: access.Admin}
	Write = access.Permission{
		Name: "invitations:write", Description: "Invite people, and revoke invitations.", Role: access.Admin,
	}
)

const life = 7 * 24 * time.Hour

// Invitation lets whoever holds its token join with an address and a role.
type Invitation struct {
	gate.Meta
	Email        text.Email   `json:"email"`
	Role         access.Role  `json:"role"`
	WorkspaceIDs access.Limit `json:"workspace_ids"`
	Status       Status       `json:"status" db:"-" audit:"-"`
	Mailed       bool         `json:"mailed" doc:"Whether the token went by mail, and so proves the address."`
	MailStatus   *mail.Status `json:"mail_status" audit:"-" doc:"Null where no mail is sent."`
	MailError    *string      `json:"mail_error" audit:"-" doc:"Why the last attempt to send it failed."`
	CreatedBy    *uuid.UUID   `json:"created_by"`
	ExpiresAt    time.Time    `json:"expires_at" audit:"fresh"`
	AcceptedAt   *time.Time   `json:"accepted_at"`
	RevokedAt    *time.Time   `json:"revoked_at"`
	TokenHash    string       `json:"-"`
}

// Label implements gate.Record.
func (i *Invitation) Label() string { return string(i.Email) }

// Status follows from an invitation's times and the clock.
type Status string

// The statuses.
const (
	Pending  Status = "pending"
	Accepted Status = "accepted"
	Revoked  Status = "revoked"
	Expired  Status = "expired"
)

// Schema implements huma.SchemaProvider.
func (Status) Schema(huma.Registry) *huma.Schema {
	return jsonx.Enum(Pending, Accepted, Revoked, Expired)
}

func (i *Invitation) statusAt(now time.Time) Status {
	switch {
	case i.AcceptedAt != nil:
		return Accepted
	case i.RevokedAt != nil:
		return Revoked
	case !now.Before(i.ExpiresAt):
		return Expired
	}
	return Pending
}

// NewInvitation asks for one.
type NewInvitation struct {
	Email        text.Email   `json:"email"`
	Role         access.Role  `json:"role"`
	WorkspaceIDs access.Limit `json:"workspace_ids,omitempty"`
}

// IssuedInvitation is a new invitation.
type IssuedInvitation struct {
	Invitation
	Token string `json:"token,omitempty" doc:"Shown once, and only where no mail is sent."`
}

// InvitationFilter narrows the list of invitations.
type InvitationFilter struct {
	page.Request
	Email  *text.Email  `query:"email"`
	Role   *access.Role `query:"role"`
	Status *Status      `query:"status"`
}

// Acceptance takes up an invitation.
type Acceptance struct {
	Token    string         `json:"token" maxLength:"100"`
	Password *text.Password `json:"password,omitempty" doc:"For a new account. One that exists signs in instead."`
	Name     *text.Name     `json:"name,omitempty" doc:"For a new account."`
}

// Welcome says who has joined what.
type Welcome struct {
	UserID           uuid.UUID   `json:"user_id"`
	Email            text.Email  `json:"email"`
	MembershipID     uuid.UUID   `json:"membership_id"`
	Role             access.Role `json:"role"`
	OrganizationID   uuid.UUID   `json:"organization_id"`
	OrganizationSlug string      `json:"organization_slug"`
}
