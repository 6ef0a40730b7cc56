package people

import (
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/text"
)

func (run *importRun) applyPeople(batch []*record) error {
	var emails []text.Email
	for _, r := range batch {
		emails = append(emails, *r.email)
	}
	known, err := lockByEmails(run.tx.SQL, emails) // this also sends the writes of the batch before
	if err != nil {
		return err
	}
	for _, r := range batch {
		var after *Person
		before := known[*r.email]
		if before == nil {
			after, err = run.kind.Create(run.tx, func(p *Person) error {
				p.Standing = Ghost
				p.Email = *r.email
				p.EmploymentStatus = Active
				return run.fillPerson(r, p)
			})
		} else {
			after, err = run.kind.UpdateLocked(run.tx, before, func(p *Person) error { return run.fillPerson(r, p) })
		}
		if err != nil {
			return rowError{r.row, err}
		}
		if after != before {
			run.note(r, after, before == nil, func() trail.Changes { return trail.Diff(before, after) })
		}
	}
	return nil
}

// fillPerson never sets the address, so no file can change one.
func (run *importRun) fillPerson(r *record, p *Person) (err error) {
	take(r, fullNameColumn, &p.FullName, r.fullName)
	if p.FullName == nil && (r.firstName != nil || r.lastName != nil) {
		p.FullName = r.fullName // half a name is better than none
	}
	take(r, displayNameColumn, &p.DisplayName, r.displayName)
	take(r, avatarColumn, &p.AvatarURL, r.avatarURL)
	take(r, toolsColumn, &p.AllowedTools, text.Distinct(r.tools))
	take(r, clickupColumn, &p.ClickupUserID, r.clickupID)
	take(r, slackColumn, &p.SlackUserID, r.slackID)
	// To another system a contractor's account is simply active.
	stillContractor := p.EmploymentStatus == Contractor && r.employmentStatus == Active &&
		run.lenient(employmentStatusColumn)
	if r.employmentStatus != "" && !stillContractor {
		p.EmploymentStatus = r.employmentStatus
	}
	if r.has[locationColumn] {
		p.LocationID, err = run.resolve(r, link{locationColumn, text.Of(r.location)}, run.Locations, p.LocationID)
	}
	return err
}
