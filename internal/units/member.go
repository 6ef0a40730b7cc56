package units

import (
	"slices"

	"github.com/danielgtaylor/huma/v2"
	"github.com/google/uuid"

	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
)

// Level is how high a role ranks.
type Level string

// levels go from the highest down.
var levels = []Level{
	"executive", "vice_president", "director", "manager", "lead", "senior", "mid", "junior", "entry", "intern",
}

// Schema implements huma.SchemaProvider.
func (Level) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(levels...) }

// UnitRole is what a member does in a unit.
type UnitRole struct {
	Title      text.Name  `json:"title"`
	Level      Level      `json:"level"`
	Department *text.Name `json:"department" required:"false"`
	IsManager  bool       `json:"is_manager" required:"false" doc:"It leads the members who manage nothing: all, or those of its department if it has one."`
}

// UnitMember is a person in a unit.
type UnitMember struct {
	PersonID uuid.UUID  `json:"person_id"`
	Roles    []UnitRole `json:"roles" required:"false" maxItems:"10"`
}

const mostMembers = 1000

// unranked is the rank of a member without a role, who is compared with nobody.
const unranked = -1

// rank is that of the member's highest role. The highest of all is 0.
func (m UnitMember) rank() int {
	return slices.IndexFunc(levels, func(level Level) bool {
		return slices.ContainsFunc(m.Roles, func(r UnitRole) bool { return r.Level == level })
	})
}

// leads reports whether other reports to m by their roles alone.
func (m UnitMember) leads(other UnitMember) bool {
	if slices.ContainsFunc(other.Roles, func(r UnitRole) bool { return r.IsManager }) {
		return false
	}
	return slices.ContainsFunc(m.Roles, func(lead UnitRole) bool {
		return lead.IsManager && slices.ContainsFunc(other.Roles, func(r UnitRole) bool {
			return lead.Department == nil || *lead.Department == text.Name(text.Of(r.Department))
		})
	})
}

func (u *Unit) memberIDs() []uuid.UUID {
	ids := make([]uuid.UUID, len(u.Members))
	for i, m := range u.Members {
		ids[i] = m.PersonID
	}
	return ids
}

func (u *Unit) ranks() []int {
	ranks := make([]int, len(u.Members))
	for i, m := range u.Members {
		ranks[i] = m.rank()
	}
	return ranks
}

// MemberKey names a person in a unit.
type MemberKey struct {
	Unit   uuid.UUID `path:"id"`
	Person uuid.UUID `path:"person_id"`
}

// MemberRoles are all of a member's.
type MemberRoles struct {
	Roles []UnitRole `json:"roles,omitempty" maxItems:"10"`
}
