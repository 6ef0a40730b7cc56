package migrations_test

import (
	"fmt"
	"io/fs"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/platform/pgtest"
	"commandcentral/internal/platform/postgres"
	"commandcentral/migrations"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func migrator(t *testing.T, url string) *postgres.Migrator {
	m, err := postgres.NewMigrator(t.Context(), url, migrations.Files)
	require.NoError(t, err)
	t.Cleanup(m.Close)
	return m
}

// objects describes everything in the schema but golang-migrate's own table.
func objects(t *testing.T, db pgtest.Database) []string {
	return pgtest.Values[string](t, db, `
		SELECT description FROM (
			SELECT concat_ws(' ', table_name, column_name, data_type, is_nullable) FROM information_schema.columns
			WHERE table_schema = 'public'
			UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
			UNION ALL SELECT concat_ws(' ', tablename, policyname, qual) FROM pg_policies
			UNION ALL SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal
			UNION ALL SELECT conrelid::regclass || pg_get_constraintdef(oid) FROM pg_constraint
			WHERE connamespace = 'public'::regnamespace
			UNION ALL SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace
			UNION ALL SELECT proname FROM pg_proc WHERE pronamespace = 'public'::regnamespace
		) o (description)
		WHERE description NOT LIKE '%schema_migrations%'
		ORDER BY 1`)
}

func TestEveryMigrationGoesUpDownAndUpAgain(t *testing.T) {
	t.Parallel()
	db, ctx := pgtest.Empty(t), t.Context()
	m := migrator(t, db.URL())
	require.NoError(t, m.Up(ctx))
	whole := objects(t, db)
	schema, err := m.Status(ctx)
	require.NoError(t, err)
	require.NoError(t, schema.Check())

	before := whole
	for _, migration := range slices.Backward(schema.Migrations) {
		require.NoError(t, m.Down(ctx, 1), migration.Name)
		after := objects(t, db)
		assert.NotEqual(t, before, after, "undoing %s changed nothing", migration.Name)
		before = after
	}
	assert.Empty(t, before)
	require.NoError(t, m.Up(ctx))
	assert.Equal(t, whole, objects(t, db))
}

func TestRequestsAreConfinedWhateverTheURLsUserIs(t *testing.T) {
	t.Parallel()
	owned, super := pgtest.Empty(t), pgtest.Empty(t)
	for _, url := range []string{owned.URL(), super.SuperuserURL()} {
		replicas := []*postgres.Migrator{migrator(t, url), migrator(t, url)}
		var together sync.WaitGroup
		for _, m := range replicas {
			together.Go(func() { assert.NoError(t, m.Up(t.Context())) })
		}
		together.Wait()

		db, err := postgres.Open(t.Context(), url, 1)
		require.NoError(t, err)
		assert.NoError(t, db.Read(t.Context(), postgres.Platform, func(tx *postgres.Tx) error {
			privileged, err := postgres.Value[bool](tx, `
				SELECT rolsuper OR rolbypassrls OR EXISTS (SELECT FROM pg_class WHERE relowner = r.oid)
				FROM pg_roles r WHERE rolname = current_user`)
			assert.False(t, privileged)
			return err
		}))
		db.Close()
	}
}

func TestARequestRoleThatCanBypassSecurityIsRefused(t *testing.T) {
	t.Parallel()
	db := pgtest.Empty(t)
	db.Exec(t, `CREATE ROLE careless LOGIN CREATEROLE; ALTER DATABASE `+string(db)+` OWNER TO careless`)
	require.NoError(t, migrator(t, db.URLAs("careless")).Up(t.Context()))
	db.Exec(t, `ALTER ROLE careless_request BYPASSRLS`)
	_, err := postgres.Open(t.Context(), db.URLAs("careless"), 1)
	assert.ErrorContains(t, err, "can get around row-level security")
}

func TestAUserWhoCannotCreateRolesIsToldSo(t *testing.T) {
	t.Parallel()
	db := pgtest.Empty(t)
	db.Exec(t, `CREATE ROLE meek LOGIN; ALTER DATABASE `+string(db)+` OWNER TO meek`)
	m := migrator(t, db.URLAs("meek"))
	assert.ErrorContains(t, m.Up(t.Context()), "CREATEROLE")

	// An administrator can make the role instead.
	db.Exec(t, `CREATE ROLE meek_request; GRANT meek_request TO meek`)
	assert.NoError(t, m.Up(t.Context()))
}

func TestATableThatWasMigratedButNotGrantedStopsTheStart(t *testing.T) {
	t.Parallel()
	db := pgtest.Empty(t)
	m := migrator(t, db.URL())
	require.NoError(t, m.Up(t.Context()))
	db.Exec(t, `UPDATE pg_class SET relacl = NULL WHERE relname = 'tasks'`)
	_, err := postgres.Open(t.Context(), db.URL(), 1)
	require.ErrorContains(t, err, `run "commandcentral migrate up"`)

	require.NoError(t, m.Up(t.Context()))
	mended, err := postgres.Open(t.Context(), db.URL(), 1)
	require.NoError(t, err)
	mended.Close()
}

func TestADirtyVersionOfTheFirstReleaseIsRecoveredFrom(t *testing.T) {
	t.Parallel()
	whole := objects(t, pgtest.New(t))
	// Each is a version that the schema really has, and the one that a killed process left marked.
	for _, c := range [][2]int{
		{0, 1}, {1, 1}, {1, -1}, {18, 19}, {19, 19}, {20, 19}, {28, 28}, {29, 28}, {30, 31}, {31, 31},
	} {
		db := pgtest.New(t)
		m := migrator(t, db.URL())
		schema, err := m.Status(t.Context())
		require.NoError(t, err)
		require.NoError(t, m.Down(t.Context(), int(schema.Latest())-c[0]))
		db.Exec(t, fmt.Sprintf(`DELETE FROM schema_migrations; INSERT INTO schema_migrations VALUES (%d, true)`, c[1]))

		require.NoError(t, m.Up(t.Context()), c)
		assert.Equal(t, whole, objects(t, db), c)
	}
}

// Recovering counts on this.
func TestEveryMigrationOfTheFirstReleaseFailsIfItHasRunBefore(t *testing.T) {
	t.Parallel()
	conn := pgtest.Empty(t).Connect(t)
	names, err := fs.Glob(migrations.Files, "*.up.sql")
	require.NoError(t, err)
	for _, name := range names[:31] {
		sql, err := fs.ReadFile(migrations.Files, name)
		require.NoError(t, err)
		_, err = conn.Exec(t.Context(), string(sql))
		require.NoError(t, err, name)
		_, err = conn.Exec(t.Context(), string(sql))
		assert.ErrorContains(t, err, "already exists", name)
	}
}

func TestTheWakeUpsMigrateWhileARunIsBeingStarted(t *testing.T) {
	t.Parallel()
	db, ctx := pgtest.Empty(t), t.Context()
	m := migrator(t, db.URL())
	require.NoError(t, m.Up(ctx))
	schema, err := m.Status(ctx)
	require.NoError(t, err)
	const beforeWakeups = 32
	require.NoError(t, m.Down(ctx, len(schema.Migrations)-beforeWakeups))

	server := db.Connect(t)
	_, err = server.Exec(ctx, `BEGIN; LOCK workflow_runs IN ROW EXCLUSIVE MODE`)
	require.NoError(t, err)
	migrated := make(chan error)
	go func() { migrated <- m.Up(ctx) }()
	require.Eventually(t, func() bool {
		return db.Count(t, `pg_locks WHERE relation = 'workflow_runs'::regclass AND NOT granted`) > 0
	}, time.Minute, 5*time.Millisecond)

	// With NOWAIT this fails if the migration holds the table, which is where the deadlock would begin.
	_, err = server.Exec(ctx, `LOCK workflow_wakeups IN ROW EXCLUSIVE MODE NOWAIT; COMMIT`)
	assert.NoError(t, err)
	assert.NoError(t, <-migrated)
}
