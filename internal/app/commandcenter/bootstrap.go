package commandcenter

import (
	"commandcentral/internal/assignments"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/rest"
)

type bootstrap struct {
	rest.Long
	Roles       []role       `json:"roles"`
	Clients     []Client     `json:"clients"`
	TeamMembers []TeamMember `json:"teamMembers"`
	Assignments []assignment `json:"assignments"`
}

// bootstrap reads each table once, however much is in it.
func (v *Views) bootstrap(tx *gate.Tx, _, _ rest.None) (bootstrap, error) {
	everyone, err := v.People.All(tx)
	if err != nil {
		return bootstrap{}, err
	}
	roles, err := v.Assignments.Roles(tx)
	if err != nil {
		return bootstrap{}, err
	}
	clients, err := v.clients(tx)
	if err != nil {
		return bootstrap{}, err
	}
	all, err := v.Assignments.All(tx)
	workloads := make(assignments.Counts, len(everyone))
	for _, a := range all {
		workloads[a.PersonID]++
	}
	return bootstrap{
		Roles: each(roles, roleOf), Clients: clients, TeamMembers: teamOf(everyone, workloads),
		Assignments: each(all, assignmentOf),
	}, err
}
