package policies

import (
	"slices"

	"github.com/danielgtaylor/huma/v2"
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
)

// ScopeType is the way in which a policy says where it holds.
type ScopeType string

// The types of scope.
const (
	OfOrganization ScopeType = "organization"
	OfContext      ScopeType = "context"
	OfResourceType ScopeType = "resource_type"
	OfEntities     ScopeType = "entities"
	Custom         ScopeType = "custom"
	Global         ScopeType = "global"
)

// Schema implements huma.SchemaProvider.
func (ScopeType) Schema(huma.Registry) *huma.Schema {
	return jsonx.Enum(OfOrganization, OfContext, OfResourceType, OfEntities, Custom, Global)
}

// Scope says where a policy holds. Each field but type goes with one type.
type Scope struct {
	Type         ScopeType               `json:"type"`
	UnitID       *uuid.UUID              `json:"unit_id,omitempty" doc:"With organization: only for this unit and those under it."`
	Context      map[text.Key]text.Exact `json:"context,omitempty" maxProperties:"20" doc:"With context: the values that the request's context must have, such as workspace_id."`
	ResourceType text.Exact              `json:"resource_type,omitempty" doc:"With resource_type: an entity type such as project, or an outside one."`
	EntityIDs    []text.Exact            `json:"entity_ids,omitempty" maxItems:"1000" doc:"With entities: the ids of the resources."`
	When         string                  `json:"when,omitempty" maxLength:"4000" doc:"With custom: CEL, as in a rule."`
}

func (s *Service) checkScope(scope Scope, global bool, mistakes *fault.Fields) {
	if global && scope.Type != Global {
		mistakes.Add("scope.type", "must be global for a policy of the platform")
	} else if !global && scope.Type == Global {
		mistakes.Add("scope.type", "can be global only for operators, under /api/v1/platform/policies")
	}
	for _, part := range []struct {
		field           string
		of              ScopeType
		given, optional bool
	}{
		{"unit_id", OfOrganization, scope.UnitID != nil, true},
		{"context", OfContext, len(scope.Context) > 0, false},
		{"resource_type", OfResourceType, scope.ResourceType != "", false},
		{"entity_ids", OfEntities, len(scope.EntityIDs) > 0, false},
		{"when", Custom, scope.When != "", false},
	} {
		if part.given && scope.Type != part.of {
			mistakes.Add("scope."+part.field, "goes only with the type %s", part.of)
		} else if !part.given && !part.optional && scope.Type == part.of {
			mistakes.Add("scope."+part.field, "is required with the type %s", part.of)
		}
	}
	s.compiler.check("scope.when", scope.When, truth, mistakes)
}

// includes reports whether a question is within the scope of a rule with an effect, but for a custom one's condition.
func (s *Scope) includes(q *question, effect Effect) (bool, error) {
	switch s.Type {
	case OfOrganization:
		units := q.units.all
		if effect == Allow {
			units = q.units.current
		}
		return s.UnitID == nil || slices.Contains(units, *s.UnitID), nil
	case OfResourceType:
		return q.resource.kind == string(s.ResourceType), nil
	case OfEntities:
		return slices.ContainsFunc(s.EntityIDs, func(id text.Exact) bool { return sameID(string(id), q.resource.id) }), nil
	case OfContext:
		context, err := q.context.get()
		for name, want := range s.Context {
			if have, _ := context[string(name)].(string); !sameID(string(want), have) {
				return false, err
			}
		}
	}
	return true, nil
}

// MoveEntity has the policies that are scoped to from hold for to instead, for a merge of people. Call it inside
// Tx.Cascade.
func (s *Service) MoveEntity(tx *gate.Tx, from, to uuid.UUID) error {
	scoped, err := s.Kind.LockAll(tx, s.Kind.Select(tx).Where("scope ->> 'type' = ?", OfEntities))
	if err != nil {
		return err
	}
	return s.Kind.UpdateCascading(tx, scoped, func(p *Policy) error {
		p.Scope.EntityIDs = slices.Clone(p.Scope.EntityIDs)
		for i, id := range p.Scope.EntityIDs {
			if sameID(string(id), from.String()) {
				p.Scope.EntityIDs[i] = text.Exact(to.String())
			}
		}
		return nil
	})
}
