// Package decisions records what a project chose, among which options, and why.
package decisions

import (
	"slices"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// The permissions.
var (
	Read  = access.Reading("decisions", "decisions")
	Write = access.Writing("decisions", "decisions", access.Member)
)

// Decision is seen by those who see its project. Once decided or archived, it cannot be edited.
type Decision struct {
	gate.Meta
	gate.Lifecycle[State]
	WorkspaceID          uuid.UUID    `json:"workspace_id" doc:"The project's."`
	ProjectID            uuid.UUID    `json:"project_id"`
	Title                text.Name    `json:"title"`
	Question             *string      `json:"question"`
	Context              *string      `json:"context"`
	Options              []Option     `json:"options"`
	SelectedOption       *text.Name   `json:"selected_option" doc:"The id of the option that was chosen."`
	Rationale            *string      `json:"rationale"`
	RelatedDecisionIDs   []uuid.UUID  `json:"related_decision_ids"`
	RelatedHypothesisIDs []text.Exact `json:"related_hypothesis_ids"`
	RelatedEvidenceIDs   []text.Exact `json:"related_evidence_ids"`
	Tags                 []text.Name  `json:"tags"`
	ExtraData            jsonx.Object `json:"extra_data"`
	CreatedBy            uuid.UUID    `json:"created_by"`
	DecidedAt            *time.Time   `json:"decided_at"`
	DecidedBy            *uuid.UUID   `json:"decided_by"`
	// RetiredOptionIDs are those of options that were removed. No option can have one again.
	RetiredOptionIDs []text.Name `json:"-"`
	Warnings         []string    `json:"warnings" db:"-" audit:"-" doc:"What the record lacks, though it was let through."`
}

// Option is one way to go.
type Option struct {
	ID          text.Name    `json:"id" doc:"Unique in the decision."`
	Label       text.Name    `json:"label"`
	Description *string      `json:"description" required:"false" maxLength:"10000"`
	Pros        []text.Prose `json:"pros" required:"false" maxItems:"50"`
	Cons        []text.Prose `json:"cons" required:"false" maxItems:"50"`
}

// Label implements gate.Record.
func (d *Decision) Label() string { return string(d.Title) }

// Place implements gate.Record.
func (d *Decision) Place() access.Place {
	return access.Place{Workspace: d.WorkspaceID, Project: d.ProjectID}
}

func (d *Decision) option(id text.Name) *Option {
	for i := range d.Options {
		if d.Options[i].ID == id {
			return &d.Options[i]
		}
	}
	return nil
}

// retire notes the ids of the earlier options that are gone.
func (d *Decision) retire(earlier []Option) {
	for _, option := range earlier {
		if d.option(option.ID) == nil {
			d.RetiredOptionIDs = append(slices.Clip(d.RetiredOptionIDs), option.ID)
		}
	}
}

// NewDecision asks for a draft.
type NewDecision struct {
	ProjectID            uuid.UUID    `json:"project_id"`
	Title                text.Name    `json:"title"`
	Question             *string      `json:"question,omitempty" maxLength:"10000"`
	Context              *string      `json:"context,omitempty" maxLength:"100000"`
	Options              []Option     `json:"options,omitempty" maxItems:"50"`
	Rationale            *string      `json:"rationale,omitempty" maxLength:"10000"`
	RelatedDecisionIDs   []uuid.UUID  `json:"related_decision_ids,omitempty" maxItems:"100"`
	RelatedHypothesisIDs []text.Exact `json:"related_hypothesis_ids,omitempty" maxItems:"100" doc:"Another service's ids."`
	RelatedEvidenceIDs   []text.Exact `json:"related_evidence_ids,omitempty" maxItems:"100" doc:"Another service's ids."`
	Tags                 []text.Name  `json:"tags,omitempty" maxItems:"50"`
	ExtraData            jsonx.Object `json:"extra_data,omitempty"`
}

// DecisionUpdate changes one. A decision stays in its project.
type DecisionUpdate struct {
	Title                jsonx.Patch[text.Name]    `json:"title,omitzero"`
	Question             jsonx.Patch[*string]      `json:"question,omitzero" maxLength:"10000"`
	Context              jsonx.Patch[*string]      `json:"context,omitzero" maxLength:"100000"`
	Options              jsonx.Patch[[]Option]     `json:"options,omitzero" maxItems:"50"`
	Rationale            jsonx.Patch[*string]      `json:"rationale,omitzero" maxLength:"10000"`
	RelatedDecisionIDs   jsonx.Patch[[]uuid.UUID]  `json:"related_decision_ids,omitzero" maxItems:"100"`
	RelatedHypothesisIDs jsonx.Patch[[]text.Exact] `json:"related_hypothesis_ids,omitzero" maxItems:"100"`
	RelatedEvidenceIDs   jsonx.Patch[[]text.Exact] `json:"related_evidence_ids,omitzero" maxItems:"100"`
	Tags                 jsonx.Patch[[]text.Name]  `json:"tags,omitzero" maxItems:"50"`
	ExtraData            jsonx.Patch[jsonx.Object] `json:"extra_data,omitzero"`
}

// DecisionFilter narrows the list of decisions.
type DecisionFilter struct {
	page.Request
	page.Search
	WorkspaceID         *uuid.UUID  `query:"workspace_id"`
	ProjectID           *uuid.UUID  `query:"project_id"`
	State               *State      `query:"state"`
	Tag                 *text.Name  `query:"tag" doc:"One of its tags."`
	CreatedBy           *uuid.UUID  `query:"created_by"`
	DecidedBy           *uuid.UUID  `query:"decided_by"`
	RelatedDecisionID   *uuid.UUID  `query:"related_decision_id" doc:"Finds the decisions that link to this one."`
	RelatedHypothesisID *text.Exact `query:"related_hypothesis_id"`
	RelatedEvidenceID   *text.Exact `query:"related_evidence_id"`
}
