package people

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jobs"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// Memberships knows which members are admins, and the rules for changing that.
type Memberships interface {
	// Locate finds a member by their user id.
	refs.Locator
	Admins(tx *gate.Tx) ([]uuid.UUID, error)
	SetAdmin(tx *gate.Tx, user uuid.UUID, admin bool) error
}

// Catalog is a kind of resource that people are linked to, and that files and views call by name.
type Catalog interface {
	refs.Locator
	LabelOf(tx *gate.Tx, id uuid.UUID) (string, error)
	FindByName(tx *gate.Tx, name string) ([]uuid.UUID, error)
}

// Units are where people are employed, and where they have a rank.
type Units interface {
	Catalog
	// Outranking lists the reports who, in a unit that they share, rank above the manager with the same index.
	Outranking(tx *gate.Tx, reports, managers []uuid.UUID) ([]uuid.UUID, error)
}

// Service holds the rules for people. Most of its methods work in the caller's transaction,
// because what the team's routes show of a person comes from several domains.
type Service struct {
	// References are all the columns that name a person.
	References []Reference
	// Merged tells of a ghost who has joined, for the domains that keep people's ids without a foreign key.
	Merged    gate.Topic[Merge]
	Units     Units
	Locations Catalog

	components
	gate        *gate.Gate
	kind        *gate.Kind[uuid.UUID, Person]
	memberships Memberships
	departures  *jobs.Kind[departure]
}

// NewService defines people at the gate.
func NewService(g *gate.Gate, memberships Memberships, queue *jobs.Queue) *Service {
	s := &Service{gate: g, memberships: memberships, kind: gate.Define(g, gate.Kind[uuid.UUID, Person]{
		Type: "person", Store: store, ReadPermission: Read, WritePermission: Write,
	})}
	s.departures = jobs.Define(queue, "person_departure", jobs.Options{}, s.finishDeparture)
	s.defineComponents()
	s.References = []Reference{{Table: "employments", Column: "manager_id", What: "reports", Move: s.moveReports}}
	g.DeclareEvents("person.merged", "person.imported")
	return s
}

// List pages through the people.
func (s *Service) List(ctx context.Context, f PersonFilter) (page.Page[*Person], error) {
	if f.ExternalSystem != "" && f.ExternalID == "" {
		return page.Page[*Person]{}, fault.Invalid("external_id", "is required with external_system")
	}
	return s.kind.List(ctx, f.Request, f.apply)
}

// All lists everyone, by name.
func (s *Service) All(tx *gate.Tx) ([]*Person, error) {
	if err := tx.Require(Read); err != nil {
		return nil, err
	}
	everyone, err := s.kind.All(tx, s.kind.Select(tx).Then(byName))
	if err != nil {
		return nil, err
	}
	return everyone, s.markAdmins(tx, everyone...)
}

// Named returns the people that other records name, by id. It checks no permission, and leaves IsAdmin out.
func (s *Service) Named(tx *gate.Tx, ids []uuid.UUID) (map[uuid.UUID]*Person, error) {
	found, err := s.kind.All(tx, s.kind.Select(tx).Where("id = ANY (?)", ids))
	named := make(map[uuid.UUID]*Person, len(found))
	for _, p := range found {
		named[p.ID] = p
	}
	return named, err
}

// HasLeft reports whether an id is that of a person who is inactive.
func (s *Service) HasLeft(tx *gate.Tx, id uuid.UUID) (bool, error) {
	found, err := s.Named(tx, []uuid.UUID{id})
	return found[id] != nil && found[id].EmploymentStatus == Inactive, err
}

func (s *Service) markAdmins(tx *gate.Tx, people ...*Person) error {
	admins, err := s.memberships.Admins(tx)
	for _, p := range people {
		p.IsAdmin = p.ProposedAdmin || slices.Contains(admins, p.ID)
	}
	return err
}

// Create makes a ghost.
func (s *Service) Create(tx *gate.Tx, in NewPerson) (*Person, error) {
	s.Hold(tx) // whoever is joining with this address either finds the ghost, or is there first
	return s.kind.Create(tx, func(p *Person) error {
		p.Standing = Ghost
		p.Email = in.Email
		p.EmploymentStatus = cmp.Or(in.EmploymentStatus, Active)
		p.DisplayName = in.DisplayName
		p.FullName = in.FullName
		p.AvatarURL = in.AvatarURL
		p.ProposedAdmin = in.IsAdmin
		p.IsAdmin = in.IsAdmin
		p.AllowedTools = text.Distinct(in.AllowedTools)
		p.ClickupUserID, p.SlackUserID = in.ClickupUserID, in.SlackUserID
		p.LocationID = in.LocationID
		return s.checkLocation(tx, in.LocationID)
	})
}

func (s *Service) checkLocation(tx *gate.Tx, id *uuid.UUID) (err error) {
	if id != nil {
		_, err = s.Locations.Locate(tx, "location_id", *id)
	}
	return err
}

// Update changes a person. Whether a member is an admin is their membership's to say, by its own rules.
func (s *Service) Update(tx *gate.Tx, id uuid.UUID, in PersonUpdate) (*Person, error) {
	s.Hold(tx)
	person, err := s.kind.Update(tx, id, func(p *Person) error {
		if err := in.apply(p); err != nil {
			return err
		}
		return s.checkLocation(tx, in.LocationID.Value)
	})
	if err == nil && in.IsAdmin.Sent && person.Standing == Member {
		err = s.memberships.SetAdmin(tx, id, in.IsAdmin.Value)
	}
	if err != nil {
		return nil, err
	}
	return person, s.markAdmins(tx, person)
}

func (in PersonUpdate) apply(p *Person) error {
	if in.Email.Sent && in.Email.Value != p.Email && p.Standing != Ghost {
		return fault.NotEditable.New("%s is the address of the person's account, which no organization can change.", p.Email)
	}
	if p.Standing != Member {
		in.IsAdmin.Apply(&p.ProposedAdmin)
	}
	in.Email.Apply(&p.Email)
	in.DisplayName.Apply(&p.DisplayName)
	in.FullName.Apply(&p.FullName)
	in.AvatarURL.Apply(&p.AvatarURL)
	in.AllowedTools.Apply(&p.AllowedTools)
	in.EmploymentStatus.Apply(&p.EmploymentStatus)
	in.ClickupUserID.Apply(&p.ClickupUserID)
	in.SlackUserID.Apply(&p.SlackUserID)
	in.LocationID.Apply(&p.LocationID)
	p.AllowedTools = text.Distinct(p.AllowedTools)
	return nil
}

// Delete removes an inactive ghost who is named by nothing.
func (s *Service) Delete(tx *gate.Tx, id uuid.UUID) error {
	_, err := s.kind.Delete(tx, id, func(p *Person) error {
		if p.Standing == Member {
			return fault.InUse.New("%s is a member of the organization. Remove their membership instead.", p.Label())
		}
		if p.Standing == FormerMember {
			return fault.InUse.New("%s was a member of the organization, so their record stays.", p.Label())
		}
		if p.EmploymentStatus != Inactive {
			return fault.InUse.New("%s is not inactive. Archive them first.", p.Label())
		}
		return s.checkUnnamed(tx, p)
	})
	return err
}

func (s *Service) checkUnnamed(tx *gate.Tx, p *Person) error {
	for _, reference := range s.References {
		named, err := reference.names(tx.SQL, p.ID)
		if err != nil {
			return err
		}
		if named {
			return fault.InUse.New("%s still has %s, so their record must stay.", p.Label(),
				cmp.Or(reference.What, strings.ReplaceAll(reference.Table, "_", " ")))
		}
	}
	return nil
}

// Hold keeps merges waiting until the transaction ends, so that a person's id which is
// read after it can still be stored. It costs no round trip.
func (*Service) Hold(tx *gate.Tx) { holdIDs(tx.SQL) }

// Locate implements refs.Locator for fields that give someone work: they must not be inactive.
func (s *Service) Locate(tx *gate.Tx, field string, id uuid.UUID) (access.Place, error) {
	s.Hold(tx)
	p, err := s.kind.Refer(tx, field, id)
	if err == nil && p.EmploymentStatus == Inactive {
		err = fault.Invalid(field, "names someone who is inactive")
	}
	return access.Place{}, err
}
