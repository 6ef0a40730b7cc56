package app_test

import (
	"fmt"
	"testing"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/platform/pgtest"
	"commandcentral/internal/platform/postgres"
)

// globalTables hold nothing of any organization. A table that is not listed here must be isolated.
var globalTables = []string{
	"schema_migrations", "installation", "revisions",
	"users", "sessions", "refresh_tokens", "password_resets", "throttles",
	"factors", "factor_enrolments", "factor_challenges", "totp_steps", "recovery_codes",
}

const tenantTables = `
	SELECT oid, relname FROM pg_class
	WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p')
	  AND relname <> ALL ($1) AND relname NOT LIKE 'river\_%'`

func TestEveryTenantTableHasForcedRowLevelSecurity(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	const unprotected = `
		SELECT t.relname FROM (` + tenantTables + `) t JOIN pg_class c USING (oid)
		WHERE NOT (c.relrowsecurity AND c.relforcerowsecurity
		           AND EXISTS (SELECT FROM pg_policy WHERE polrelid = c.oid AND polname = 'isolation'))`
	assert.Empty(t, pgtest.Values[string](t, db, unprotected, globalTables))

	db.Exec(t, `CREATE TABLE forgotten (organization_id uuid)`)
	assert.Equal(t, []string{"forgotten"}, pgtest.Values[string](t, db, unprotected, globalTables))
}

func TestViewsDoNotGoRoundRowLevelSecurity(t *testing.T) {
	t.Parallel()
	assert.Empty(t, pgtest.Values[string](t, pgtest.New(t), `
		SELECT relname FROM pg_class
		WHERE relnamespace = 'public'::regnamespace AND relkind IN ('v', 'm')
		  AND NOT coalesce(reloptions @> '{security_invoker=true}', false)
		UNION ALL
		SELECT proname FROM pg_proc WHERE pronamespace = 'public'::regnamespace AND prosecdef`))
}

// Unique indexes and foreign keys ignore row-level security, so they must not reach across organizations themselves.
func TestKeysOfTenantTablesStartWithTheOrganization(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	global := []string{
		"organizations_pkey", "organizations_slug_key",
		"api_keys_secret_hash_key", "invitations_token_hash_key",
	}
	assert.ElementsMatch(t, global, pgtest.Values[string](t, db, `
		SELECT i.indexrelid::regclass::text
		FROM (`+tenantTables+`) t
		JOIN pg_index i ON i.indrelid = t.oid AND i.indisunique
		LEFT JOIN pg_attribute a ON a.attrelid = t.oid AND a.attnum = i.indkey[0]
		WHERE a.attname IS DISTINCT FROM 'organization_id'`, globalTables))
	assert.Empty(t, pgtest.Values[string](t, db, `
		SELECT k.conname
		FROM (`+tenantTables+`) t
		JOIN pg_constraint k ON k.confrelid = t.oid AND k.contype = 'f'
		JOIN pg_attribute a ON a.attrelid = k.conrelid AND a.attnum = k.conkey[1]
		WHERE a.attname <> 'organization_id'`, globalTables))
}

func TestEveryWayAcrossOrganizationsIsListed(t *testing.T) {
	t.Parallel()
	assert.ElementsMatch(t, postgres.Crossings, pgtest.Values[postgres.Crossing](t, pgtest.New(t),
		`SELECT DISTINCT polname::text FROM pg_policy WHERE polname <> 'isolation'`))
}

func TestQueriesWithoutAFilterSeeOneOrganizationOrNothing(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	for _, owner := range []*apptest.Client{s.Owner, s.NewOrganization()} {
		w := &world{Server: s, t: t, owner: owner, reader: owner.NewMember("read_only")}
		w.project()
		w.machine()
		w.entity()
		w.tenant()
		w.apiKey()
	}
	ours := uuid.MustParse(s.Owner.OrganizationID())
	tables := pgtest.Values[string](t, s.DB, `SELECT relname FROM (`+tenantTables+`) t`, globalTables)

	// One connection, so that each query follows one that did set an organization.
	db, err := postgres.Open(t.Context(), s.DB.URL(), 1)
	require.NoError(t, err)
	defer db.Close()
	for _, table := range tables {
		column := "organization_id"
		if table == "organizations" {
			column = "id"
		}
		require.NoError(t, db.Read(t.Context(), ours, func(tx *postgres.Tx) error {
			seen, err := postgres.Value[int](tx, `SELECT count(*) FROM `+table)
			assert.Equal(t, s.DB.Count(t, fmt.Sprintf(`%s WHERE %s = $1`, table, column), ours), seen, table)
			return err
		}))
		require.NoError(t, db.Unscoped(t.Context(), `SELECT FROM `+table, nil, func(rows pgx.Rows) error {
			assert.False(t, rows.Next(), "%s shows rows with no organization set", table)
			return nil
		}))
	}

	err = db.Write(t.Context(), uuid.New(), func(tx *postgres.Tx) error {
		tx.Queue(`INSERT INTO workspaces VALUES ($1, gen_random_uuid(), 1, now(), now(), 'x', 'x', '')`, ours)
		return nil
	})
	assert.ErrorContains(t, err, "row-level security")
}

func TestAuditEntriesCannotBeAlteredByAnyone(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	entries := s.DB.Count(t, "audit_entries")
	for _, role := range []string{"NONE", pgtest.Owner, pgtest.Owner + "_request"} {
		conn := s.DB.Connect(t)
		_, err := conn.Exec(t.Context(), `SET ROLE `+role+`; SET cc.organization = '`+s.Owner.OrganizationID()+`'`)
		require.NoError(t, err)
		for _, sql := range []string{
			`UPDATE audit_entries SET success = false`, `DELETE FROM audit_entries`, `TRUNCATE audit_entries`,
		} {
			_, err := conn.Exec(t.Context(), sql)
			assert.ErrorContains(t, err, "SQLSTATE 42501", "%s as %s", sql, role)
		}
	}
	assert.Equal(t, entries, s.DB.Count(t, "audit_entries"))
}
