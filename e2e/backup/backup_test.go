//go:build e2e

// Package backup dumps installations and restores them, with the real pg_dump and pg_restore.
package backup

import (
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/e2e/rig"
	"commandcentral/internal/platform/embedded"
)

// contents sums up each table's rows. The job queue's are left out, since it works whenever a server runs.
func contents(t *testing.T, url string) []string {
	return rig.Values[string](t, url, `
		SELECT tablename || ' ' || query_to_xml(
			format('SELECT count(*), md5(string_agg(t::text, '''' ORDER BY t::text COLLATE "C"))
			FROM %I t', tablename), false, true, '')::text
		FROM pg_tables
		WHERE schemaname = 'public' AND tablename NOT LIKE 'river%'
		ORDER BY 1`)
}

// safeguards lists what keeps organizations apart and the trail as it is, and what the request role may do.
func safeguards(t *testing.T, url, owner string) []string {
	return rig.Values[string](t, url, `
		SELECT concat_ws(' ', relname, relrowsecurity, relforcerowsecurity, pg_get_userbyid(relowner) = $1,
		                 ARRAY(SELECT polname FROM pg_policy WHERE polrelid = c.oid ORDER BY 1),
		                 ARRAY(SELECT tgname FROM pg_trigger WHERE tgrelid = c.oid AND NOT tgisinternal
		                 AND tgenabled = 'O' ORDER BY 1),
		                 ARRAY(SELECT privilege_type FROM aclexplode(relacl) WHERE grantee = ($1 || '_request')::regrole
		                 ORDER BY 1))
		FROM pg_class c
		WHERE relnamespace = 'public'::regnamespace AND relkind = 'r'
		ORDER BY 1`, owner)
}

func TestAnInstallationMovesToAnOutsideDatabaseAndBack(t *testing.T) {
	t.Parallel()
	dataDir, files := t.TempDir(), t.TempDir()
	dump, checkpoint := filepath.Join(files, "cc.dump"), filepath.Join(files, "checkpoint")
	private := rig.NewShell(t, "CC_DATA_DIR="+dataDir)
	server := private.Serve("--demo")
	admin := server.Admin()
	key := admin.Post("/api-keys", `{"name": "Made before the move", "scopes": ["*"]}`).Text("secret")
	before := admin.ReadWhole()
	require.NoError(t, os.WriteFile(checkpoint, []byte(admin.Get("/audit/checkpoint").Body), 0o600))
	protected := safeguards(t, embedded.URL(dataDir), embedded.Superuser)
	server.Stop()

	private.Succeeds("backup", dump)
	secret, err := os.ReadFile(filepath.Join(dataDir, "secret.key"))
	require.NoError(t, err)
	outside, cluster := rig.Restore(t, dump, strings.TrimSpace(string(secret)))
	superuser := cluster.URL(embedded.Superuser)
	assert.Equal(t, contents(t, startPrivate(t, dataDir)), contents(t, superuser))
	assert.Equal(t, protected, safeguards(t, superuser, "restored"))
	assert.Zero(t, cluster.Count(
		`pg_class WHERE relnamespace = 'public'::regnamespace AND relkind = 'r' AND reltuples < 0`),
		"tables without statistics")
	assert.Contains(t, outside.With("CC_SECRET_KEY="+rig.Secret).Fails("serve"), "is not the secret")

	// Sign-ins and keys still work, and all that could be read still can.
	admin.Server = outside.Serve()
	after := admin.ReadWhole()
	assert.Greater(t, len(before), 300)
	for path := range before {
		assert.Contains(t, after, path)
	}
	for _, path := range []string{
		"/projects", "/decisions", "/entity-states", "/incidents", "/documents", "/audit/verifier-key",
	} {
		assert.NotEmpty(t, before[path], path)
		assert.Equal(t, before[path], after[path], path)
	}
	project := rig.Client{
		T: t, Server: admin.Server, Token: key,
	}.Post("/projects", `{"name": "Made after the move"}`).Text("id")
	rig.Await(t, "sealing goes on", func() bool { return cluster.Count("audit_unsealed") == 0 })

	// This time the server runs, and the user is the manual's.
	assert.Contains(t, outside.Fails("backup", dump), "BYPASSRLS", "the owner is bound by row-level security")
	cluster.Exec(documentedRole(t))
	outside.With("CC_DATABASE_URL="+cluster.URL("commandcentral_backup")).Succeeds("backup", dump)
	back := rig.NewShell(t, "CC_DATA_DIR="+t.TempDir(), "CC_SECRET_KEY="+strings.TrimSpace(string(secret)))
	back.Succeeds("restore", dump)
	admin.Server = back.Serve()
	assert.Equal(t, "Made after the move", admin.Get("/projects/"+project).Text("name"))
	assert.Contains(t, back.Succeeds("audit", "verify", "--strict", "--checkpoint", checkpoint), "it has only grown")
}

func startPrivate(t *testing.T, dataDir string) string {
	database, err := embedded.Start(t.Context(), dataDir, slog.Default())
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, database.Stop()) })
	return database.URL()
}

func documentedRole(t *testing.T) string {
	page, err := os.ReadFile(rig.Root + "/docs/backup.md")
	require.NoError(t, err)
	statement := regexp.MustCompile("(?s)```sql\n(.*?)```").FindSubmatch(page)
	require.NotNil(t, statement)
	return string(statement[1])
}

func TestAMistakeLosesNothing(t *testing.T) {
	t.Parallel()
	cluster := rig.NewCluster(t)
	cluster.Provision("source")
	source := rig.NewShell(t, "CC_DATABASE_URL="+cluster.URL(embedded.Superuser), "CC_SECRET_KEY="+rig.Secret)
	admin := source.Serve("--migrate").Admin()
	dump := filepath.Join(source.Dir, "cc.dump")
	source.Succeeds("backup", dump)
	good, err := os.ReadFile(dump)
	require.NoError(t, err)
	info, err := os.Stat(dump)
	require.NoError(t, err)
	assert.Equal(t, os.FileMode(0o600), info.Mode())

	project := admin.Post("/projects", `{"name": "Newer than the dump"}`).Text("id")
	assert.Contains(t, source.Fails("restore", dump), "already holds an installation")
	admin.Get("/projects/" + project)
	assert.Contains(t, source.Fails("backup", source.Dir), "not a plain file")

	cluster.Provision("target")
	target := source.With("CC_DATABASE_URL=" + cluster.URL("target"))
	assert.Contains(t, target.Fails("backup", dump), "holds no installation")
	kept, err := os.ReadFile(dump)
	require.NoError(t, err)
	assert.Equal(t, good, kept, "a backup that failed has touched the last one")
	files, err := os.ReadDir(source.Dir)
	require.NoError(t, err)
	assert.Len(t, files, 1)

	assert.Contains(t, target.Fails("restore", "absent.dump"), "no such file")
	for _, damaged := range [][]byte{good[:len(good)-200], []byte("not a dump"), nil} {
		require.NoError(t, os.WriteFile(dump, damaged, 0o600))
		assert.Contains(t, target.Fails("restore", dump), "nothing was restored")
		assert.Zero(t, cluster.Count(`pg_tables WHERE schemaname = 'public'`))
	}

	// The database is still fit for a good dump, which this time comes through a pipe.
	pipe := source.With("BINARY="+source.Program, "TARGET="+cluster.URL("target"))
	pipe.Program = "sh"
	pipe.Succeeds("-c", `"$BINARY" backup - | "$BINARY" restore --database-url "$TARGET" -`)
	assert.Equal(t, 1, cluster.Count("projects"))
}
