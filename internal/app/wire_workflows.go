package app

import (
	"commandcentral/internal/assignments"
	"commandcentral/internal/documents"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/organizations"
	"commandcentral/internal/workflows"
)

// WorkflowDomains are documents, and the processes that run across every domain.
type WorkflowDomains struct {
	Documents *documents.Service
	Workflows *workflows.Service
}

func (a *App) wireWorkflows() {
	callers := &anyOf{
		Wanted:   "a member, an agent that is not decommissioned, or a live API key that is no agent's",
		Locators: []refs.Locator{a.Memberships, a.APIKeys, a.Agents},
	}
	a.Documents = documents.NewService(a.Gate, documents.Deps{
		Subjects: a.subjects, Places: a.places, Callers: callers, Decisions: a.Decisions.Kind, Incidents: a.Incidents,
		Policies: a.Policies.Kind,
	})
	a.Workflows = workflows.NewService(a.Gate, workflows.Deps{
		Subjects: a.subjects, Places: a.places, Members: a.Memberships, Callers: callers, Slots: a.Assignments,
		ReadSlots: assignments.Read,
		Approvals: a.Approvals, HoldGroup: a.Groups.Hold, Organization: organizations.Info,
		API: a.API, Resume: a.authenticator.Resume, Queue: a.queue, Log: a.log,
	})
	a.Organizations.Reactivated.Subscribe(a.Workflows.WakeResting)
	a.Approvals.Settled.Subscribe(a.Workflows.WakeAwaiting)
	a.mount(a.Documents, a.Workflows)
}
