package policies

import (
	"fmt"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/revision"
)

// caches lets a question be decided without a query of its own.
type caches struct {
	rulebooks  *gate.Cache[struct{}, *rulebook]
	subjects   *gate.Cache[access.Actor, *subject]
	units      *gate.Cache[[3]uuid.UUID, unitSet]
	groupSlugs *gate.Cache[struct{}, []string]
}

func newCaches(g *gate.Gate) caches {
	const organizations, subjects = 2_000, 20_000
	return caches{
		gate.NewCache[struct{}, *rulebook](g, organizations, revision.RulesOf),
		gate.NewCache[access.Actor, *subject](g, subjects, revision.RulesOf), // a write asks only about its caller
		gate.NewCache[[3]uuid.UUID, unitSet](g, subjects, revision.DirectoryOf),
		gate.NewCache[struct{}, []string](g, organizations, revision.WholeOf),
	}
}

// subject is one of ours, with its properties as rules see them.
type subject struct {
	*access.Subject
	properties map[string]any
}

// original is the id under which a rotated key's budgets are kept, and otherwise empty.
func (s *subject) original() string {
	if s.Original == uuid.Nil {
		return ""
	}
	return s.Original.String()
}

func (s *Service) rulebook(tx *gate.Tx) (*rulebook, error) {
	return s.caches.rulebooks.GetIn(tx, struct{}{}, func(tx *gate.Tx) (*rulebook, error) {
		active, err := findActive(tx.SQL)
		return s.compiler.rulebook(active), err
	})
}

// subject is nil for an actor who is not in the organization.
func (s *Service) subject(tx *gate.Tx, actor access.Actor) (*subject, error) {
	return s.caches.subjects.GetIn(tx, actor, func(tx *gate.Tx) (*subject, error) {
		found, err := s.Subjects.Find(tx.SQL, actor)
		if found == nil {
			return nil, err
		}
		properties := found.Properties.Members()
		properties["permissions"] = jsonx.MustMarshal(s.gate.Permissions.Held(found.Rights))
		groups, err := s.Groups.Of(tx, actor.ID, nil)
		if err != nil {
			return nil, fmt.Errorf("read the subject's groups: %w", err)
		}
		properties["groups"] = jsonx.MustMarshal(groups)
		properties["requested_for"] = jsontext.Value("[]")
		decoded, err := decode(jsonx.Marshal(properties))
		return &subject{found, decoded}, err
	})
}

// unitSet is the units that a question falls under. Restricting rules hold for all. Allow rules hold only
// for the subject's current ones, because the directory keeps someone who has left in their units.
type unitSet struct{ all, current []uuid.UUID }

// unitsOf finds the units of the subject and of whoever is behind it or its key, so that a key or an
// agent is no way out of its sponsor's unit, and those above a resource that is a unit.
func (s *Service) unitsOf(tx *gate.Tx, subject, key uuid.UUID, resource party) (unitSet, error) {
	var unit uuid.UUID
	if resource.kind == "unit" {
		unit = idIn(resource.id)
	}
	return s.caches.units.GetIn(tx, [3]uuid.UUID{subject, key, unit}, func(tx *gate.Tx) (units unitSet, err error) {
		parties, err := s.Subjects.WithSponsors(tx.SQL, subject, key, unit)
		if err != nil {
			return units, err
		}
		for _, id := range parties {
			above, err := s.Units.Above(tx, id)
			if err != nil {
				return units, err
			}
			left, err := s.HasLeft(tx, id)
			if err != nil {
				return units, err
			}
			units.all = append(units.all, above...)
			if !left && id != unit {
				units.current = append(units.current, above...)
			}
		}
		return units, nil
	})
}
