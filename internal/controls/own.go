package controls

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/danielgtaylor/huma/v2"
	"github.com/google/uuid"
	"golang.org/x/text/unicode/norm"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
)

// The permissions for an organization's own controls.
var (
	// Write is not for those who are limited to some workspaces, since a control holds in all of them.
	Write = access.Permission{
		Name: "controls:write", Description: "Define and delete the organization's own controls.", Role: access.Admin,
		Unlimited: true,
	}
	Pause = access.Permission{
		Name: "controls:pause", Description: "Pause and resume the organization's own controls.", Role: access.Member,
	}
)

// Party is who defines a control, and so who can pause it.
type Party string

// The parties.
const (
	Platform     Party = "platform"
	Organization Party = "organization"
)

// Schema implements huma.SchemaProvider.
func (Party) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(Platform, Organization) }

// OwnControl is a kill switch that an organization has defined for itself.
type OwnControl struct {
	gate.Meta
	Key            string          `json:"key"`
	Name           text.Name       `json:"label" db:"label"`
	Description    *string         `json:"description"`
	OperationTypes []OperationType `json:"operation_types" doc:"The types of run and the tool calls that a pause stops."`
	Pauses         []*OwnPause     `json:"pauses" db:"-" audit:"-" doc:"Those in force that you can see."`
	Warnings       fault.Warnings  `json:"warnings" db:"-" audit:"-" doc:"What is probably a mistake, each after its field and a colon."`
}

// Label implements gate.Record.
func (c *OwnControl) Label() string { return c.Key }

func (c *OwnControl) covers(operation string) bool {
	return slices.ContainsFunc(c.OperationTypes, func(t OperationType) bool { return t.covers(operation) })
}

// listed returns the control in the form that the catalog's have.
func (c *OwnControl) listed() Control {
	listed := Control{
		Key: c.Key, Label: string(c.Name), Description: c.Description, DefinedBy: Organization,
		SupportedScopes: []Scope{Global, Workspace}, DefaultState: Enabled,
	}
	for _, t := range c.OperationTypes {
		listed.OperationTypes = append(listed.OperationTypes, string(t))
	}
	return listed
}

// OperationType is a type of run, or the action of a tool call. If it ends in *, it covers all that start so.
type OperationType string

// UnmarshalText implements encoding.TextUnmarshaler.
func (t *OperationType) UnmarshalText(data []byte) error {
	s := norm.NFC.String(strings.TrimSpace(string(data)))
	if s == "" || strings.Contains(strings.TrimSuffix(s, "*"), "*") || strings.ContainsFunc(s, unicode.IsControl) {
		return errors.New(`must be a name such as "deploy.production", or a beginning and *, such as "tool.*"`)
	}
	*t = OperationType(s)
	return nil
}

// Schema implements huma.SchemaProvider.
func (OperationType) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, MaxLength: new(200), Examples: []any{"tool.*"}}
}

// covers ignores case, so that a caller's spelling does not get it past a pause.
func (t OperationType) covers(operation string) bool {
	beginning, open := strings.CutSuffix(string(t), "*")
	if !open {
		return strings.EqualFold(beginning, operation)
	}
	letters := []rune(operation)
	return strings.EqualFold(beginning, string(letters[:min(len(letters), utf8.RuneCountInString(beginning))]))
}

// ControlDefinition defines a control, or replaces its definition.
type ControlDefinition struct {
	Label          *text.Name      `json:"label,omitempty" doc:"The key if absent."`
	Description    *string         `json:"description,omitempty" maxLength:"2000"`
	OperationTypes []OperationType `json:"operation_types,omitempty" maxItems:"100" doc:"The types of run and the tool calls that a pause stops. Each may end in *."`
}

// ControlKey names a control in a path.
type ControlKey struct {
	Key string `path:"key" maxLength:"200"`
}

// OwnPause is the pause of an organization's own control. Once it has expired it counts for nothing.
type OwnPause struct {
	gate.Meta
	ControlKey         string     `json:"control_key"`
	WorkspaceID        *uuid.UUID `json:"workspace_id" doc:"Null if it holds in all workspaces."`
	ReasonText         string     `json:"reason_text"`
	ExpiresAt          *time.Time `json:"expires_at"`
	ResumeOnIncidentID *uuid.UUID `json:"resume_on_incident_id" doc:"The pause ends when this incident is resolved."`
	CreatedBy          uuid.UUID  `json:"created_by"`

	// rationale is that of the resumption which is under way.
	rationale *string
}

// Label implements gate.Record.
func (p *OwnPause) Label() string { return p.ControlKey }

// Place implements gate.Record.
func (p *OwnPause) Place() access.Place { return access.Place{Workspace: ids.Of(p.WorkspaceID)} }

// activation returns the pause in the form that the platform's have, so that one rule decides for both.
func (p *OwnPause) activation() *Activation {
	a := &Activation{
		Meta: p.Meta, ControlKey: p.ControlKey, ScopeType: Workspace, WorkspaceID: p.WorkspaceID, ReasonText: p.ReasonText,
		ExpiresAt: p.ExpiresAt, ResumeOnIncidentID: p.ResumeOnIncidentID, own: true,
	}
	if p.WorkspaceID == nil {
		a.ScopeType = Global
	}
	return a
}

// describe says in a sentence how long the pause lasts, and why.
func (p *OwnPause) describe() string {
	until := "someone resumes it"
	if p.ExpiresAt != nil {
		until = p.ExpiresAt.Format(time.RFC3339)
	}
	return fmt.Sprintf("The pause lasts until %s, and its reason is: %s.", until, strings.TrimSuffix(p.ReasonText, "."))
}

func (p *OwnPause) expired(now time.Time) bool { return p.activation().expired(now) }

// NewPause asks for one.
type NewPause struct {
	ReasonText         text.Prose `json:"reason_text" doc:"Shown to everyone whom the pause stops."`
	WorkspaceID        *uuid.UUID `json:"workspace_id,omitempty" doc:"All workspaces if absent."`
	ExpiresAt          *time.Time `json:"expires_at,omitempty" doc:"In the future. Without it, the pause lasts until it is resumed."`
	ResumeOnIncidentID *uuid.UUID `json:"resume_on_incident_id,omitempty" doc:"An open incident. Whoever can resolve it can end the pause."`
}

// Resumption ends one.
type Resumption struct {
	WorkspaceID *uuid.UUID `json:"workspace_id,omitempty" doc:"If absent, it ends the pause of all workspaces."`
	PauseID     *uuid.UUID `json:"pause_id,omitempty" doc:"Resume only if this is the pause in force there. A decision has it as source_activation_id."`
	Rationale   string     `json:"rationale,omitempty" maxLength:"10000"`
}
