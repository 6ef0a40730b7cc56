// Package controls holds the kill switches that pause a risky action: the platform's, which its operators
// pause, and each organization's own.
package controls

import (
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/platform/jsonx"
)

// Scope is how far a pause reaches.
type Scope string

// The scopes.
const (
	Global    Scope = "global"
	Workspace Scope = "workspace"
)

// Schema implements huma.SchemaProvider.
func (Scope) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(Global, Workspace) }

// State says whether a control lets its actions happen.
type State string

// The states.
const (
	Enabled State = "enabled"
	Paused  State = "paused"
)

// Schema implements huma.SchemaProvider.
func (State) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(Enabled, Paused) }

// Control is a kill switch.
type Control struct {
	Key              string   `json:"key"`
	Label            string   `json:"label"`
	Description      *string  `json:"description"`
	DefinedBy        Party    `json:"defined_by" doc:"Who can pause it."`
	SupportedScopes  []Scope  `json:"supported_scopes"`
	OperationTypes   []string `json:"operation_types" doc:"The types of run that cannot be started while it is paused."`
	AffectedSurfaces []string `json:"affected_surfaces" doc:"Where people will notice a pause."`
	DefaultState     State    `json:"default_state" doc:"Always enabled."`
}

// Catalog lists the platform's controls. It does not change while a server runs.
type Catalog []Control

// BuiltIn is the catalog that every server starts from.
var BuiltIn = Catalog{
	{
		Key: "restore.execute", Label: "Restore execution",
		SupportedScopes: []Scope{Global, Workspace}, DefaultState: Enabled, DefinedBy: Platform,
		OperationTypes: []string{"restore.execute"}, AffectedSurfaces: []string{"Restore runs", "Operation runs"},
	},
	{
		Key: "findings.lifecycle.backfill", Label: "Findings lifecycle backfill",
		SupportedScopes: []Scope{Global, Workspace}, DefaultState: Enabled, DefinedBy: Platform,
		OperationTypes: []string{"findings.lifecycle.backfill"}, AffectedSurfaces: []string{"Operation runs"},
	},
}

const unknownControl = "names %q, which is not a control; GET /api/v1/controls lists them"

func (c Catalog) index(key string) int {
	return slices.IndexFunc(c, func(control Control) bool { return control.Key == key })
}

// covering lists the keys of the controls that stop a type of run. Case is ignored,
// so that a caller's spelling does not get a run past a pause.
func (c Catalog) covering(operationType string) []string {
	var keys []string
	for _, control := range c {
		if slices.ContainsFunc(control.OperationTypes, func(t string) bool { return strings.EqualFold(t, operationType) }) {
			keys = append(keys, control.Key)
		}
	}
	return keys
}
