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

// Audience says what kind of caller an operation is for.
type Audience int

// The audiences.
const (
	// Members are an organization's users and keys.
	Members Audience = iota
	// Anyone needs no credential.
	Anyone
	// Guests are callers with or without a credential.
	Guests
	// Credentials are all users and keys, in whatever organization.
	Credentials
	// Users act for themselves, outside any organization.
	Users
	// Visitors are users, who are in an organization if one can be resolved.
	Visitors
	// Operators run the platform.
	Operators
	// BoundKeys are API keys that are bound to a service.
	BoundKeys
)

// Permission is the right to call some operations. Its Role is the lowest that has it by default.
type Permission struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	Role        Role   `json:"lowest_role" doc:"The lowest role that holds it by default."`
	Unlimited   bool   `json:"needs_no_limits" doc:"Only those without workspace or project limits can hold it."`

	Audience Audience `json:"-"`
}

// These are the permissions of operations that are not for an organization's members. None of them can be granted.
var (
	Public        = Permission{Name: "public", Audience: Anyone}
	Guest         = Permission{Name: "public_or_signed_in", Audience: Guests}
	Authenticated = Permission{Name: "authenticated", Audience: Credentials}
	Self          = Permission{Name: "signed_in", Audience: Users}
	SelfAsMember  = Permission{Name: "signed_in", Audience: Visitors}
	Operate       = Permission{Name: "platform_operator", Audience: Operators}
	BoundKey      = Permission{Name: "service_bound_key", Audience: BoundKeys}
)

// Reading makes a domain's permission to read, which every role has.
func Reading(domain, what string) Permission {
	return Permission{Name: domain + ":read", Description: "Read " + what + ".", Role: ReadOnly}
}

// Writing makes a domain's permission to write, which the role lowest and those above it have.
func Writing(domain, what string, lowest Role) Permission {
	return Permission{Name: domain + ":write", Description: "Create and change " + what + ".", Role: lowest}
}

// From returns the permission with another lowest role.
func (p Permission) From(lowest Role) Permission {
	p.Role = lowest
	return p
}

// Catalog lists the permissions that can be granted. It is filled while the server is wired.
type Catalog map[string]Permission

// Add lists permissions, leaving out those that cannot be granted.
func (c Catalog) Add(permissions ...Permission) {
	for _, p := range permissions {
		if p.Name != "" && p.Audience == Members {
			c[p.Name] = p
		}
	}
}

// Names lists the permissions in order.
func (c Catalog) Names() []string { return slices.Sorted(maps.Keys(c)) }

// Held lists the names of the permissions that some rights include.
func (c Catalog) Held(r Rights) []string {
	return slices.DeleteFunc(c.Names(), func(name string) bool { return !r.Holds(c[name]) })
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
		if !holder.Holds(c[name]) {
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
