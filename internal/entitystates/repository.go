package entitystates

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
)

const selectEntities = `
	SELECT id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
	       service, entity_type, entity_id, state_machine, state_machine_id, state_machine_version,
	       workspace_id, project_id, last_transition_from, extra_data, affects
	FROM entity_states`

var store = gate.Store[Key, EntityState]{
	Select: selectEntities,
	Match: func(query *postgres.Select, key Key) {
		query.Where("service = ? AND entity_type = ? AND entity_id = ?", key.Service, key.EntityType, key.EntityID)
	},
	LockInBulk: lock,
	Visibility: gate.Visibility{Workspace: "workspace_id", Project: "project_id", Unfiled: "unfiled_in"},
	Insert:     insert,
	Update:     update,
	Delete:     remove,
	Constraints: postgres.Constraints{
		"entity_states_entity_key": fault.Duplicate("entity_id", "is already registered, in another workspace or project"),
	},
}

var lockEntity = postgres.BulkLookup("organization_id uuid, service text, entity_type text, entity_id text",
	selectEntities+`
	WHERE organization_id = given.organization_id AND service = given.service AND entity_type = given.entity_type
	AND entity_id = given.entity_id
	FOR NO KEY UPDATE`)

func lock(tx *postgres.Tx, key Key) (*EntityState, error) {
	return postgres.Lookup[EntityState](tx, lockEntity, tx.Organization(), string(key.Service), string(key.EntityType),
		string(key.EntityID))
}

func insert(tx *postgres.Tx, e *EntityState) {
	tx.Queue(`
		INSERT INTO entity_states (organization_id, id, version, created_at, updated_at, state, state_changed_at,
		                           state_changed_by, service, entity_type, entity_id, state_machine, state_machine_id,
		                           state_machine_version, workspace_id, project_id, extra_data, affects)
		VALUES ($1, $2, 1, $3, $3, $4, $3, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15)`,
		tx.Organization(), e.ID, e.CreatedAt, e.State, e.StateChangedBy,
		e.Service, e.EntityType, e.EntityID, e.StateMachine, e.StateMachineID, e.StateMachineVersion,
		e.WorkspaceID, e.ProjectID, e.ExtraData, postgres.Array(e.ownAffects()))
}

var updateEntity = postgres.BulkUpdate(`
	organization_id uuid, id uuid, version bigint, updated_at timestamptz, state text, state_changed_at timestamptz,
	state_changed_by uuid,
	last_transition_from text, state_machine_version bigint, extra_data json, affects text[]`, `
	UPDATE entity_states e
	SET version = given.version, updated_at = given.updated_at, state = given.state,
	    state_changed_at = given.state_changed_at, state_changed_by = given.state_changed_by,
	    last_transition_from = given.last_transition_from, state_machine_version = given.state_machine_version,
	    extra_data = given.extra_data, affects = given.affects
	FROM given
	WHERE e.organization_id = given.organization_id AND e.id = given.id`)

func update(tx *postgres.Tx, e *EntityState) {
	tx.QueueRow(updateEntity,
		tx.Organization(), e.ID, e.Version, e.UpdatedAt, string(e.State), e.StateChangedAt, e.StateChangedBy,
		e.LastTransitionFrom, e.StateMachineVersion, e.ExtraData, postgres.Array(e.ownAffects()))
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
	return postgres.Summary[StateCount](tx.SQL, query.Then("GROUP BY state ORDER BY state"))
}

// lockBehind locks the next entities of a machine, after a given id, that are not on a version.
func (s *Service) lockBehind(tx *gate.Tx, machine uuid.UUID, version int64, after uuid.UUID) ([]*EntityState, error) {
	const batch = 500
	return s.kind.All(tx, s.kind.Select(tx).
		Where("state_machine_id = ? AND state_machine_version <> ? AND id > ?", machine, version, after).
		Then("ORDER BY id LIMIT ? FOR NO KEY UPDATE", batch))
}
