package controls

import (
	"crypto/sha256"
	"encoding/hex"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
)

// Read is the permission to check controls.
var Read = access.Reading("controls", "whether controls are paused")

// noScope is the matched scope of a control that is enabled.
const noScope = "none"

// ControlDecision says whether a control's actions may happen now in one workspace.
type ControlDecision struct {
	ControlKey         string     `json:"control_key"`
	EffectiveState     State      `json:"effective_state"`
	MatchedScopeType   string     `json:"matched_scope_type" enum:"global,workspace,none"`
	WorkspaceID        *uuid.UUID `json:"workspace_id" doc:"The paused workspace, if that is the matched scope."`
	PausedBy           *Party     `json:"paused_by" doc:"Whose pause it is."`
	ReasonText         *string    `json:"reason_text"`
	ExpiresAt          *time.Time `json:"expires_at"`
	SourceActivationID *uuid.UUID `json:"source_activation_id"`
	ResumeOnIncidentID *uuid.UUID `json:"resume_on_incident_id,omitempty" doc:"The pause ends when this incident is resolved."`
}

// ETag implements rest.Tagged.
func (d *ControlDecision) ETag() string {
	if d.EffectiveState == Enabled {
		return `"enabled"` // a control has only one such decision, and most checks get it
	}
	return etagOf(d)
}

// ControlStatus is a control with its decision.
type ControlStatus struct {
	Control
	ControlDecision
}

// ControlList is all the controls as one workspace finds it.
type ControlList struct{ page.Page[ControlStatus] }

// ETag implements rest.Tagged.
func (l ControlList) ETag() string { return etagOf(l) }

// etagOf tags what was evaluated rather than what is stored, so the tag changes when a pause expires.
func etagOf(result any) string {
	sum := sha256.Sum256(jsonx.MustMarshal(result))
	return `"` + hex.EncodeToString(sum[:16]) + `"`
}

// Target names the workspace that a check is about.
type Target struct {
	WorkspaceID *uuid.UUID `query:"workspace_id" doc:"The default workspace if neither this nor tenant_id is given."`
	TenantID    *uuid.UUID `query:"tenant_id" doc:"Stands for the tenant's workspace."`
}

// pauses are the activations that an organization is subject to, expired or not.
type pauses []*Activation

// decide is the one rule: a global pause wins over the workspace's, and without either a control is enabled. In the
// same scope the platform's wins, since the organization cannot end that.
func (p pauses) decide(key string, workspace uuid.UUID, now time.Time) *ControlDecision {
	var matched *Activation
	for _, a := range p {
		if a.ControlKey != key || a.expired(now) || (a.ScopeType != Global && *a.WorkspaceID != workspace) {
			continue
		}
		if matched == nil || (a.ScopeType == Global && matched.ScopeType != Global) ||
			(a.ScopeType == matched.ScopeType && !a.own) {
			matched = a
		}
	}
	if matched == nil {
		return &ControlDecision{ControlKey: key, EffectiveState: Enabled, MatchedScopeType: noScope}
	}
	by := Platform
	if matched.own {
		by = Organization
	}
	return &ControlDecision{
		ControlKey: key, EffectiveState: Paused, PausedBy: &by, MatchedScopeType: string(matched.ScopeType),
		WorkspaceID: matched.WorkspaceID,
		ReasonText:  &matched.ReasonText, ExpiresAt: matched.ExpiresAt, SourceActivationID: &matched.ID,
		ResumeOnIncidentID: matched.ResumeOnIncidentID,
	}
}

// first returns the decision of the first of some controls that is paused, or nil.
func (p pauses) first(keys []string, workspace uuid.UUID, now time.Time) *ControlDecision {
	for _, key := range keys {
		if decision := p.decide(key, workspace, now); decision.EffectiveState == Paused {
			return decision
		}
	}
	return nil
}

// firstInAny is first for several workspaces. A global pause holds even if there are none.
func (p pauses) firstInAny(keys []string, workspaces []uuid.UUID, now time.Time) *ControlDecision {
	for _, workspace := range workspaces {
		if decision := p.first(keys, workspace, now); decision != nil {
			return decision
		}
	}
	return p.first(keys, uuid.Nil, now)
}
