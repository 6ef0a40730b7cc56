package app

import (
	"commandcentral/internal/apikeys"
	"commandcentral/internal/incidents"
	"commandcentral/internal/kernel/access"
	"commandcentral/internal/people"
	"commandcentral/internal/services"
)

func (a *App) wireIncidents() {
	a.Services = services.NewCatalog(a.Gate, a.places, a.Assignments)
	a.Incidents = incidents.NewService(a.Gate, incidents.Deps{Services: a.Services, People: a.People, Queue: a.queue, Resolved: a.Controls.ResumeAfter})

	a.Controls.Incidents = a.Incidents
	a.Assignments.Deleting = a.Services.Unroute
	a.APIKeys.Binding = apikeys.Binding{
		Services: a.Services.Kind, Grant: incidents.Write,
		Scopes: []access.Permission{incidents.Read, incidents.Write, services.Read},
	}
	a.People.References = append(a.People.References,
		people.Reference{Table: "incidents", Column: "assignee_id", Move: a.Incidents.MovePerson})
	a.mount(a.Services, a.Incidents)
}
