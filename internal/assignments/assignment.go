// Package assignments holds an agency's clients and brands, the roles that it fills for
// them, and who holds each.
package assignments

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
)

// The permissions.
var (
	Read    = access.Reading("assignments", "brands, and who handles each")
	ReadAll = access.Permission{
		Name: "assignments:read_all", Description: "Read clients, roles and every assignment.", Role: access.Admin,
	}
	Write = access.Writing("assignments", "clients, brands, roles and assignments", access.Admin)
)

// Slot is a role at one of a client's brands or, without a brand, at the whole client.
type Slot struct {
	ClientID uuid.UUID  `json:"client_id"`
	BrandID  *uuid.UUID `json:"brand_id"`
	RoleID   uuid.UUID  `json:"role_id"`
}

// Assignment says who holds a slot. It keeps its id when the holder is replaced.
type Assignment struct {
	gate.Meta
	Slot
	PersonID   uuid.UUID  `json:"person_id"`
	AssignedAt time.Time  `json:"assigned_at" audit:"fresh"`
	AssignedBy *uuid.UUID `json:"assigned_by"`

	// Title names the slot in audit entries. Lists leave it empty.
	Title string `json:"-"`
}

// Label implements gate.Record.
func (a *Assignment) Label() string { return a.Title }

// Post is a filled slot, with its role's names.
type Post struct {
	ClientID uuid.UUID
	BrandID  *uuid.UUID
	RoleSlug string
	RoleName string
	PersonID uuid.UUID
}
