package assignments

import (
	"slices"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
)

// Role is a job that someone does for a client. It has nothing to do with a member's rights.
type Role struct {
	gate.Meta
	Slug text.Slug `json:"slug"`
	Name text.Name `json:"name"`
}

// Label implements gate.Record.
func (r *Role) Label() string { return string(r.Name) }

// defaultRoles are those that every organization starts with, and that coverage counts.
var defaultRoles = []Role{
	{Slug: "strategy_director", Name: "Strategy Director"},
	{Slug: "brand_manager", Name: "Brand Manager"},
	{Slug: "catalog_strategist", Name: "Catalog Strategist"},
	{Slug: "catalog_specialist", Name: "Catalog Specialist"},
	{Slug: "ppc_strategist", Name: "PPC Strategist"},
	{Slug: "ppc_specialist", Name: "PPC Specialist"},
	{Slug: "report_specialist", Name: "Report Specialist"},
}

func defaultSlugs() []text.Slug {
	slugs := make([]text.Slug, len(defaultRoles))
	for i, role := range defaultRoles {
		slugs[i] = role.Slug
	}
	return slugs
}

func (r *Role) isDefault() bool { return slices.Contains(defaultSlugs(), r.Slug) }

// NewRole asks for one.
type NewRole struct {
	Slug *text.Slug `json:"slug,omitempty" doc:"Unique in the organization. Made from the name if absent."`
	Name text.Name  `json:"name"`
}

// RoleUpdate changes one.
type RoleUpdate struct {
	Slug jsonx.Patch[text.Slug] `json:"slug,omitzero" doc:"A default role keeps its slug."`
	Name jsonx.Patch[text.Name] `json:"name,omitzero"`
}
