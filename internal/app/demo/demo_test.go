package demo_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app"
	"commandcentral/internal/app/apptest"
	"commandcentral/internal/app/demo"
	"commandcentral/internal/platform/pgtest"
)

func TestMain(m *testing.M) { apptest.Main(m) }

func TestTheSampleHasEveryKindOfResourceAndFillsOnlyANewInstallation(t *testing.T) {
	db := pgtest.New(t)
	settings := apptest.Settings(t, db, apptest.NewMailbox(t).Option)
	first, err := demo.Install(t.Context(), settings)
	require.NoError(t, err)
	require.NotNil(t, first)

	server, err := app.Describe()
	require.NoError(t, err)
	made := pgtest.Values[string](t, db,
		`SELECT DISTINCT entity_type FROM audit_entries WHERE success AND entity_type IS NOT NULL`)
	for _, kind := range server.Gate.Kinds() {
		assert.Contains(t, made, kind.Type)
	}
	assert.Equal(t, 1, db.Count(t, `organizations WHERE name LIKE '%sample data%'`))
	assert.Zero(t, db.Count(t, `audit_entries WHERE occurred_at > now()`))
	assert.Zero(t, db.Count(t, `river_job WHERE kind = 'send_mail'`))
	assert.Zero(t, db.Count(t, `audit_unsealed`))
	assert.Zero(t, db.Count(t, `audit_entries WHERE event_name LIKE 'audit.%'`), "the sealer left a notice")

	entries := db.Count(t, "audit_entries")
	first, err = demo.Install(t.Context(), settings)
	require.NoError(t, err)
	assert.Nil(t, first)
	assert.Equal(t, entries, db.Count(t, "audit_entries"))
}
