package people

import (
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/component"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/text"
)

// profile is a person with what the views are made of. It holds no sensitive field, and a component that is missing is
// nil.
type profile struct {
	*Person
	identity    *Identity
	contact     *Contact
	employment  *EmploymentFields
	externalIDs *ExternalIDs
	manager     *profile
	unit        string
	location    string
}

func (s *Service) openProfile(ctx context.Context, id uuid.UUID) (*profile, error) {
	return gate.Snapshot(ctx, s.gate, func(tx *gate.Tx) (*profile, error) {
		person, err := s.kind.Open(tx, id)
		if err != nil {
			return nil, err
		}
		p, err := s.profileOf(tx, person)
		if err != nil || p.employment == nil || p.employment.ManagerID == nil {
			return p, err
		}
		manager, err := s.kind.Find(tx, *p.employment.ManagerID)
		if err == nil {
			p.manager, err = s.profileOf(tx, manager)
		}
		return p, err
	})
}

func (s *Service) profileOf(tx *gate.Tx, person *Person) (_ *profile, err error) {
	p := &profile{Person: person}
	p.identity = dataOf(tx, s.identity, p.ID, &err)
	p.contact = dataOf(tx, s.contact, p.ID, &err)
	p.employment = dataOf(tx, s.employment, p.ID, &err)
	p.externalIDs = dataOf(tx, s.externalIDs, p.ID, &err)
	if err == nil && p.employment != nil && p.employment.UnitID != nil {
		p.unit, err = s.Units.LabelOf(tx, *p.employment.UnitID)
	}
	if err == nil && p.LocationID != nil {
		p.location, err = s.Locations.LabelOf(tx, *p.LocationID)
	}
	return p, err
}

// dataOf does nothing after an error.
func dataOf[C any](tx *gate.Tx, t *component.Type[Person, C], person uuid.UUID, err *error) *C {
	var held map[uuid.UUID]component.Held[C]
	if *err == nil {
		held, *err = t.Of(tx, person)
	}
	return held[person].Data
}

// missing names those of the wanted components that the person lacks.
func (p *profile) missing(wanted ...string) (names []string) {
	has := map[string]bool{"identity": p.identity != nil, "contact": p.contact != nil, "employment": p.employment != nil}
	for _, name := range wanted {
		if !has[name] {
			names = append(names, name)
		}
	}
	return names
}

// names are the one on the person's papers and the one that they go by, each as near as is known.
func (p *profile) names() (formal, preferred string) {
	formal, preferred = p.Label(), p.Label()
	if p.FullName != nil {
		formal = string(*p.FullName)
	}
	if p.identity != nil {
		formal = string(p.identity.LegalName)
		if p.identity.PreferredName != nil {
			return formal, string(*p.identity.PreferredName)
		}
	}
	if p.Name() == nil {
		preferred = formal
	}
	return formal, preferred
}

// EmployeeView is a person as an employer's records have them.
type EmployeeView struct {
	PersonID         uuid.UUID         `json:"person_id"`
	Name             string            `json:"name" doc:"The legal name, where that is known."`
	PreferredName    string            `json:"preferred_name"`
	Email            text.Email        `json:"email"`
	Phones           []Phone           `json:"phones"`
	Employment       *Employment       `json:"employment" doc:"Null unless it has a unit, an employee id, a title and a start."`
	EmploymentFields *EmploymentFields `json:"employment_fields" doc:"As much of the employment as is known."`
	UnitName         *string           `json:"unit_name"`
	ManagerName      *string           `json:"manager_name"`
	LocationName     *string           `json:"location_name"`
	Missing          []string          `json:"missing" doc:"Which of the components identity and employment the person lacks."`
}

// Employee reads the employee view.
func (s *Service) Employee(ctx context.Context, id uuid.UUID) (*EmployeeView, error) {
	p, err := s.openProfile(ctx, id)
	if err != nil {
		return nil, err
	}
	view := &EmployeeView{
		PersonID: p.ID, Email: p.Email, Employment: p.employment.whole(), EmploymentFields: p.employment,
		UnitName: text.OrNil(p.unit), LocationName: text.OrNil(p.location),
		Missing: p.missing("identity", "employment"),
	}
	view.Name, view.PreferredName = p.names()
	if p.contact != nil {
		view.Phones = p.contact.Phones
	}
	if p.manager != nil {
		view.ManagerName = new(p.manager.Label())
	}
	return view, nil
}
