package app

import (
	"commandcentral/internal/app/commandcenter"
	"commandcentral/internal/assignments"
	"commandcentral/internal/people"
)

// wirePeople makes who works for whom. A domain that names a person is wired after it, and adds to People.References.
func (a *App) wirePeople() {
	a.People = people.NewService(a.Gate, a.Memberships, a.queue)
	a.Assignments = assignments.NewService(a.Gate, a.People)

	a.Memberships.People = a.People
	a.Organizations.Created.Subscribe(a.Assignments.Seed)
	a.People.References = append(a.People.References,
		people.Reference{Table: "assignments", Column: "person_id", Move: a.Assignments.MovePerson})
	a.mount(&commandcenter.Views{Gate: a.Gate, People: a.People, Assignments: a.Assignments})
}
