package memberships

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/rest"
)

// EligibilityQuery asks who could work on something.
type EligibilityQuery struct {
	IDs         rest.CommaList `query:"ids" doc:"Up to 100 people, keys or agents, with commas between them."`
	Permissions rest.CommaList `query:"permissions" doc:"What the work needs, with commas between them."`
	WorkspaceID *uuid.UUID     `query:"workspace_id"`
	ProjectID   *uuid.UUID     `query:"project_id"`
}

// Eligibility names those who could not.
type Eligibility struct {
	Ineligible []uuid.UUID `json:"ineligible" doc:"Keys and agents are here only for a caller who may read them."`
}

// Eligibility lets a client offer only those who could see something and act on it.
func (s *Service) Eligibility(ctx context.Context, q EligibilityQuery) (Eligibility, error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (out Eligibility, _ error) {
		var needed []access.Permission
		for _, name := range q.Permissions {
			if err := s.gate.Permissions.Known("permissions", name); err != nil {
				return out, err
			}
			needed = append(needed, s.gate.Permissions[name])
		}
		place, err := s.Places.Check(tx, q.WorkspaceID, q.ProjectID, nil)
		if err != nil {
			return out, err
		}
		ids, err := q.IDs.UUIDs("ids")
		if err != nil {
			return out, err
		}
		for _, id := range ids {
			obstacle, actorType, err := refs.Obstacle(tx, s.Subjects, id, place, needed...)
			if err != nil {
				return out, err
			}
			if obstacle != "" && s.mayTellOf(tx.Caller, actorType) {
				out.Ineligible = append(out.Ineligible, id)
			}
		}
		return out, nil
	})
}

func (s *Service) mayTellOf(caller *access.Caller, actorType access.ActorType) bool {
	return actorType == access.ActorUser || !slices.ContainsFunc(s.gate.Kinds(), func(kind gate.KindInfo) bool {
		return kind.Type == string(actorType) && !caller.Can(kind.ReadPermission)
	})
}
