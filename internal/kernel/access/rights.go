package access

import (
	"slices"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-json-experiment/json"
	"github.com/google/uuid"
)

// Rights are what a member or a key may do and see in its organization.
type Rights struct {
	// Role is empty for a key.
	Role Role
	// Overrides grant or deny single permissions, whatever the role. A key's scopes are its overrides.
	Overrides  map[string]bool
	Workspaces Limit
	Projects   Limit
}

// MemberRights are those of a membership, before the projects whose teams it is on are added.
func MemberRights(role Role, overrides map[string]bool, workspaces Limit) Rights {
	r := Rights{Role: role, Overrides: overrides, Workspaces: workspaces}
	if !role.AtLeast(Admin) {
		r.Projects = Limit{}
	}
	return r
}

// holds reports whether the rights include p.
func (r Rights) holds(p Permission) bool {
	if p.Unlimited && r.Limited() {
		return false
	}
	if held, overridden := r.Overrides[p.Name]; overridden {
		return held
	}
	return r.Role.AtLeast(p.Role)
}

// Limited reports whether the rights are limited to some workspaces or projects.
func (r Rights) Limited() bool { return r.Workspaces != nil || r.Projects != nil }

// Sees reports whether a place is within the limits.
func (r Rights) Sees(place Place) bool {
	return r.Workspaces.allows(place.Workspace) && r.Projects.allows(place.Project)
}

// Place is where a resource is within its organization, which decides who sees it. A zero id means that it is in none.
type Place struct {
	Workspace uuid.UUID `json:"workspace,omitzero"`
	Project   uuid.UUID `json:"project,omitzero"`
	Tenant    uuid.UUID `json:"tenant,omitzero"`
	// ACL is the id of a resource that may be kept to some readers. Rights do not tell who those are; see gate.Store.
	ACL uuid.UUID `json:"circle,omitzero"`
}

// Limit lists the workspaces or projects that someone is confined to. Nil is no
// limit, and an empty list allows none.
type Limit []uuid.UUID

// allows reports whether id is within the limit. The zero id is within any.
func (l Limit) allows(id uuid.UUID) bool {
	return l == nil || id == uuid.Nil || slices.Contains(l, id)
}

// covers reports whether l allows all that other does.
func (l Limit) covers(other Limit) bool {
	if other == nil {
		return l == nil
	}
	return !slices.ContainsFunc(other, func(id uuid.UUID) bool { return !l.allows(id) })
}

// MarshalJSON keeps no limit and an empty one apart.
func (l Limit) MarshalJSON() ([]byte, error) {
	return json.Marshal([]uuid.UUID(l), json.FormatNilSliceAsNull(true))
}

// Schema implements huma.SchemaProvider.
func (Limit) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{
		Type: huma.TypeArray, Nullable: true, Items: &huma.Schema{Type: huma.TypeString, Format: "uuid"},
		MaxItems: new(500), Description: "Null is no limit; an empty list allows none.",
	}
}
