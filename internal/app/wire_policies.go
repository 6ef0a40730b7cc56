package app

import (
	"commandcentral/internal/agents"
	"commandcentral/internal/approvals"
	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/organizations"
	"commandcentral/internal/people"
	"commandcentral/internal/policies"
)

// PolicyDomains are an organization's own rules, the consent that they ask for, and the agents that they govern.
type PolicyDomains struct {
	Policies  *policies.Service
	Approvals *approvals.Service
	Agents    *agents.Service
}

func (a *App) wirePolicies() {
	a.Agents = agents.NewService(a.Gate, a.Memberships, a.keys, a.tokens)
	a.APIKeys.Agents = a.Agents

	a.subjects[access.ActorUser] = a.authenticator.Member
	a.subjects[access.ActorAPIKey] = a.APIKeys.Subject
	a.subjects[access.ActorAgent] = a.Agents.Subject
	a.Approvals = approvals.NewService(a.Gate, approvals.Deps{Subjects: a.subjects, Factors: a.Factors, Queue: a.queue})
	a.Policies = policies.NewService(a.Gate, policies.Deps{
		Approvals: a.Approvals, Subjects: a.subjects, Members: a.Memberships, Controls: a.Controls,
		Units: a.Units, HasLeft: a.People.HasLeft, Floor: organizations.PolicyFloor, PublicURL: a.settings.PublicURL,
	})
	a.People.Merged.Subscribe(func(tx *gate.Tx, m people.Merge) error {
		return a.Policies.MoveEntity(tx, m.From, m.To)
	})
	a.mount(a.Policies, a.Approvals, a.Agents)
}
