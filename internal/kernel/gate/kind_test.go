package gate_test

import (
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fsm"
	"commandcentral/internal/platform/postgres"
)

type hidden struct{ gate.Meta }

func (*hidden) Label() string { return "" }

func TestAKindCannotLockInBulkWhatItHides(t *testing.T) {
	t.Parallel()
	for _, visibility := range []gate.Visibility{
		{Hide: func(*gate.Tx, *postgres.Select) {}}, {ACL: "id"}, {Service: "service_id"},
	} {
		store := gate.Store[uuid.UUID, hidden]{Visibility: visibility}
		define := func() {
			gate.Define(gate.New(nil, nil, nil), gate.Kind[uuid.UUID, hidden]{Type: "hidden", Store: store})
		}
		assert.NotPanics(t, define)
		store.LockInBulk = func(*postgres.Tx, uuid.UUID) (*hidden, error) { return nil, nil }
		assert.Panics(t, define)
	}
}

func TestAKindWithRequirementsMustSayWhenTheyAreMet(t *testing.T) {
	t.Parallel()
	machine := fsm.Must([]string{"a", "b"}, []fsm.Edge[string]{
		{Name: "go", From: []string{"a"}, To: "b", Requires: []string{"reason"}},
	})
	assert.PanicsWithValue(t, "hidden needs Meets, because an edge of its machine has requirements", func() {
		gate.Define(gate.New(nil, nil, nil), gate.Kind[uuid.UUID, hidden]{Type: "hidden", Machine: machine})
	})
}
