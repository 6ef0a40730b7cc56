package documents

import (
	"fmt"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

var store = gate.Store[uuid.UUID, Document]{
	ACL: (*Document).acl,
	Select: `
		SELECT id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		       workspace_id, project_id, title, tags, metadata, owner_id, readers, editors,
		       decision_ids, incident_ids, policy_ids, content
		FROM documents`,
	Visibility: gate.Visibility{Workspace: "workspace_id", Project: "project_id", ACL: "id"},
	Insert:     insert,
	Update:     update,
	Delete:     remove,
}

func insert(tx *postgres.Tx, d *Document) {
	tx.Queue(`
		INSERT INTO documents (organization_id, id, version, created_at, updated_at, state, state_changed_at,
		                       state_changed_by, workspace_id, project_id, title, tags, metadata, owner_id, readers,
		                       editors, decision_ids, incident_ids, policy_ids, search)
		VALUES ($1, $2, 1, $3, $3, $4, $3, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17)`,
		tx.Organization(), d.ID, d.CreatedAt, d.State, d.StateChangedBy,
		d.WorkspaceID, d.ProjectID, d.Title, postgres.Array(d.Tags), d.Metadata, d.OwnerID, d.Readers, d.Editors,
		postgres.Array(d.DecisionIDs), postgres.Array(d.IncidentIDs), postgres.Array(d.PolicyIDs), d.searchable())
	saveMarks(tx, d)
}

func update(tx *postgres.Tx, d *Document) {
	tx.QueueOne(`
		UPDATE documents
		SET version = $3, updated_at = $4, state = $5, state_changed_at = $6, state_changed_by = $7,
		    title = $8, tags = $9, metadata = $10, owner_id = $11, readers = $12, editors = $13,
		    decision_ids = $14, incident_ids = $15, policy_ids = $16, content = $17, search = $18
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), d.ID, d.Version, d.UpdatedAt, d.State, d.StateChangedAt, d.StateChangedBy,
		d.Title, postgres.Array(d.Tags), d.Metadata, d.OwnerID, d.Readers, d.Editors,
		postgres.Array(d.DecisionIDs), postgres.Array(d.IncidentIDs), postgres.Array(d.PolicyIDs), d.Content, d.searchable())
	saveMarks(tx, d)
}

func remove(tx *postgres.Tx, d *Document) {
	tx.QueueOne(`DELETE FROM documents WHERE organization_id = $1 AND id = $2`, tx.Organization(), d.ID)
}

func (d *Document) searchable() string {
	parts := []string{string(d.Title)}
	if d.Content != nil {
		parts = append(parts, text.Of(d.Content.Filename))
	}
	for _, tag := range d.Tags {
		parts = append(parts, string(tag))
	}
	return text.Searchable(parts...)
}

// A mark is a tag, or the id of what a document links to, after the name of its filter.
func mark(filter string, value any) string { return fmt.Sprint(filter, ":", value) }

func saveMarks(tx *postgres.Tx, d *Document) {
	marks := []string{}
	for _, tag := range d.Tags {
		marks = append(marks, mark("tag", tag))
	}
	for filter, linked := range map[string][]uuid.UUID{
		"decision": d.DecisionIDs, "incident": d.IncidentIDs, "policy": d.PolicyIDs,
	} {
		for _, id := range linked {
			marks = append(marks, mark(filter, id))
		}
	}
	tx.Queue(`DELETE FROM document_marks WHERE organization_id = $1 AND document_id = $2 AND mark <> ALL ($3)`,
		tx.Organization(), d.ID, marks)
	tx.Queue(`
		INSERT INTO document_marks (organization_id, document_id, mark) SELECT $1, $2, unnest($3::text[])
		ON CONFLICT DO NOTHING`,
		tx.Organization(), d.ID, marks)
}

func (f DocumentFilter) apply(tx *gate.Tx, query *postgres.Select) {
	query.Search(f.Q)
	postgres.Equal(query, "workspace_id", f.WorkspaceID)
	postgres.Equal(query, "project_id", f.ProjectID)
	postgres.Equal(query, "state", f.State)
	postgres.Equal(query, "owner_id", f.OwnerID)
	marked(tx, query, f.Request, "tag", f.Tag)
	marked(tx, query, f.Request, "decision", f.DecisionID)
	marked(tx, query, f.Request, "incident", f.IncidentID)
	marked(tx, query, f.Request, "policy", f.PolicyID)
}

func marked[T any](tx *gate.Tx, query *postgres.Select, r page.Request, filter string, value *T) {
	if value != nil {
		query.Linked(tx.SQL, r, "document_marks", "document_id", "mark = ?", mark(filter, *value))
	}
}
