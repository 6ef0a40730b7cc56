package commandcenter

import (
	"github.com/danielgtaylor/huma/v2"
	"github.com/google/uuid"

	"commandcentral/internal/assignments"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/people"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/text"
)

// BenchStatus says whether someone has work. It is never stored, so it cannot go stale.
type BenchStatus string

const (
	available   BenchStatus = "available"
	assigned    BenchStatus = "assigned"
	unavailable BenchStatus = "unavailable"
)

// Schema implements huma.SchemaProvider.
func (BenchStatus) Schema(huma.Registry) *huma.Schema {
	return jsonx.Enum(available, assigned, unavailable)
}

func benchStatus(p *people.Person, workload int) BenchStatus {
	switch {
	case p.EmploymentStatus == people.Inactive:
		return unavailable
	case workload > 0:
		return assigned
	}
	return available
}

// TeamMember is a person.
type TeamMember struct {
	ID               uuid.UUID               `json:"id"`
	AuthUserID       *uuid.UUID              `json:"authUserId" doc:"The same as id for a member, and otherwise null."`
	Email            text.Email              `json:"email"`
	DisplayName      *text.Name              `json:"displayName"`
	FullName         *text.Name              `json:"fullName"`
	AvatarURL        *text.URL               `json:"avatarUrl"`
	IsAdmin          bool                    `json:"isAdmin" doc:"Whether a member is an admin or an owner. For a ghost, the role proposed for its invitation."`
	AllowedTools     []text.Name             `json:"allowedTools"`
	EmploymentStatus people.EmploymentStatus `json:"employmentStatus"`
	BenchStatus      BenchStatus             `json:"benchStatus"`
	ClickupUserID    *text.Name              `json:"clickupUserId"`
	SlackUserID      *text.Name              `json:"slackUserId"`
}

func teamMemberOf(p *people.Person, workloads assignments.Counts) TeamMember {
	member := TeamMember{
		ID: p.ID, Email: p.Email, DisplayName: p.DisplayName, FullName: p.FullName, AvatarURL: p.AvatarURL,
		IsAdmin: p.IsAdmin, AllowedTools: p.AllowedTools,
		EmploymentStatus: p.EmploymentStatus, BenchStatus: benchStatus(p, workloads[p.ID]),
		ClickupUserID: p.ClickupUserID, SlackUserID: p.SlackUserID,
	}
	if p.Standing == people.Member {
		member.AuthUserID = &p.ID
	}
	return member
}

func teamOf(everyone []*people.Person, workloads assignments.Counts) []TeamMember {
	return each(everyone, func(p *people.Person) TeamMember { return teamMemberOf(p, workloads) })
}

type newTeamMember struct {
	Email            text.Email              `json:"email"`
	DisplayName      *orBlank[text.Name]     `json:"displayName,omitempty"`
	FullName         *orBlank[text.Name]     `json:"fullName,omitempty"`
	AvatarURL        *orBlank[text.URL]      `json:"avatarUrl,omitempty"`
	IsAdmin          bool                    `json:"isAdmin,omitempty" doc:"Proposed for the invitation. It grants nothing."`
	AllowedTools     []text.Name             `json:"allowedTools,omitempty" maxItems:"200"`
	EmploymentStatus people.EmploymentStatus `json:"employmentStatus,omitempty" doc:"Active if absent."`
	ClickupUserID    *orBlank[text.Name]     `json:"clickupUserId,omitempty"`
	SlackUserID      *orBlank[text.Name]     `json:"slackUserId,omitempty"`
}

type teamMemberUpdate struct {
	Email            jsonx.Patch[text.Email]              `json:"email,omitzero" doc:"Only a ghost's can change."`
	DisplayName      jsonx.Patch[*orBlank[text.Name]]     `json:"displayName,omitzero"`
	FullName         jsonx.Patch[*orBlank[text.Name]]     `json:"fullName,omitzero"`
	AvatarURL        jsonx.Patch[*orBlank[text.URL]]      `json:"avatarUrl,omitzero"`
	IsAdmin          jsonx.Patch[bool]                    `json:"isAdmin,omitzero" doc:"Changing a member's changes their membership's role, and needs memberships:write."`
	AllowedTools     jsonx.Patch[[]text.Name]             `json:"allowedTools,omitzero" maxItems:"200"`
	EmploymentStatus jsonx.Patch[people.EmploymentStatus] `json:"employmentStatus,omitzero"`
	ClickupUserID    jsonx.Patch[*orBlank[text.Name]]     `json:"clickupUserId,omitzero"`
	SlackUserID      jsonx.Patch[*orBlank[text.Name]]     `json:"slackUserId,omitzero"`
}

type teamMemberAnswer struct {
	TeamMember TeamMember `json:"teamMember"`
}

type teamMemberList struct {
	TeamMembers []TeamMember `json:"teamMembers"`
}

type benchMember struct {
	TeamMember
	AssignmentCount int `json:"assignmentCount"`
}

type bench struct {
	TeamMembers []benchMember `json:"teamMembers"`
}

func (v *Views) team(tx *gate.Tx) ([]*people.Person, assignments.Counts, error) {
	everyone, err := v.People.All(tx)
	if err != nil {
		return nil, nil, err
	}
	workloads, err := v.Assignments.Workloads(tx, each(everyone, func(p *people.Person) uuid.UUID { return p.ID })...)
	return everyone, workloads, err
}

func (v *Views) listTeam(tx *gate.Tx, _, _ rest.None) (teamMemberList, error) {
	everyone, workloads, err := v.team(tx)
	return teamMemberList{teamOf(everyone, workloads)}, err
}

func (v *Views) bench(tx *gate.Tx, _, _ rest.None) (answer bench, err error) {
	everyone, workloads, err := v.team(tx)
	for _, p := range everyone {
		if p.EmploymentStatus != people.Inactive {
			answer.TeamMembers = append(answer.TeamMembers, benchMember{teamMemberOf(p, workloads), workloads[p.ID]})
		}
	}
	return answer, err
}

func (v *Views) createTeamMember(tx *gate.Tx, _ rest.None, in newTeamMember) (teamMemberAnswer, error) {
	p, err := v.People.Create(tx, people.NewPerson{
		Email: in.Email, DisplayName: in.DisplayName.value(), FullName: in.FullName.value(), AvatarURL: in.AvatarURL.value(),
		IsAdmin: in.IsAdmin, AllowedTools: in.AllowedTools, EmploymentStatus: in.EmploymentStatus,
		ClickupUserID: in.ClickupUserID.value(), SlackUserID: in.SlackUserID.value(),
	})
	if err != nil {
		return teamMemberAnswer{}, err
	}
	return teamMemberAnswer{teamMemberOf(p, nil)}, nil
}

func (v *Views) updateTeamMember(tx *gate.Tx, id uuid.UUID, in teamMemberUpdate) (teamMemberAnswer, error) {
	p, err := v.People.Update(tx, id, people.PersonUpdate{
		Email: in.Email, DisplayName: patchOf(in.DisplayName), FullName: patchOf(in.FullName),
		AvatarURL: patchOf(in.AvatarURL),
		IsAdmin:   in.IsAdmin, AllowedTools: in.AllowedTools, EmploymentStatus: in.EmploymentStatus,
		ClickupUserID: patchOf(in.ClickupUserID), SlackUserID: patchOf(in.SlackUserID),
	})
	if err != nil {
		return teamMemberAnswer{}, err
	}
	workloads, err := v.Assignments.Workloads(tx, id)
	return teamMemberAnswer{teamMemberOf(p, workloads)}, err
}

func (v *Views) archiveTeamMember(tx *gate.Tx, id uuid.UUID, _ rest.None) (teamMemberAnswer, error) {
	return v.updateTeamMember(tx, id, teamMemberUpdate{EmploymentStatus: jsonx.Set(people.Inactive)})
}

func (v *Views) deleteTeamMember(tx *gate.Tx, id uuid.UUID, _ rest.None) (OK, error) {
	return OK{true}, v.People.Delete(tx, id)
}
