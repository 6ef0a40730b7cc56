package locations

import (
	"cmp"
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
)

// Service holds the rules for locations.
type Service struct {
	Kind *gate.Kind[uuid.UUID, Location]

	gate *gate.Gate
}

// NewService defines locations at the gate.
func NewService(g *gate.Gate) *Service {
	return &Service{gate: g, Kind: gate.Define(g, gate.Kind[uuid.UUID, Location]{
		Type: "location", Store: store, ReadPermission: Read, WritePermission: Write,
	})}
}

// Create adds a location.
func (s *Service) Create(ctx context.Context, in NewLocation) (*Location, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Location, error) {
		return s.Kind.Create(tx, func(l *Location) error {
			l.Name = in.Name
			l.LocationType = in.LocationType
			l.ParentID = in.ParentID
			l.Metadata = in.Metadata
			l.Address = in.Address
			l.Coordinates = in.Coordinates
			l.Virtual = in.Virtual
			return s.check(tx, nil, l)
		})
	})
}

// Update changes or moves a location.
func (s *Service) Update(ctx context.Context, id uuid.UUID, in LocationUpdate) (*Location, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Location, error) {
		if in.ParentID.Sent {
			hierarchy.Lock(tx.SQL)
		}
		return s.Kind.Update(tx, id, func(l *Location) error {
			parent := l.ParentID
			in.Name.Apply(&l.Name)
			in.LocationType.Apply(&l.LocationType)
			in.ParentID.Apply(&l.ParentID)
			in.Address.Apply(&l.Address)
			in.Coordinates.Apply(&l.Coordinates)
			in.Virtual.Apply(&l.Virtual)
			in.Metadata.Apply(&l.Metadata)
			return s.check(tx, parent, l)
		})
	})
}

func (s *Service) check(tx *gate.Tx, formerParent *uuid.UUID, l *Location) error {
	var mistakes fault.Fields
	refuse := func(field string, present bool, t Type) {
		if present && l.LocationType == t {
			mistakes.Add(field, "cannot be given for a %s location; a hybrid one is both physical and virtual", t)
		}
	}
	refuse("address", l.Address != nil, Virtual)
	refuse("coordinates", l.Coordinates != nil, Virtual)
	refuse("virtual", l.Virtual != nil, Physical)
	if l.Address != nil && l.LocationType != Virtual {
		l.Address.check(&mistakes)
	}
	if err := mistakes.Err(); err != nil {
		return err
	}
	if c := l.Coordinates; c != nil {
		c.CoordinateSystem = cmp.Or(c.CoordinateSystem, "WGS84")
	}
	return refs.CheckParent(tx, hierarchy, s.Kind, "parent_id", l.ID, formerParent, l.ParentID)
}

// List pages through the locations.
func (s *Service) List(ctx context.Context, f LocationFilter) (found page.Page[*Location], err error) {
	switch {
	case f.Near == "" && f.NearestFirst:
		return found, fault.Invalid("near", "is required with nearest_first")
	case f.Near == "" && f.RadiusMeters == nil:
		return s.Kind.List(ctx, f.Request, func(_ *gate.Tx, query *postgres.Select) { f.apply(query) })
	case f.Near == "":
		return found, fault.Invalid("near", "is required with radius_meters")
	case f.RadiusMeters == nil:
		return found, fault.Invalid("radius_meters", "is required with near")
	}
	center, err := s.center(ctx, f.Near)
	if err != nil {
		return found, err
	}
	around := circleAround(center, *f.RadiusMeters)
	if f.NearestFirst {
		found, err = s.listNearest(ctx, f, around)
	} else {
		found, err = s.Kind.List(ctx, f.Request, func(_ *gate.Tx, query *postgres.Select) {
			f.apply(query)
			around.apply(query)
		})
	}
	for _, l := range found.Items {
		l.DistanceMeters = new(center.metersTo(l.Coordinates.point()))
	}
	return found, err
}

func (s *Service) listNearest(ctx context.Context, f LocationFilter, around circle) (page.Page[*Location], error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (page.Page[*Location], error) {
		query := s.Kind.Select(tx)
		f.apply(query)
		around.apply(query)
		around.center.orderFrom(tx.SQL, query, f.Cursor)
		query.Then("LIMIT ?", f.Size()+1)
		found, more, err := postgres.FirstRows[Location](tx.SQL, query)
		if len(found) > f.Size() {
			found, more = found[:f.Size()], true
		}
		return page.Of(found, more, func(l *Location) uuid.UUID { return l.ID }), err
	})
}

func (s *Service) center(ctx context.Context, near string) (point, error) {
	if p, ok := parsePoint(near); ok {
		return p, nil
	}
	id, err := uuid.Parse(near)
	if err != nil {
		return point{}, fault.Invalid("near",
			"must be a location's id, or a latitude and a longitude in range, as in 51.5,-0.12")
	}
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (point, error) { return s.pointOf(tx, "near", id) })
}

// Distance measures between two locations that have coordinates.
func (s *Service) Distance(ctx context.Context, q DistanceQuery) (Distance, error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (Distance, error) {
		from, err := s.Kind.Open(tx, q.From)
		if err != nil {
			return Distance{}, err
		}
		if from.Coordinates == nil {
			return Distance{}, errNowhere("id")
		}
		to, err := s.pointOf(tx, "to", q.To)
		return Distance{from.Coordinates.point().metersTo(to)}, err
	})
}

func (s *Service) pointOf(tx *gate.Tx, field string, id uuid.UUID) (point, error) {
	l, err := s.Kind.Refer(tx, field, id)
	if err != nil {
		return point{}, err
	}
	if l.Coordinates == nil {
		return point{}, errNowhere(field)
	}
	return l.Coordinates.point(), nil
}

func errNowhere(field string) error {
	return fault.Invalid(field, "names a location that has no coordinates")
}
