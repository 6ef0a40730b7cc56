package commandcenter

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/assignments"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/rest"
)

type assignment struct {
	ID           uuid.UUID  `json:"id"`
	ClientID     uuid.UUID  `json:"clientId"`
	BrandID      *uuid.UUID `json:"brandId" doc:"Null is the whole client."`
	TeamMemberID uuid.UUID  `json:"teamMemberId"`
	RoleID       uuid.UUID  `json:"roleId"`
	AssignedAt   time.Time  `json:"assignedAt"`
	AssignedBy   *uuid.UUID `json:"assignedBy" doc:"A user or an API key."`
}

func assignmentOf(a *assignments.Assignment) assignment {
	return assignment{
		ID: a.ID, ClientID: a.ClientID, BrandID: a.BrandID, TeamMemberID: a.PersonID, RoleID: a.RoleID,
		AssignedAt: a.AssignedAt, AssignedBy: a.AssignedBy,
	}
}

type assignmentUpsert struct {
	ClientID     uuid.UUID  `json:"clientId"`
	BrandID      *uuid.UUID `json:"brandId,omitempty" doc:"The whole client if absent."`
	TeamMemberID uuid.UUID  `json:"teamMemberId"`
	RoleID       uuid.UUID  `json:"roleId"`
}

type assignmentRemoval struct {
	AssignmentID uuid.UUID `json:"assignmentId"`
}

type assignmentAnswer struct {
	Assignment assignment `json:"assignment"`
}

func (v *Views) upsert(tx *gate.Tx, _ rest.None, in assignmentUpsert) (assignmentAnswer, error) {
	a, err := v.Assignments.Assign(tx, assignments.Slot{ClientID: in.ClientID, BrandID: in.BrandID, RoleID: in.RoleID},
		in.TeamMemberID)
	if err != nil {
		return assignmentAnswer{}, err
	}
	return assignmentAnswer{assignmentOf(a)}, nil
}

func (v *Views) remove(tx *gate.Tx, _ rest.None, in assignmentRemoval) (OK, error) {
	return OK{true}, v.Assignments.Unassign(tx, in.AssignmentID)
}
