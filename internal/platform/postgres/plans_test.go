package postgres_test

import (
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/platform/pgtest"
	"commandcentral/internal/platform/postgres"
)

func TestAPlanMadeForAnEmptyOrganizationSuitsAFullOne(t *testing.T) {
	t.Parallel()
	test := pgtest.New(t)
	full := uuid.New()
	empty := uuid.New()
	test.Exec(t, `
		CREATE TABLE doors (organization_id uuid, id int, state text, PRIMARY KEY (organization_id, id));
		CALL isolate('doors');
		GRANT ALL ON doors TO PUBLIC;
		INSERT INTO doors SELECT '`+full.String()+`', generate_series(1, 5000), 'open';
		INSERT INTO doors VALUES ('`+empty.String()+`', 1, 'open');
		ANALYZE doors`)
	db, err := postgres.Open(t.Context(), test.URL(), 1)
	require.NoError(t, err)
	defer db.Close()

	const fetched = `SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables WHERE relname = 'doors'`
	shut := postgres.BulkUpdate("organization_id uuid, id int", `
		UPDATE doors d SET state = 'shut' FROM given WHERE d.organization_id = given.organization_id AND d.id = given.id`)
	for _, organization := range []uuid.UUID{empty, full} {
		require.NoError(t, db.Write(t.Context(), organization, func(tx *postgres.Tx) error {
			tx.Queue(`SET LOCAL plan_cache_mode = force_generic_plan`)
			tx.QueueRow(shut, organization, 1)
			rows, err := postgres.Value[int](tx, fetched)
			assert.Positive(t, rows)
			assert.Less(t, rows, 10, "rows read to change one")
			return err
		}))
	}
}
