package workflows

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/workflows/definition"
)

var workflowStore = gate.Store[text.Key, Workflow]{
	Select: `SELECT id, version, created_at, updated_at, key, description, steps, input_fields FROM workflows`,
	Match:  func(query *postgres.Select, key text.Key) { query.Where("key = ?", key) },
	Insert: insertWorkflow,
	Update: updateWorkflow,
	Delete: removeWorkflow,
}

func insertWorkflow(tx *postgres.Tx, w *Workflow) {
	tx.Queue(`
		INSERT INTO workflows (organization_id, id, version, created_at, updated_at, key, description, steps,
		                       input_fields, children, search)
		VALUES ($1, $2, 1, $3, $3, $4, $5, $6, $7, $8, $9)`,
		tx.Organization(), w.ID, w.CreatedAt, w.Key, w.Description, w.Steps,
		postgres.Array(w.InputFields), postgres.Array(w.Children()), w.searchable())
	keepVersion(tx, w)
}

func updateWorkflow(tx *postgres.Tx, w *Workflow) {
	tx.QueueOne(`
		UPDATE workflows
		SET version = $3, updated_at = $4, description = $5, steps = $6, input_fields = $7, children = $8, search = $9
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), w.ID, w.Version, w.UpdatedAt, w.Description, w.Steps,
		postgres.Array(w.InputFields), postgres.Array(w.Children()), w.searchable())
	keepVersion(tx, w)
}

func keepVersion(tx *postgres.Tx, w *Workflow) {
	tx.Queue(`
		INSERT INTO workflow_versions (organization_id, workflow_id, version, steps)
		SELECT organization_id, id, version, steps FROM workflows WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), w.ID)
}

func removeWorkflow(tx *postgres.Tx, w *Workflow) {
	tx.QueueOne(`DELETE FROM workflows WHERE organization_id = $1 AND id = $2`, tx.Organization(), w.ID)
}

func (w *Workflow) searchable() string { return text.Searchable(string(w.Key), text.Of(w.Description)) }

func (f WorkflowFilter) apply(_ *gate.Tx, query *postgres.Select) {
	query.Search(f.Q)
	postgres.Equal(query, "key", f.Key)
}

// lockWorkflows has an organization's definitions change one at a time, so two cannot each close half of a cycle.
func lockWorkflows(tx *postgres.Tx) { tx.Lock("workflows", tx.Organization().String()) }

// childrenByKey has the workflows that run others.
func childrenByKey(tx *postgres.Tx) (map[text.Key][]text.Key, error) {
	type parent struct {
		Key      text.Key
		Children []text.Key
	}
	parents, err := postgres.All[parent](tx,
		`SELECT key, children FROM workflows WHERE organization_id = $1 AND children <> '{}'`, tx.Organization())
	children := make(map[text.Key][]text.Key, len(parents))
	for _, p := range parents {
		children[p.Key] = p.Children
	}
	return children, err
}

func findSteps(tx *postgres.Tx, workflow uuid.UUID, version int64) ([]definition.Step, error) {
	return postgres.Value[[]definition.Step](tx, `
		SELECT steps FROM workflow_versions WHERE organization_id = $1 AND workflow_id = $2 AND version = $3`,
		tx.Organization(), workflow, version)
}
