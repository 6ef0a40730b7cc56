package people

import (
	"cmp"

	"github.com/danielgtaylor/huma/v2"
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
)

// EmploymentFields is the component "employment". A staff file seldom has all of it.
type EmploymentFields struct {
	UnitID     *uuid.UUID `json:"unit_id,omitzero" nullable:"false"`
	EmployeeID text.Name  `json:"employee_id,omitzero"`
	Title      text.Name  `json:"title,omitzero"`
	Department *text.Name `json:"department" required:"false"`
	ManagerID  *uuid.UUID `json:"manager_id" required:"false" doc:"A person. Managers make no cycle."`
	Status     JobStatus  `json:"status" required:"false" doc:"Active if absent."`
	StartDate  text.Date  `json:"start_date,omitzero"`
	EndDate    *text.Date `json:"end_date" required:"false"`
}

// Employment is one that has a unit, an employee id, a title and a start. Release 1.0 knew no other.
type Employment struct {
	UnitID     uuid.UUID  `json:"unit_id"`
	EmployeeID text.Name  `json:"employee_id"`
	Title      text.Name  `json:"title"`
	Department *text.Name `json:"department" required:"false"`
	ManagerID  *uuid.UUID `json:"manager_id" required:"false" doc:"A person. Managers make no cycle."`
	Status     JobStatus  `json:"status" required:"false" doc:"Active if absent."`
	StartDate  text.Date  `json:"start_date"`
	EndDate    *text.Date `json:"end_date" required:"false"`
}

// whole is nil for an employment that lacks one of those.
func (e *EmploymentFields) whole() *Employment {
	if e == nil || e.UnitID == nil || e.EmployeeID == "" || e.Title == "" || e.StartDate == "" {
		return nil
	}
	return &Employment{
		UnitID: *e.UnitID, EmployeeID: e.EmployeeID, Title: e.Title, Department: e.Department,
		ManagerID: e.ManagerID, Status: e.Status, StartDate: e.StartDate, EndDate: e.EndDate,
	}
}

// JobStatus is how an employment stands. Whether a person can be given work is their EmploymentStatus.
type JobStatus string

var jobStatuses = []JobStatus{"active", "on_leave", "contractor", "inactive", "terminated"}

// Schema implements huma.SchemaProvider.
func (JobStatus) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(jobStatuses...) }

const (
	endsEarly = "must not be before start_date"
	outranked = "names someone who ranks below this person, in a unit that both are members of"
)

// complete fills in the default, and reports whether the dates are in order.
func (e *EmploymentFields) complete() bool {
	e.Status = cmp.Or(e.Status, jobStatuses[0])
	return e.EndDate == nil || *e.EndDate >= e.StartDate
}

// manager is zero for someone who has none, or no employment.
func (e *EmploymentFields) manager() uuid.UUID {
	if e == nil {
		return uuid.Nil
	}
	return ids.Of(e.ManagerID)
}

func (s *Service) checkEmployment(tx *gate.Tx, p *Person, before, after *EmploymentFields) error {
	if !after.complete() {
		return fault.Invalid("end_date", endsEarly)
	}
	if after.UnitID != nil && (before.UnitID == nil || *after.UnitID != *before.UnitID) {
		if _, err := s.Units.Locate(tx, "unit_id", *after.UnitID); err != nil {
			return err
		}
	}
	if err := refs.CheckParent(tx, managers, s.kind, "manager_id", p.ID, before.ManagerID, after.ManagerID); err != nil ||
		after.ManagerID == nil {
		return err
	}
	above, err := s.Units.Outranking(tx, []uuid.UUID{p.ID}, []uuid.UUID{*after.ManagerID})
	if len(above) > 0 {
		return fault.Invalid("manager_id", outranked)
	}
	return err
}

// HoldManagers is Hold that also has changes to who manages whom take turns.
func (s *Service) HoldManagers(tx *gate.Tx) {
	managers.Lock(tx.SQL)
	s.Hold(tx)
}

// Managers maps those of some people who have a manager to that manager. It checks no permission.
func (s *Service) Managers(tx *gate.Tx, people []uuid.UUID) (map[uuid.UUID]uuid.UUID, error) {
	employments, err := s.employment.Of(tx, people...)
	found := map[uuid.UUID]uuid.UUID{}
	for person, held := range employments {
		if held.Data.ManagerID != nil {
			found[person] = *held.Data.ManagerID
		}
	}
	return found, err
}

// EmployedIn lists the unit that employs a person, if one does. It checks no permission.
func (*Service) EmployedIn(tx *gate.Tx, person uuid.UUID) ([]uuid.UUID, error) {
	return employingUnits(tx.SQL, person)
}

// moveReports gives a merged ghost's reports their manager's new id.
func (s *Service) moveReports(tx *gate.Tx, from, to uuid.UUID) error {
	query := s.kind.Select(tx)
	PersonFilter{ManagerID: &from}.apply(tx, query)
	reports, err := s.kind.LockAll(tx, query)
	if err != nil {
		return err
	}
	employments, err := s.employment.Of(tx, idsOf(reports)...)
	if err != nil {
		return err
	}
	for _, report := range reports {
		held := employments[report.ID]
		if held.Data.manager() != from { // it changed while its lock was awaited
			continue
		}
		held.Data.ManagerID = &to
		if _, err := s.employment.Set(tx, report, held, held.Data); err != nil {
			return err
		}
	}
	return nil
}

func idsOf(people []*Person) []uuid.UUID {
	listed := make([]uuid.UUID, len(people))
	for i, p := range people {
		listed[i] = p.ID
	}
	return listed
}
