package statemachines

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/spelling"
	"commandcentral/internal/platform/text"
)

var store = gate.Store[text.Key, StateMachine]{
	Select: `SELECT id, version, created_at, updated_at, key, initial, states, transitions, affects FROM state_machines`,
	Match:  func(query *postgres.Select, key text.Key) { query.Where("key = ?", key) },
	Insert: insert,
	Update: update,
	Delete: remove,
}

func insert(tx *postgres.Tx, m *StateMachine) {
	tx.Queue(`
		INSERT INTO state_machines (organization_id, id, version, created_at, updated_at, key, initial, states, transitions,
		                            affects)
		VALUES ($1, $2, 1, $3, $3, $4, $5, $6, $7, $8)`,
		tx.Organization(), m.ID, m.CreatedAt, m.Key, m.Initial, m.States, postgres.Array(m.Transitions),
		m.Affects)
	keepVersion(tx, m)
}

func update(tx *postgres.Tx, m *StateMachine) {
	tx.QueueOne(`
		UPDATE state_machines
		SET version = $3, updated_at = $4, initial = $5, states = $6, transitions = $7, affects = $8
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), m.ID, m.Version, m.UpdatedAt, m.Initial, m.States, postgres.Array(m.Transitions),
		m.Affects)
	keepVersion(tx, m)
}

func keepVersion(tx *postgres.Tx, m *StateMachine) {
	tx.Queue(`
		INSERT INTO state_machine_versions (organization_id, state_machine_id, version, initial, states, transitions)
		SELECT organization_id, id, version, initial, states, transitions
		FROM state_machines
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), m.ID)
}

func remove(tx *postgres.Tx, m *StateMachine) {
	tx.QueueOne(`DELETE FROM state_machines WHERE organization_id = $1 AND id = $2`, tx.Organization(), m.ID)
}

func (f StateMachineFilter) apply(_ *gate.Tx, query *postgres.Select) {
	postgres.Equal(query, "key", f.Key)
}

func findVersion(tx *postgres.Tx, id uuid.UUID, version int64) (*Definition, error) {
	return postgres.One[Definition](tx, `
		SELECT initial, states, transitions, NULL::text[] AS affects
		FROM state_machine_versions
		WHERE organization_id = $1 AND state_machine_id = $2 AND version = $3`,
		tx.Organization(), id, version)
}

// findAffected reads what each machine affects, if it has ever affected anything.
func findAffected(tx *gate.Tx) (map[uuid.UUID][]text.Slug, error) {
	type row struct {
		ID      uuid.UUID
		Affects []text.Slug
	}
	rows, err := postgres.All[row](tx.SQL,
		`SELECT id, affects FROM state_machines WHERE organization_id = $1 AND affects IS NOT NULL`, tx.Organization())
	affected := map[uuid.UUID][]text.Slug{}
	for _, machine := range rows {
		affected[machine.ID] = machine.Affects
	}
	return affected, err
}

// findNaming lists the keys of the machines whose latest versions have an edge that names a control.
func findNaming(tx *gate.Tx, control string) ([]string, error) {
	return postgres.Values[string](tx.SQL, `
		SELECT DISTINCT key FROM state_machines, json_array_elements(transitions) AS edge
		WHERE organization_id = $1 AND edge ->> 'control' = $2
		ORDER BY 1`,
		tx.Organization(), control)
}

// declareMoves names the moves and the states of entities. Every version counts, since an entity keeps the one that it
// has.
func declareMoves(tx *gate.Tx, v *spelling.Vocabulary) error {
	moves, err := postgres.Values[string](tx.SQL, `
		SELECT DISTINCT 'entity_state.' || (edge ->> 'name')
		FROM state_machine_versions, json_array_elements(transitions) AS edge
		WHERE organization_id = $1 AND edge ->> 'name' IS NOT NULL
		ORDER BY 1`,
		tx.Organization())
	if err != nil {
		return err
	}
	v.Actions = append(v.Actions, moves...)
	v.States["entity_state"], err = postgres.Values[string](tx.SQL, `
		SELECT DISTINCT json_array_elements_text(states) FROM state_machine_versions WHERE organization_id = $1 ORDER BY 1`,
		tx.Organization())
	return err
}
