package assignments

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/postgres"
)

// People are those who can hold a slot.
type People interface {
	// Locator refuses someone who is inactive.
	refs.Locator
	// Hold keeps people's ids from changing until the transaction ends.
	Hold(tx *gate.Tx)
}

// Service holds the rules for roles, clients, brands and assignments. Its methods work in
// the caller's transaction, because what the API shows of them includes people.
//
// Whatever adds to a client, or deletes one of its brands, first locks the client's row.
type Service struct {
	// Deleting tells of a client or a brand just before it is deleted, so that others can drop what names it.
	Deleting gate.Topic[Deletion]

	people      People
	roles       *gate.Kind[uuid.UUID, Role]
	clients     *gate.Kind[uuid.UUID, Client]
	brands      *gate.Kind[uuid.UUID, Brand]
	assignments *gate.Kind[uuid.UUID, Assignment]
}

// NewService defines all four at the gate.
func NewService(g *gate.Gate, people People) *Service {
	return &Service{
		people: people,
		roles: gate.Define(g, gate.Kind[uuid.UUID, Role]{
			Type: "role", Store: roleStore, ReadPermission: ReadAll, WritePermission: Write,
		}),
		clients: gate.Define(g, gate.Kind[uuid.UUID, Client]{
			Type: "client", Store: clientStore, Machine: machine, ReadPermission: ReadAll, WritePermission: Write,
		}),
		brands: gate.Define(g, gate.Kind[uuid.UUID, Brand]{
			Type: "brand", Store: brandStore, ReadPermission: Read, WritePermission: Write,
		}),
		assignments: gate.Define(g, gate.Kind[uuid.UUID, Assignment]{
			Type: "assignment", Store: assignmentStore, ReadPermission: ReadAll, WritePermission: Write,
		}),
	}
}

// All lists every assignment, oldest first.
func (s *Service) All(tx *gate.Tx) ([]*Assignment, error) {
	if err := tx.Require(ReadAll); err != nil {
		return nil, err
	}
	return s.assignments.All(tx, s.assignments.SelectFrom(tx, selectUntitled).Then("ORDER BY id"))
}

// Assign fills a slot, or replaces its holder. Naming the one who holds it changes nothing.
func (s *Service) Assign(tx *gate.Tx, slot Slot, person uuid.UUID) (*Assignment, error) {
	if _, err := s.people.Locate(tx, "person_id", person); err != nil {
		return nil, err
	}
	title, err := s.lockSlot(tx, slot)
	if err != nil {
		return nil, err
	}
	held, err := s.lockWhere(tx, "client_id = ? AND role_id = ? AND brand_id IS NOT DISTINCT FROM ?", slot.ClientID,
		slot.RoleID, slot.BrandID)
	if err != nil {
		return nil, err
	}
	fill := func(a *Assignment) error {
		if a.PersonID != person {
			a.Slot = slot
			a.Title = title
			a.PersonID = person
			a.AssignedAt, a.AssignedBy = tx.Now(), ids.OrNil(tx.Actor.ID)
		}
		return nil
	}
	if len(held) == 0 {
		return s.assignments.Create(tx, fill)
	}
	return s.assignments.UpdateLocked(tx, held[0], fill)
}

// Unassign empties a slot. An assignment that is not there needs no removing.
func (s *Service) Unassign(tx *gate.Tx, id uuid.UUID) error {
	_, err := s.assignments.Delete(tx, id, nil)
	if fault.NotFound.Matches(err) {
		return tx.Require(Write)
	}
	return err
}

// MovePerson carries someone's assignments over to their new id. Who assigned them, and when, stays.
func (s *Service) MovePerson(tx *gate.Tx, from, to uuid.UUID) error {
	held, err := s.lockWhere(tx, "person_id = ?", from)
	if err != nil {
		return err
	}
	return s.assignments.UpdateCascading(tx, held, func(a *Assignment) error {
		a.PersonID = to
		return nil
	})
}

func (s *Service) lockWhere(tx *gate.Tx, condition string, args ...any) ([]*Assignment, error) {
	return s.assignments.LockAll(tx, s.assignments.Select(tx).Where(condition, args...))
}

// removeWhere deletes what hangs from something that is being deleted.
func removeWhere[T any](tx *gate.Tx, kind *gate.Kind[uuid.UUID, T], selectIDs, condition string, args ...any) error {
	doomed, err := postgres.Column[uuid.UUID](tx.SQL,
		kind.SelectFrom(tx, selectIDs).Where(condition, args...).Then("ORDER BY id FOR UPDATE"))
	if err != nil {
		return err
	}
	return tx.Cascade(func() error {
		for _, id := range doomed {
			if _, err := kind.Delete(tx, id, nil); err != nil {
				return err
			}
		}
		return nil
	})
}

// Deletion names a client, or one of its brands if Brand is set.
type Deletion struct {
	Client uuid.UUID
	Brand  *uuid.UUID
}
