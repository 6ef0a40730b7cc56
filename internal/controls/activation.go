package controls

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// Activation is the pause of one control in one scope. Once it has expired it counts for nothing.
type Activation struct {
	gate.Meta
	ControlKey     string     `json:"control_key"`
	ScopeType      Scope      `json:"scope_type"`
	OrganizationID *uuid.UUID `json:"organization_id" doc:"The workspace's."`
	WorkspaceID    *uuid.UUID `json:"workspace_id"`
	ReasonText     string     `json:"reason_text"`
	ExpiresAt      *time.Time `json:"expires_at"`
	CreatedBy      uuid.UUID  `json:"created_by"`
	UpdatedBy      *uuid.UUID `json:"updated_by"`
	Owner          uuid.UUID  `json:"owner" audit:"-" doc:"The last editor, else the creator."`

	ResumeOnIncidentID *uuid.UUID `json:"resume_on_incident_id" doc:"The pause ends when this incident is resolved."`

	// own says that it stands for an OwnPause.
	own bool
}

// Label implements gate.Record.
func (a *Activation) Label() string { return a.ControlKey }

// Place implements gate.Record.
func (a *Activation) Place() access.Place { return access.Place{Workspace: ids.Of(a.WorkspaceID)} }

func (a *Activation) expired(now time.Time) bool {
	return a.ExpiresAt != nil && !now.Before(*a.ExpiresAt)
}

// NewActivation asks for a pause.
type NewActivation struct {
	ControlKey  text.Key   `json:"control_key"`
	ScopeType   Scope      `json:"scope_type"`
	WorkspaceID *uuid.UUID `json:"workspace_id,omitempty" doc:"With the scope workspace, and only then."`
	ReasonText  text.Prose `json:"reason_text" doc:"Shown to everyone whom the pause stops."`
	ExpiresAt   *time.Time `json:"expires_at,omitempty" doc:"In the future. Without it, the pause lasts until it is deleted."`

	ResumeOnIncidentID *uuid.UUID `json:"resume_on_incident_id,omitempty" doc:"An open incident in the workspace. Whoever can resolve it can end the pause."`
}

// ActivationUpdate changes one. Its control and its scope stay.
type ActivationUpdate struct {
	ReasonText jsonx.Patch[text.Prose] `json:"reason_text,omitzero"`
	ExpiresAt  jsonx.Patch[*time.Time] `json:"expires_at,omitzero"`

	ResumeOnIncidentID jsonx.Patch[*uuid.UUID] `json:"resume_on_incident_id,omitzero"`
}

// ActivationFilter narrows the list of pauses.
type ActivationFilter struct {
	page.Request
	ControlKey     *text.Key  `query:"control_key"`
	ScopeType      *Scope     `query:"scope_type"`
	OrganizationID *uuid.UUID `query:"organization_id"`
	WorkspaceID    *uuid.UUID `query:"workspace_id"`
}
