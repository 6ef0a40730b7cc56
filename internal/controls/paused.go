package controls

import (
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/page"
)

// ListPaused lists the decisions that are a pause, in all the workspaces that the caller sees.
// A control that is paused globally appears once, since that pause wins everywhere.
func (s *Service) ListPaused(ctx context.Context) (ControlList, error) {
	request := gate.RequestOf(ctx)
	st, err := s.cachedState(ctx)
	if err != nil {
		return ControlList{}, err
	}
	now := s.gate.Clock.Now()
	var statuses []ControlStatus
	for _, control := range st.listed {
		for _, a := range st.pauses {
			workspace := ids.Of(a.WorkspaceID)
			if a.ControlKey != control.Key ||
				(workspace != uuid.Nil && !request.Caller.Sees(access.Place{Workspace: workspace})) {
				continue
			}
			if decision := st.pauses.decide(control.Key, workspace, now); ids.Of(decision.SourceActivationID) == a.ID {
				statuses = append(statuses, ControlStatus{control, *decision})
			}
		}
	}
	return ControlList{page.All(statuses)}, nil
}
