package wakeup_test

import (
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/platform/pgtest"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/wakeup"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

const (
	runs  wakeup.Kind = "workflow_run"
	pages wakeup.Kind = "page"
)

var noon = time.Date(2027, 1, 4, 12, 0, 0, 0, time.UTC)

// open returns a function that runs a transaction in one organization.
func open(t *testing.T) func(func(*postgres.Tx)) {
	db, err := postgres.Open(t.Context(), pgtest.New(t).URL(), 2)
	require.NoError(t, err)
	t.Cleanup(db.Close)
	organization := uuid.New()
	return func(fn func(*postgres.Tx)) {
		require.NoError(t, db.Write(t.Context(), organization, func(tx *postgres.Tx) error {
			fn(tx)
			return nil
		}))
	}
}

func claim(t *testing.T, tx *postgres.Tx, kind wakeup.Kind, now time.Time, most int) []uuid.UUID {
	claimed, err := kind.Claim(tx, now, now.Add(time.Minute), most)
	require.NoError(t, err)
	return claimed
}

func TestAClaimThatIsNotFinishedComesDueAgain(t *testing.T) {
	t.Parallel()
	write, subject := open(t), uuid.New()
	write(func(tx *postgres.Tx) { runs.Add(tx, subject, noon) })
	write(func(tx *postgres.Tx) {
		assert.Empty(t, claim(t, tx, runs, noon.Add(-time.Second), 10))
		assert.Empty(t, claim(t, tx, pages, noon, 10))
		assert.Equal(t, []uuid.UUID{subject}, claim(t, tx, runs, noon, 10))
		assert.Empty(t, claim(t, tx, runs, noon.Add(59*time.Second), 10))
		assert.Equal(t, []uuid.UUID{subject}, claim(t, tx, runs, noon.Add(time.Minute), 10))
	})
}

func TestEachKindHasItsOwnLimitOnClaims(t *testing.T) {
	t.Parallel()
	open(t)(func(tx *postgres.Tx) {
		for range 3 {
			runs.Add(tx, uuid.New(), noon)
			pages.Add(tx, uuid.New(), noon)
		}
		assert.Len(t, claim(t, tx, runs, noon, 2), 2)
		assert.Empty(t, claim(t, tx, runs, noon, 2))
		assert.Len(t, claim(t, tx, pages, noon, 2), 2)
	})
}

func TestAWakeUpThatArrivesDuringTheWorkStays(t *testing.T) {
	t.Parallel()
	subject := uuid.New()
	open(t)(func(tx *postgres.Tx) {
		runs.Add(tx, subject, noon)
		seen, err := runs.Pending(tx, subject)
		require.NoError(t, err)
		runs.Add(tx, subject, noon)
		runs.Remove(tx, subject, seen)
		due, err := runs.Due(tx, noon)
		require.NoError(t, err)
		assert.Equal(t, []*wakeup.Subject{{OrganizationID: tx.Organization(), ID: subject}}, due)

		runs.Clear(tx, subject)
		assert.Empty(t, claim(t, tx, runs, noon, 10))
	})
}

func TestAReplicaOfTheFirstReleaseSharesTheWakeUpsOfRunsAndSeesNoOthers(t *testing.T) {
	t.Parallel()
	old, recent := uuid.New(), uuid.New()
	open(t)(func(tx *postgres.Tx) {
		pages.Add(tx, uuid.New(), noon)
		runs.Add(tx, recent, noon)
		claimed, err := postgres.Values[uuid.UUID](tx, `
			WITH due AS MATERIALIZED (SELECT run_id, id FROM workflow_wakeups FOR UPDATE SKIP LOCKED),
			claim AS (
				UPDATE workflow_wakeups SET claimed = true, due_at = 'infinity'
				WHERE (run_id, id) IN (SELECT run_id, id FROM due))
			SELECT run_id FROM due`)
		require.NoError(t, err)
		assert.Equal(t, []uuid.UUID{recent}, claimed)

		tx.Queue(`INSERT INTO workflow_wakeups (organization_id, run_id, due_at) VALUES ($1, $2, $3)`,
			tx.Organization(), old, noon)
		assert.Equal(t, []uuid.UUID{old}, claim(t, tx, runs, noon, 10))
	})
}
