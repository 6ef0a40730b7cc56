package people

import (
	"cmp"
	"maps"
	"slices"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/text"
)

// mainColumns are those that a file must have to say that someone has no employment.
var mainColumns = []int{unitColumn, employeeColumn, titleColumn, startColumn}

// applyAllEmployments checks for cycles only at its end, so that a file can turn a reporting line round.
func (run *importRun) applyAllEmployments() error {
	if err := run.inBatches(run.applyEmployments); err != nil {
		return err
	}
	run.tx.SQL.Replan()
	links, err := managers.Above(run.tx.SQL, slices.Collect(maps.Keys(run.moved))...)
	if err != nil {
		return err
	}
	var rows []int
	for _, person := range links.Looped() {
		if row, ok := run.moved[person]; ok {
			rows = append(rows, row)
		}
	}
	slices.Sort(rows)
	for _, row := range rows {
		run.refuse(row, managerColumn, "would make a cycle of managers")
	}
	return run.mistakes.Err()
}

// cast is the people that a batch names, in its rows or as their managers.
type cast struct {
	byEmail map[text.Email]*Person
	byID    map[uuid.UUID]*Person
}

func (run *importRun) castOf(batch []*record) (c cast, err error) {
	var (
		emails     []text.Email
		managerIDs []uuid.UUID
	)
	for _, r := range batch {
		emails = append(emails, *r.email)
		if address := run.managers[nameKey(r.managerName)]; address != "" {
			r.managerEmail = &address
		}
		if r.managerEmail != nil {
			emails = append(emails, *r.managerEmail)
		}
		if r.managerID != nil {
			managerIDs = append(managerIDs, *r.managerID)
		}
	}
	slices.Sort(emails)
	c.byEmail, err = lockByEmails(run.tx.SQL, slices.Compact(emails))
	if err == nil && managerIDs != nil {
		c.byID, err = run.Named(run.tx, managerIDs)
	}
	return c, err
}

func (run *importRun) applyEmployments(batch []*record) error {
	c, err := run.castOf(batch)
	if err != nil {
		return err
	}
	people := make([]*Person, len(batch))
	for i, r := range batch {
		people[i] = c.byEmail[*r.email]
	}
	employments, err := run.employment.Of(run.tx, idsOf(people)...)
	if err != nil {
		return err
	}
	var reports, theirManagers []uuid.UUID
	for i, r := range batch {
		p, noted := people[i], len(run.mistakes)
		held := employments[p.ID]
		after, err := run.employmentOf(r, held.Data, c)
		if err != nil {
			return err
		}
		if len(run.mistakes) > noted {
			continue
		}
		changes, err := run.employment.Set(run.tx, p, held, after)
		if err != nil {
			return rowError{r.row, err}
		}
		if len(changes) > 0 {
			run.note(r, p, false, func() trail.Changes { return changes })
		}
		if manager := after.manager(); manager != uuid.Nil && manager != held.Data.manager() {
			run.moved[p.ID] = r.row
			reports = append(reports, p.ID)
			theirManagers = append(theirManagers, manager)
		}
	}
	above, err := run.Units.Outranking(run.tx, reports, theirManagers)
	for _, person := range above {
		run.refuse(run.moved[person], managerColumn, outranked)
	}
	return err
}

// employmentOf gives the employment that a row leaves someone with, or nil. Blank cells remove
// one only in a file that has all the main columns.
func (run *importRun) employmentOf(r *record, before *EmploymentFields, c cast) (*EmploymentFields, error) {
	whole := !slices.ContainsFunc(mainColumns, func(column int) bool { return !run.file.Has(column) })
	if !r.employed && (before == nil || (whole && !slices.ContainsFunc(mainColumns, run.lenient))) {
		return nil, nil
	}
	e := &EmploymentFields{}
	if before != nil {
		*e = *before
	}
	take(r, employeeColumn, &e.EmployeeID, text.Name(text.Of(r.employeeID)))
	take(r, titleColumn, &e.Title, text.Name(text.Of(r.title)))
	take(r, departmentColumn, &e.Department, r.department)
	manager := run.managerOf(r, c)
	take(r, managerColumn, &e.ManagerID, manager)
	take(r, startColumn, &e.StartDate, text.Date(text.Of(r.start)))
	take(r, endColumn, &e.EndDate, r.end)
	if r.status != "" {
		e.Status = r.status
	}
	unit, err := run.resolve(r, link{unitColumn, text.Of(r.unit)}, run.Units, e.UnitID)
	take(r, unitColumn, &e.UnitID, unit)
	if before == nil && *e == (EmploymentFields{}) { // all that the row had was left out
		return nil, err
	}
	if !e.complete() {
		// In another system's file that is someone who was hired again.
		run.cannotUse(r, endColumn, text.Of(e.EndDate), endsEarly)
		e.EndDate = nil
	}
	return e, err
}

func (run *importRun) managerOf(r *record, c cast) *uuid.UUID {
	var manager *Person
	typed := cmp.Or(r.managerName, text.Of(r.managerEmail))
	switch {
	case !r.has[managerColumn]:
		return nil
	case r.managerEmail != nil:
		manager = c.byEmail[*r.managerEmail]
	case r.managerID != nil:
		manager, typed = c.byID[*r.managerID], r.managerID.String()
	case r.managerName != "":
		run.cannotUse(r, managerColumn, typed,
			"is no address, and not the name or the employee id of exactly one person in the file")
		return nil
	default:
		return nil
	}
	switch {
	case manager == nil:
		run.cannotUse(r, managerColumn, typed, "names nobody in the file or in the organization")
		return nil
	case manager.Email == *r.email && run.lenient(managerColumn): // how some systems mark the top of the company
		run.adjust(r.row, run.file.Heading(managerColumn), typed, "", "Nobody is their own manager.")
		return nil
	}
	return &manager.ID
}
