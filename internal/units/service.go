package units

import (
	"context"
	"maps"
	"slices"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/component"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/page"
)

// People knows who can be a member, and how they are employed.
type People interface {
	refs.Locator
	// HoldManagers keeps people's ids and managers as they are until the transaction ends.
	HoldManagers(tx *gate.Tx)
	// Managers maps those of some people who have a manager to that manager.
	Managers(tx *gate.Tx, people []uuid.UUID) (map[uuid.UUID]uuid.UUID, error)
	// EmployedIn lists the unit that employs a person, if one does.
	EmployedIn(tx *gate.Tx, person uuid.UUID) ([]uuid.UUID, error)
}

// Service holds the rules for units.
type Service struct {
	gate       *gate.Gate
	kind       *gate.Kind[uuid.UUID, Unit]
	components *component.Set[Unit]
	people     People
	locations  refs.Locator
}

// NewService defines units at the gate.
func NewService(g *gate.Gate, people People, locations refs.Locator) *Service {
	kind := gate.Define(g, gate.Kind[uuid.UUID, Unit]{
		Type: "unit", Store: store, Machine: machine, ReadPermission: Read, WritePermission: Write,
	})
	return &Service{
		gate: g, kind: kind, components: defineComponents(component.NewSet(g, kind, refuseDissolved)), people: people,
		locations: locations,
	}
}

// Create adds a unit.
func (s *Service) Create(ctx context.Context, in NewUnit) (*Unit, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Unit, error) {
		return s.kind.Create(tx, func(u *Unit) error {
			u.Name = in.Name
			u.UnitType = in.UnitType
			u.ParentID = in.ParentID
			u.Members = in.Members
			u.LocationIDs = in.LocationIDs
			u.PrimaryLocationID = in.PrimaryLocationID
			if err := s.checkPlace(tx, &Unit{}, u); err != nil || len(u.Members) == 0 {
				return err
			}
			s.people.HoldManagers(tx)
			return s.checkMembers(tx, &Unit{}, u, inList)
		})
	})
}

// List pages through the units.
func (s *Service) List(ctx context.Context, f UnitFilter) (page.Page[*Unit], error) {
	return s.kind.List(ctx, f.Request, f.apply)
}

// Update changes or moves a unit.
func (s *Service) Update(ctx context.Context, id uuid.UUID, in UnitUpdate) (*Unit, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Unit, error) {
		if in.Members.Sent {
			s.people.HoldManagers(tx)
		}
		if in.ParentID.Sent {
			hierarchy.Lock(tx.SQL)
		}
		return s.kind.Update(tx, id, func(u *Unit) error {
			if err := refuseDissolved(u); err != nil {
				return err
			}
			before := *u
			in.Name.Apply(&u.Name)
			in.UnitType.Apply(&u.UnitType)
			in.ParentID.Apply(&u.ParentID)
			in.Members.Apply(&u.Members)
			in.LocationIDs.Apply(&u.LocationIDs)
			in.PrimaryLocationID.Apply(&u.PrimaryLocationID)
			if err := s.checkPlace(tx, &before, u); err != nil || !in.Members.Sent {
				return err
			}
			return s.checkMembers(tx, &before, u, inList)
		})
	})
}

// checkPlace checks where a unit is: in the hierarchy, and on the map.
func (s *Service) checkPlace(tx *gate.Tx, before, after *Unit) error {
	if err := refs.CheckAdded(tx, s.locations, "location_ids", before.LocationIDs, after.LocationIDs); err != nil {
		return err
	}
	if primary := after.PrimaryLocationID; primary != nil && !slices.Contains(after.LocationIDs, *primary) {
		return fault.Invalid("primary_location_id", "must be one of location_ids")
	}
	return refs.CheckParent(tx, hierarchy, s, "parent_id", after.ID, before.ParentID, after.ParentID)
}

func refuseDissolved(u *Unit) error {
	if u.State == Dissolved {
		return fault.NotEditable.New("The unit is dissolved, so it can no longer change.")
	}
	return nil
}

// Tree reads a unit with those below it.
func (s *Service) Tree(ctx context.Context, q TreeQuery) (*UnitNode, error) {
	return gate.Snapshot(ctx, s.gate, func(tx *gate.Tx) (*UnitNode, error) {
		if _, err := s.kind.Open(tx, q.ID); err != nil {
			return nil, err
		}
		nodes, err := subtree(tx.SQL, q)
		byID := make(map[uuid.UUID]*UnitNode, len(nodes))
		for _, node := range nodes {
			byID[node.ID] = node
		}
		for _, node := range nodes {
			if parent := byID[ids.Of(node.ParentID)]; parent != nil {
				parent.Children = append(parent.Children, node)
			}
		}
		return byID[q.ID], err
	})
}

// Above lists the units that a person is a member of or employed in, or the unit with this id, and all
// that are above them. It checks no permission. Every change to its answer raises the organization's revision.
func (s *Service) Above(tx *gate.Tx, id uuid.UUID) ([]uuid.UUID, error) {
	joined, err := unitsOf(tx.SQL, id)
	if err != nil {
		return nil, err
	}
	employing, err := s.people.EmployedIn(tx, id)
	if err != nil {
		return nil, err
	}
	above, err := hierarchy.Above(tx.SQL, append(append(joined, employing...), id)...)
	return slices.Collect(maps.Keys(above)), err
}

// Locate implements refs.Locator for fields that put something in a unit: it must not be dissolved.
func (s *Service) Locate(tx *gate.Tx, field string, id uuid.UUID) (access.Place, error) {
	u, err := s.kind.Refer(tx, field, id)
	if err == nil && u.State == Dissolved {
		err = fault.Invalid(field, "names a unit that is dissolved")
	}
	return access.Place{}, err
}

// LabelOf returns a unit's name.
func (s *Service) LabelOf(tx *gate.Tx, id uuid.UUID) (string, error) { return s.kind.LabelOf(tx, id) }

// FindByName lists the units that have a name. Those that are dissolved count only if there is no other.
func (s *Service) FindByName(tx *gate.Tx, name string) ([]uuid.UUID, error) {
	called, err := s.kind.FindByName(tx, name)
	if len(called) < 2 {
		return called, err
	}
	living, err := living(tx.SQL, called)
	if len(living) == 0 {
		return called, err
	}
	return living, err
}
