package entitystates

import (
	"github.com/google/uuid"

	"commandcentral/internal/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
)

var store = gate.Store[Key, EntityState]{
	Select: `
		SELECT id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		       service, entity_type, entity_id, state_machine, state_machine_id, state_machine_version,
		       workspace_id, project_id, last_transition_from, extra_data
		FROM entity_states`,
	Match: func(query *postgres.Select, key Key) {
		query.Where("service = ? AND entity_type = ? AND entity_id = ?", key.Service, key.EntityType, key.EntityID)
	},
	Workspace: "workspace_id",
	Project:   "project_id",
	Insert:    insert,
	Update:    update,
	Delete:    remove,
	Constraints: postgres.Constraints{
		"entity_states_entity_key": fault.Duplicate("entity_id", "is already registered, in another workspace or project"),
	},
}

func insert(tx *postgres.Tx, e *EntityState) {
	tx.Queue(`
		INSERT INTO entity_states (organization_id, id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		                           service, entity_type, entity_id, state_machine, state_machine_id, state_machine_version,
		                           workspace_id, project_id, extra_data)
		VALUES ($1, $2, 1, $3, $3, $4, $3, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14)`,
		tx.Organization(), e.ID, e.CreatedAt, e.State, e.StateChangedBy,
		e.Service, e.EntityType, e.EntityID, e.StateMachine, e.StateMachineID, e.StateMachineVersion,
		e.WorkspaceID, e.ProjectID, e.ExtraData)
}

func update(tx *postgres.Tx, e *EntityState) {
	tx.QueueOne(`
		UPDATE entity_states
		SET version = $3, updated_at = $4, state = $5, state_changed_at = $6, state_changed_by = $7,
		    last_transition_from = $8, state_machine_version = $9, extra_data = $10
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), e.ID, e.Version, e.UpdatedAt, e.State, e.StateChangedAt, e.StateChangedBy,
		e.LastTransitionFrom, e.StateMachineVersion, e.ExtraData)
}

func remove(tx *postgres.Tx, e *EntityState) {
	tx.QueueOne(`DELETE FROM entity_states WHERE organization_id = $1 AND id = $2`, tx.Organization(), e.ID)
}

func (s Selection) apply(_ *gate.Tx, query *postgres.Select) {
	postgres.Equal(query, "service", s.Service)
	postgres.Equal(query, "entity_type", s.EntityType)
	postgres.Equal(query, "entity_id", s.EntityID)
	postgres.Equal(query, "state", s.State)
	postgres.Equal(query, "state_machine", s.StateMachine)
	postgres.Equal(query, "state_machine_version", s.StateMachineVersion)
	postgres.Equal(query, "workspace_id", s.WorkspaceID)
	postgres.Equal(query, "project_id", s.ProjectID)
}

func (s *Service) countByState(tx *gate.Tx, selection Selection) ([]*StateCount, error) {
	query := s.kind.SelectFrom(tx, `SELECT state, count(*) FROM entity_states`)
	selection.apply(tx, query)
	return postgres.Rows[StateCount](tx, query.Then("GROUP BY state ORDER BY state"))
}

// lockBehind locks the next entities of a machine, after a given id, that are not on a version.
func (s *Service) lockBehind(tx *gate.Tx, machine uuid.UUID, version int64, after uuid.UUID) ([]*EntityState, error) {
	const batch = 500
	return s.kind.All(tx, s.kind.Select(tx).
		Where("state_machine_id = ? AND state_machine_version <> ? AND id > ?", machine, version, after).
		Then("ORDER BY id LIMIT ? FOR NO KEY UPDATE", batch))
}
