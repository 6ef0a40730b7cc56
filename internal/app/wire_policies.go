package app

import (
	"commandcentral/internal/agents"
	"commandcentral/internal/approvals"
	"commandcentral/internal/groups"
	"commandcentral/internal/incidents"
	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/memberships"
	"commandcentral/internal/organizations"
	"commandcentral/internal/people"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/policies"
	"commandcentral/internal/services"
)

// PolicyDomains are an organization's own rules, the consent that they ask for, and the agents that they govern.
type PolicyDomains struct {
	Policies  *policies.Service
	Approvals *approvals.Service
	Agents    *agents.Service
	Groups    *groups.Service
}

func (a *App) wirePolicies() {
	a.Agents = agents.NewService(a.Gate, a.Memberships, a.keys, a.tokens)
	a.APIKeys.Agents = a.Agents

	a.subjects[access.ActorUser] = a.authenticator.Member
	a.subjects[access.ActorAPIKey] = a.APIKeys.Subject
	a.subjects[access.ActorAgent] = a.Agents.Subject
	a.Groups = groups.NewService(a.Gate, a.Memberships)
	a.Approvals = approvals.NewService(a.Gate, approvals.Deps{
		Subjects: a.subjects, Factors: a.Factors, Groups: a.Groups, Queue: a.queue,
		UsersByEmail: memberships.UsersByEmail, UsersByRole: memberships.UsersByRole, Stopping: a.stopping.Done(),
	})
	a.Gate.OnChange = approvals.NoteChange
	a.Policies = policies.NewService(a.Gate, policies.Deps{
		Approvals: a.Approvals, Subjects: a.subjects, Members: a.Memberships, Controls: a.Controls,
		Units: a.Units, Groups: a.Groups, HasLeft: a.People.HasLeft, Floor: organizations.PolicyFloor,
		OpenIncidents: openIncidents, ServiceSlugs: services.Slugs, UsersByEmail: memberships.UsersByEmail,
		PublicURL: a.settings.PublicURL,
	})
	a.Controls.Retiring.Subscribe(a.Policies.KeepControl)
	a.People.Merged.Subscribe(func(tx *gate.Tx, m people.Merge) error {
		return a.Policies.MoveEntity(tx, m.From, m.To)
	})
	// Groups are locked before approvals here too, so that this cannot deadlock with a change to a group.
	a.Memberships.Left.Subscribe(a.Groups.RemoveEverywhere)
	a.Memberships.Left.Subscribe(a.Approvals.LeftOrganization)
	a.Groups.Left.Subscribe(func(tx *gate.Tx, d groups.Departure) error {
		return a.Approvals.LeftGroup(tx, d.Group, &d.User)
	})
	a.Groups.Retiring.Subscribe(a.Policies.KeepGroup)
	a.Groups.Retiring.Subscribe(func(tx *gate.Tx, slug text.Slug) error { return a.Approvals.LeftGroup(tx, slug, nil) })
	a.mount(a.Policies, a.Approvals, a.Agents, a.Groups)
}

func openIncidents(tx *gate.Tx, service *string) ([]policies.Incident, bool, error) {
	open, known, err := incidents.ListOpen(tx, service)
	facts := make([]policies.Incident, len(open))
	for n, i := range open {
		facts[n] = policies.Incident{Visible: i.VisibleTo(tx.Caller), Fields: map[string]string{
			"id": i.ID.String(), "title": i.Title, "severity": i.Severity, "state": i.State, "service": i.Service,
		}}
	}
	return facts, known, err
}
