// Package units holds the hierarchy inside an organization: its companies, departments and teams, and who is in them.
package units

import (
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
	Read  = access.Reading("units", "units, with their members and budgets")
	Write = access.Writing("units", "units", access.Admin)
)

// Type says what kind of unit one is. No rule depends on it.
type Type string

// Schema implements huma.SchemaProvider.
func (Type) Schema(huma.Registry) *huma.Schema {
	return jsonx.Enum("company", "division", "department", "team", "subsidiary", "non_profit", "government", "partnership",
		"custom")
}

// Unit is a part of an organization.
type Unit struct {
	gate.Meta
	gate.Lifecycle[State]
	Name              text.Name    `json:"name"`
	UnitType          Type         `json:"unit_type"`
	ParentID          *uuid.UUID   `json:"parent_id"`
	Members           []UnitMember `json:"members"`
	LocationIDs       []uuid.UUID  `json:"location_ids"`
	PrimaryLocationID *uuid.UUID   `json:"primary_location_id"`
}

// Label implements gate.Record.
func (u *Unit) Label() string { return string(u.Name) }

// NewUnit asks for one.
type NewUnit struct {
	Name              text.Name    `json:"name"`
	UnitType          Type         `json:"unit_type"`
	ParentID          *uuid.UUID   `json:"parent_id,omitempty"`
	Members           []UnitMember `json:"members,omitempty" maxItems:"1000"`
	LocationIDs       []uuid.UUID  `json:"location_ids,omitempty" maxItems:"200"`
	PrimaryLocationID *uuid.UUID   `json:"primary_location_id,omitempty" doc:"One of location_ids."`
}

// UnitUpdate changes one.
type UnitUpdate struct {
	Name              jsonx.Patch[text.Name]    `json:"name,omitzero"`
	UnitType          jsonx.Patch[Type]         `json:"unit_type,omitzero"`
	ParentID          jsonx.Patch[*uuid.UUID]   `json:"parent_id,omitzero"`
	Members           jsonx.Patch[[]UnitMember] `json:"members,omitzero" maxItems:"1000"`
	LocationIDs       jsonx.Patch[[]uuid.UUID]  `json:"location_ids,omitzero" maxItems:"200"`
	PrimaryLocationID jsonx.Patch[*uuid.UUID]   `json:"primary_location_id,omitzero" doc:"One of location_ids."`
}

// UnitFilter narrows the list of units.
type UnitFilter struct {
	page.Request
	page.Search
	UnitType   *Type      `query:"unit_type"`
	State      *State     `query:"state"`
	ParentID   *uuid.UUID `query:"parent_id"`
	Root       *bool      `query:"root" doc:"Whether it has no parent."`
	MemberID   *uuid.UUID `query:"member_id" doc:"A person among its members."`
	LocationID *uuid.UUID `query:"location_id" doc:"One of its locations."`
}

// TreeQuery asks for a subtree.
type TreeQuery struct {
	ID    uuid.UUID `path:"id"`
	Depth int       `query:"depth" minimum:"0" maximum:"100" default:"100" doc:"How many levels below the unit."`
}

// UnitNode is a unit in a tree.
type UnitNode struct {
	ID          uuid.UUID   `json:"id"`
	ParentID    *uuid.UUID  `json:"parent_id"`
	Name        text.Name   `json:"name"`
	UnitType    Type        `json:"unit_type"`
	State       State       `json:"state"`
	MemberCount int         `json:"member_count"`
	ChildCount  int         `json:"child_count" doc:"More than children holds where the tree is cut off: at depth, or after 10,000 units."`
	Children    []*UnitNode `json:"children" db:"-" doc:"By name."`
}
