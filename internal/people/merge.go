package people

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/text"
)

// Reference is a column that names a person. A test holds these and the schema's foreign keys to each other.
type Reference struct {
	Table, Column string
	// What says what its rows are to the person, where the table's name does not.
	What string
	// Move has the rows that name from name to instead, each with an audit entry. It runs inside Tx.Cascade.
	Move func(tx *gate.Tx, from, to uuid.UUID) error
}

// Joined gives a new member their person. Whoever had their address becomes that person:
// a ghost, their own record from an earlier membership, or that of a deleted account.
func (s *Service) Joined(tx *gate.Tx, user uuid.UUID, email text.Email, name *text.Name) error {
	managers.Lock(tx.SQL) // an import is waited for here, where that keeps nobody else waiting
	awaitHolders(tx.SQL)
	known, err := lockByEmail(tx.SQL, email)
	if err != nil {
		return err
	}
	return tx.Cascade(func() (err error) {
		switch {
		case known == nil:
			_, err = s.enrol(tx, user, Person{Email: email, EmploymentStatus: Active}, name)
		case known.ID == user:
			_, err = s.kind.UpdateLocked(tx, known, func(p *Person) error {
				p.join(name)
				return nil
			})
		default:
			err = s.merge(tx, known, user, name)
		}
		return err
	})
}

// enrol makes a member's person, with the fields of known.
func (s *Service) enrol(tx *gate.Tx, user uuid.UUID, known Person, name *text.Name) (*Person, error) {
	return s.kind.Create(tx, func(p *Person) error {
		known.Meta = p.Meta
		*p = known
		p.ID = user
		p.join(name)
		return nil
	})
}

func (p *Person) join(name *text.Name) {
	if p.Standing == FormerMember && p.EmploymentStatus == Inactive {
		p.EmploymentStatus = Active
	}
	if p.Name() == nil {
		p.DisplayName, p.FullName = name, name
	}
	p.Standing, p.ProposedAdmin = Member, false
}

// merge carries a ghost's fields, components and references over to a user's id, and removes it.
func (s *Service) merge(tx *gate.Tx, ghost *Person, user uuid.UUID, name *text.Name) error {
	allowTwinAddresses(tx.SQL)
	person, err := s.enrol(tx, user, *ghost, name)
	if err != nil {
		return err
	}
	merged := s.kind.Entry(person, trail.EntityUpdated, "person.merged")
	merged.Note("merged_person_id", ghost.ID)
	merged.SideEffects, err = tx.CascadeWithEffects(func() error {
		if err := s.all.Carry(tx, ghost.ID, person); err != nil {
			return err
		}
		for _, reference := range s.References {
			if err := reference.Move(tx, ghost.ID, user); err != nil {
				return err
			}
		}
		if err := s.Merged.Publish(tx, Merge{From: ghost.ID, To: user}); err != nil {
			return err
		}
		_, err := s.kind.Delete(tx, ghost.ID, nil)
		return err
	})
	if err == nil {
		tx.Record(merged)
	}
	return err
}

// Merge says that the person who had the id From now has the id To.
type Merge struct{ From, To uuid.UUID }
