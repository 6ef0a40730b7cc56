package workflows

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

var taskStore = gate.Store[uuid.UUID, Task]{
	ACL: (*Task).acl,
	Select: `
		SELECT id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		       run_id, workflow, step_id, title, description, assignee_id, requested_by, due_at, comment, result
		FROM tasks`,
	Visibility: gate.Visibility{ACL: "id"},
	Insert:     insertTask,
	Update:     updateTask,
}

func insertTask(tx *postgres.Tx, t *Task) {
	tx.Queue(`
		INSERT INTO tasks (organization_id, id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		                   run_id, workflow, step_id, title, description, assignee_id, requested_by, due_at, result, search)
		VALUES ($1, $2, 1, $3, $3, $4, $3, $5, $6, $7, $8, $9, $10, $11, $12, $13, '{}', $14)`,
		tx.Organization(), t.ID, t.CreatedAt, t.State, t.StateChangedBy,
		t.RunID, t.Workflow, t.StepID, t.Title, t.Description, t.AssigneeID, t.RequestedBy, t.DueAt,
		text.Searchable(string(t.Title), text.Of(t.Description), string(t.Workflow)))
}

func updateTask(tx *postgres.Tx, t *Task) {
	tx.QueueOne(`
		UPDATE tasks
		SET version = $3, updated_at = $4, state = $5, state_changed_at = $6, state_changed_by = $7,
		    assignee_id = $8, comment = $9, result = $10
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), t.ID, t.Version, t.UpdatedAt, t.State, t.StateChangedAt, t.StateChangedBy, t.AssigneeID, t.Comment,
		t.Result)
}

func (f TaskFilter) apply(tx *gate.Tx, query *postgres.Select) {
	query.Where("assignee_id = ?", tx.Caller.ID).Search(f.Q)
	postgres.Equal(query, "state", f.State)
	postgres.Equal(query, "run_id", f.RunID)
}
