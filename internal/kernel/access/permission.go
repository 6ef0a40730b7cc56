// Package access knows who is calling, and what they may do.
package access

import (
	"maps"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
)

// Role is a member's level of access in an organization. Each role has all the permissions of the lower ones.
type Role string

// The roles.
const (
	ReadOnly Role = "read_only"
	Member   Role = "member"
	Admin    Role = "admin"
	Owner    Role = "owner"
)

var roles = []Role{ReadOnly, Member, Admin, Owner}

// AtLeast reports whether r is other or above it.
func (r Role) AtLeast(other Role) bool {
	rank := slices.Index(roles, r)
	return rank >= 0 && rank >= slices.Index(roles, other)
}

// Schema implements huma.SchemaProvider.
func (Role) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(roles...) }

// audience says what kind of caller a permission is for.
type audience int

const (
	members audience = iota
	anyone
	credentials
	users
	visitors
	operators
	boundKeys
)

// Permission is the right to call some operations. Its Role is the lowest that has it by default.
type Permission struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	Role        Role   `json:"lowest_role" doc:"The lowest role that holds it by default."`
	Unlimited   bool   `json:"needs_no_limits" doc:"Only those without workspace or project limits can hold it."`

	audience audience
}

// Grantable reports whether p is one of those that an organization gives its members and keys.
func (p Permission) Grantable() bool { return p.audience == members }

// These are the permissions of operations that are not for an organization's members. None of them can be granted.
var (
	// Public needs no credential, and ignores one that is sent.
	Public = Permission{Name: "public", audience: anyone}
	// Guest needs no credential, but checks one that is sent.
	Guest = Permission{Name: "public_or_signed_in", audience: anyone}
	// Authenticated is for all users and keys, in whatever organization.
	Authenticated = Permission{Name: "authenticated", audience: credentials}
	// Self is for users who act for themselves, outside any organization.
	Self = Permission{Name: "signed_in", audience: users}
	// SelfAsMember is Self in an organization, if one can be resolved.
	SelfAsMember = Permission{Name: "signed_in", audience: visitors}
	// Operate is for those who run the platform.
	Operate = Permission{Name: "platform_operator", audience: operators}
	// BoundKey is for API keys that are bound to a service.
	BoundKey = Permission{Name: "service_bound_key", audience: boundKeys}
)

// Reading makes a domain's permission to read, which every role has.
func Reading(domain, what string) Permission {
	return Permission{Name: domain + ":read", Description: "Read " + what + ".", Role: ReadOnly}
}

// Writing makes a domain's permission to write, which the role lowest and those above it have.
func Writing(domain, what string, lowest Role) Permission {
	return Permission{Name: domain + ":write", Description: "Create and change " + what + ".", Role: lowest}
}

// Catalog lists the permissions that can be granted. It is filled while the server is wired.
type Catalog map[string]Permission

// Add lists permissions, leaving out those that cannot be granted.
func (c Catalog) Add(permissions ...Permission) {
	for _, p := range permissions {
		if p.Name != "" && p.Grantable() {
			c[p.Name] = p
		}
	}
}

// Names lists the permissions in order.
func (c Catalog) Names() []string { return slices.Sorted(maps.Keys(c)) }

// Held lists the names of the permissions that some rights include.
func (c Catalog) Held(r Rights) []string {
	return slices.DeleteFunc(c.Names(), func(name string) bool { return !r.holds(c[name]) })
}

// Known refuses a name that is no permission.
func (c Catalog) Known(field, name string) error {
	if _, ok := c[name]; !ok {
		return fault.Invalid(field, "names %q, which is not a permission; GET /api/v1/permissions lists them", name)
	}
	return nil
}

// CheckGrant refuses to let holder give more than it has.
func (c Catalog) CheckGrant(holder, granted Rights) error {
	if granted.Role == Owner && holder.Role != Owner {
		return fault.Forbidden.New("Only an owner can make an owner.")
	}
	for _, name := range c.Held(granted) {
		if !holder.holds(c[name]) {
			return fault.Forbidden.New("You cannot grant %s, because you lack it.", name)
		}
	}
	if !holder.Workspaces.covers(granted.Workspaces) {
		return fault.Forbidden.New("You are limited to some workspaces, so workspace_ids must name only those.")
	}
	if !holder.Projects.covers(granted.Projects) {
		return fault.Forbidden.New("You see only some projects, so you cannot grant access to others.")
	}
	return nil
}
