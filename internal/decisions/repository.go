package decisions

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

var store = gate.Store[uuid.UUID, Decision]{
	Select: `
		SELECT id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		       workspace_id, project_id, title, question, context, options, selected_option, rationale,
		       related_decision_ids, related_hypothesis_ids, related_evidence_ids, tags, extra_data,
		       created_by, decided_at, decided_by, retired_option_ids
		FROM decisions`,
	Visibility: gate.Visibility{Workspace: "workspace_id", Project: "project_id"},
	Insert:     insert,
	Update:     update,
	Delete:     remove,
}

func insert(tx *postgres.Tx, d *Decision) {
	tx.Queue(`
		INSERT INTO decisions (organization_id, id, version, created_at, updated_at, state, state_changed_at,
		                       state_changed_by, workspace_id, project_id, title, question, context, options, rationale,
		                       related_decision_ids, related_hypothesis_ids, related_evidence_ids, tags, extra_data,
		                       created_by, search)
		VALUES ($1, $2, 1, $3, $3, $4, $3, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $18, $19)`,
		tx.Organization(), d.ID, d.CreatedAt, d.State, d.StateChangedBy,
		d.WorkspaceID, d.ProjectID, d.Title, d.Question, d.Context, postgres.Array(d.Options), d.Rationale,
		postgres.Array(d.RelatedDecisionIDs), postgres.Array(d.RelatedHypothesisIDs), postgres.Array(d.RelatedEvidenceIDs),
		postgres.Array(d.Tags), d.ExtraData, d.CreatedBy, d.searchable())
}

func update(tx *postgres.Tx, d *Decision) {
	tx.QueueOne(`
		UPDATE decisions
		SET version = $3, updated_at = $4, state = $5, state_changed_at = $6, state_changed_by = $7,
		    title = $8, question = $9, context = $10, options = $11, selected_option = $12, rationale = $13,
		    related_decision_ids = $14, related_hypothesis_ids = $15, related_evidence_ids = $16,
		    tags = $17, extra_data = $18, decided_at = $19, decided_by = $20, search = $21, retired_option_ids = $22
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), d.ID, d.Version, d.UpdatedAt, d.State, d.StateChangedAt, d.StateChangedBy,
		d.Title, d.Question, d.Context, postgres.Array(d.Options), d.SelectedOption, d.Rationale,
		postgres.Array(d.RelatedDecisionIDs), postgres.Array(d.RelatedHypothesisIDs), postgres.Array(d.RelatedEvidenceIDs),
		postgres.Array(d.Tags), d.ExtraData, d.DecidedAt, d.DecidedBy, d.searchable(), postgres.Array(d.RetiredOptionIDs))
}

func remove(tx *postgres.Tx, d *Decision) {
	tx.QueueOne(`DELETE FROM decisions WHERE organization_id = $1 AND id = $2`, tx.Organization(), d.ID)
}

func (d *Decision) searchable() string {
	parts := []string{string(d.Title), text.Of(d.Question), text.Of(d.Context), text.Of(d.Rationale)}
	for _, option := range d.Options {
		parts = append(parts, string(option.Label), text.Of(option.Description))
	}
	for _, tag := range d.Tags {
		parts = append(parts, string(tag))
	}
	return text.Searchable(parts...)
}

func (f DecisionFilter) apply(_ *gate.Tx, query *postgres.Select) {
	query.Search(f.Q)
	postgres.Equal(query, "workspace_id", f.WorkspaceID)
	postgres.Equal(query, "project_id", f.ProjectID)
	postgres.Equal(query, "state", f.State)
	postgres.Equal(query, "created_by", f.CreatedBy)
	postgres.Equal(query, "decided_by", f.DecidedBy)
	holding(query, "tags", f.Tag)
	holding(query, "related_decision_ids", f.RelatedDecisionID)
	holding(query, "related_hypothesis_ids", f.RelatedHypothesisID)
	holding(query, "related_evidence_ids", f.RelatedEvidenceID)
}

// holding keeps the rows whose list has the value, if the filter was given.
func holding[T any](query *postgres.Select, column string, value *T) {
	if value != nil {
		query.Where("? = ANY ("+column+")", *value)
	}
}

// lockLinking returns the decisions that link to one and can still be edited.
func (s *Service) lockLinking(tx *gate.Tx, id uuid.UUID) ([]*Decision, error) {
	return s.Kind.LockAll(tx,
		s.Kind.Select(tx).Where("? = ANY (related_decision_ids) AND state IN ('draft', 'active')", id))
}

// findRelated returns those that a decision links to and the caller sees.
func (s *Service) findRelated(tx *gate.Tx, d *Decision) ([]*Decision, error) {
	return s.Kind.All(tx, s.Kind.Select(tx).Where("id = ANY (?)", postgres.Array(d.RelatedDecisionIDs)))
}
