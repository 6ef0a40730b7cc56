package commandcenter

import (
	"github.com/google/uuid"

	"commandcentral/internal/assignments"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/text"
)

type role struct {
	ID   uuid.UUID `json:"id"`
	Slug text.Slug `json:"slug"`
	Name text.Name `json:"name"`
}

func roleOf(r *assignments.Role) role { return role{r.ID, r.Slug, r.Name} }

type roleAnswer struct {
	Role role `json:"role"`
}

type roleList struct {
	Roles []role `json:"roles"`
}

func answerRole(r *assignments.Role, err error) (roleAnswer, error) {
	if err != nil {
		return roleAnswer{}, err
	}
	return roleAnswer{roleOf(r)}, nil
}

func (v *Views) listRoles(tx *gate.Tx, _, _ rest.None) (roleList, error) {
	roles, err := v.Assignments.Roles(tx)
	return roleList{each(roles, roleOf)}, err
}

func (v *Views) createRole(tx *gate.Tx, _ rest.None, in assignments.NewRole) (roleAnswer, error) {
	return answerRole(v.Assignments.CreateRole(tx, in))
}

func (v *Views) updateRole(tx *gate.Tx, id uuid.UUID, in assignments.RoleUpdate) (roleAnswer, error) {
	return answerRole(v.Assignments.UpdateRole(tx, id, in))
}
