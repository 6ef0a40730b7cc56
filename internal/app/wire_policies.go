package app

import (
	"commandcentral/internal/agents"
	"commandcentral/internal/approvals"
	"commandcentral/internal/kernel/access"
	"commandcentral/internal/organizations"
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

	subjects := access.Subjects{access.ActorUser: a.authenticator.Member, access.ActorAPIKey: a.APIKeys.Subject, access.ActorAgent: a.Agents.Subject}
	a.Gate.Subjects = subjects
	a.Approvals = approvals.NewService(a.Gate, approvals.Deps{Subjects: subjects, Factors: a.Factors, Queue: a.queue})
	a.Policies = policies.NewService(a.Gate, policies.Deps{
		Approvals: a.Approvals, Subjects: subjects, Members: a.Memberships, Controls: a.Controls,
		Units: a.Units, HasLeft: a.People.HasLeft, Floor: organizations.PolicyFloor, PublicURL: a.settings.PublicURL,
	})
	a.People.Mentions = append(a.People.Mentions, a.Policies.MoveEntity)
	a.mount(a.Policies, a.Approvals, a.Agents)
}
