package app

import (
	"commandcentral/internal/apikeys"
	"commandcentral/internal/assignments"
	"commandcentral/internal/incidents"
	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/people"
	"commandcentral/internal/services"
)

func (a *App) wireIncidents() {
	a.Services = services.NewCatalog(a.Gate, a.places, a.Assignments)
	a.Incidents = incidents.NewService(a.Gate, incidents.Deps{
		Subjects: a.subjects, Services: a.Services, People: a.People, Queue: a.queue,
	})
	a.Incidents.Resolved.Subscribe(a.Controls.ResumeAfter)

	a.Controls.Incidents = a.Incidents
	a.Assignments.Deleting.Subscribe(func(tx *gate.Tx, d assignments.Deletion) error {
		return a.Services.Unroute(tx, d.Client, d.Brand)
	})
	a.APIKeys.Binding = apikeys.Binding{
		Services: a.Services.Kind, Grant: incidents.Write,
		Scopes: []access.Permission{incidents.Read, incidents.Write, services.Read},
	}
	a.People.References = append(a.People.References,
		people.Reference{Table: "incidents", Column: "assignee_id", Move: a.Incidents.MovePerson})
	a.mount(a.Services, a.Incidents)
}
