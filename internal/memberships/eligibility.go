package memberships

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/fault"
)

// EligibilityQuery asks who could work on something.
type EligibilityQuery struct {
	IDs         commaList  `query:"ids" doc:"Up to 100 people, keys or agents, with commas between them."`
	Permissions commaList  `query:"permissions" doc:"What the work needs, with commas between them."`
	WorkspaceID *uuid.UUID `query:"workspace_id"`
	ProjectID   *uuid.UUID `query:"project_id"`
}

type commaList []string

// UnmarshalText implements encoding.TextUnmarshaler.
func (l *commaList) UnmarshalText(data []byte) error {
	const most = 100
	*l = strings.FieldsFunc(string(data), func(r rune) bool { return r == ',' || r == ' ' })
	if len(*l) > most {
		return fmt.Errorf("must list at most %d", most)
	}
	return nil
}

// Schema implements huma.SchemaProvider.
func (commaList) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, MaxLength: new(4000)}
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
		for _, given := range q.IDs {
			id, err := uuid.Parse(given)
			if err != nil {
				return out, fault.Invalid("ids", "must be UUIDs, with commas between them")
			}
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
