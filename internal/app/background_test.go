package app_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

func TestWhatHasExpiredIsClearedAndItsEntriesStay(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	key := s.Owner.NewKey("*")
	invite := func() {
		key.Create("/invitations", JSON{"email": apptest.Unique("a") + "@example.com", "role": "member"})
	}
	invite()
	key.With("Idempotency-Key", "old").Create("/projects", JSON{"name": "Old"})
	s.DB.Exec(t, `
		INSERT INTO idempotency_records
		SELECT organization_id, n, fingerprint, authority, answer, expires_at
		FROM idempotency_records, generate_series(1, 2500) n`)
	s.Clock.Advance(70 * 24 * time.Hour)
	invite()
	key.With("Idempotency-Key", "new").Create("/projects", JSON{"name": "New"})

	require.NoError(t, s.App.Sweep(t.Context()))
	for table, left := range map[string]int{
		"invitations": 1, "idempotency_records": 1, "sessions": 0, "refresh_tokens": 0,
	} {
		assert.Equal(t, left, s.DB.Count(t, table), table)
	}
	assert.Len(t, key.All("/audit?event_name=invitation.created", "id"), 2)
}

func TestATableThatHasGrownIsAnalyzedWithoutWaitingForAutovacuum(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.DB.Exec(t, `
		ALTER TABLE throttles SET (autovacuum_enabled = false);
		INSERT INTO throttles SELECT int4send(n), 1, 'infinity' FROM generate_series(1, 1000) n`)
	s.RunBackground()
	assert.Eventually(t, func() bool {
		return s.DB.Count(t, `pg_class WHERE relname = 'throttles' AND reltuples >= 1000`) == 1
	},
		time.Minute, 100*time.Millisecond)
}
