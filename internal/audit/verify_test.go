package audit_test

import (
	"cmp"
	"fmt"
	"log/slog"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/kernel/ledger"
	"commandcentral/internal/platform/config"
	"commandcentral/internal/platform/embedded"
	"commandcentral/internal/platform/pgtest"
	"commandcentral/internal/platform/postgres"
	"commandcentral/migrations"
)

// sealedLog is the log of the organization "default", with a checkpoint that an auditor has saved.
type sealedLog struct {
	*apptest.Server
	t            *testing.T
	organization string
	leaves       []string
	saved        tlog.Tree
	notices      []string
}

// newSealedLog has 40 entries, in segments that end at 20, 30 and 40.
func newSealedLog(t *testing.T, options ...apptest.Option) *sealedLog {
	s := apptest.New(t, options...)
	l := &sealedLog{Server: s, t: t, organization: s.Owner.OrganizationID()}
	for _, n := range []int{20 - len(s.Owner.All("/audit", "id")), 10, 10} {
		report(s.Owner, n)
		s.Seal()
	}
	l.leaves, l.saved = leavesOf(s.Owner, "/audit"), l.latest()
	return l
}

func (l *sealedLog) latest() tlog.Tree {
	key, err := note.NewVerifier(l.Owner.Get("/audit/verifier-key").Body)
	require.NoError(l.t, err)
	tree, err := ledger.OpenCheckpoint(l.Owner.Get("/audit/checkpoint").Want(http.StatusOK).Body, key)
	require.NoError(l.t, err)
	return tree
}

// alter runs SQL as the superuser, whom no trigger stops. In it, {7} is the id of the entry at position 7.
func (l *sealedLog) alter(sql string) {
	l.t.Helper()
	for position, leaf := range l.leaves {
		sql = strings.ReplaceAll(sql, fmt.Sprintf("{%d}", position), "'"+gjson.Get(leaf, "id").String()+"'::uuid")
	}
	// Whole rows can be put back only once no column is generated.
	const unguard = `SET session_replication_role = replica; ALTER TABLE audit_entries ALTER unfiled_in DROP ` +
		`EXPRESSION IF EXISTS; `
	l.DB.Exec(l.t, unguard+strings.ReplaceAll(sql, "OURS", "organization_id = '"+l.organization+"'"))
}

func (l *sealedLog) verification(saved []tlog.Tree) *ledger.Verification {
	l.notices = nil
	return &ledger.Verification{
		Saved: saved, Progress: func(_, _ int64) {},
		Noticed: func(n ledger.Notice) { l.notices = append(l.notices, n.EventName) },
	}
}

func (l *sealedLog) verify(saved ...tlog.Tree) error {
	logs, err := l.App.AuditLogs(l.t.Context(), "default")
	require.NoError(l.t, err)
	_, err = l.App.VerifyAuditLog(l.t.Context(), logs[0], l.verification(saved))
	return err
}

func (l *sealedLog) verifyExport(leaves []string, saved ...tlog.Tree) error {
	_, err := l.verification(saved).Export(strings.NewReader(strings.Join(leaves, "\n")))
	return err
}

// unplaced is the position of damage that belongs to no one entry.
const unplaced = -1

func wrongAt(t *testing.T, position int64, reason string, err error) {
	t.Helper()
	require.True(t, ledger.IsDamage(err), "it was not found to be damaged: %v", err)
	found := int64(unplaced)
	_, _ = fmt.Sscanf(err.Error(), "position %d:", &found)
	assert.Equal(t, position, found, err)
	assert.ErrorContains(t, err, reason)
}

const (
	// slipIn copies the entry at position 25 under the id just below its own.
	slipIn = `
		CREATE TEMPORARY TABLE forged AS SELECT * FROM audit_entries WHERE id = {25};
		UPDATE forged SET id = (left(id::text, 19) || '0000-000000000000')::uuid;
		INSERT INTO audit_entries SELECT * FROM forged;`
	// startOver leaves every entry to be sealed anew.
	startOver = `
		DELETE FROM audit_segments WHERE OURS; DELETE FROM audit_logs WHERE OURS;
		INSERT INTO audit_unsealed SELECT organization_id, id FROM audit_entries WHERE OURS;`
)

func TestWhatASuperuserAltersFailsVerificationAtItsPosition(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		sql      string
		position int64
		reason   string
	}{
		"edited":               {`UPDATE audit_entries SET success = false WHERE id IN ({25}, {33})`, 25, "changed"},
		"deleted":              {`DELETE FROM audit_entries WHERE id = {25}`, 25, "deleted"},
		"moved to another log": {`UPDATE audit_entries SET organization_id = platform() WHERE id = {25}`, 25, "deleted"},
		"moved in the log": {
			`UPDATE audit_segments SET entry_ids[6] = {26}, entry_ids[7] = {25} WHERE OURS AND stop = 30`, 25, "moved",
		},
		"slipped in": {slipIn, 25, "slipped in"},
		"slipped into the log": {
			slipIn +
				`UPDATE audit_segments SET entry_ids = entry_ids[:5] || (SELECT id FROM forged) || entry_ids[6:] WHERE OURS
					AND stop = 30`,
			25, "slipped in",
		},
		"listed after the end": {
			slipIn + `INSERT INTO audit_segments SELECT organization_id, 40, 41, id, id, ARRAY[id], '' FROM forged`, 40,
			"slipped in",
		},
		"put up for sealing again": {
			`INSERT INTO audit_unsealed SELECT organization_id, id FROM audit_entries WHERE id = {25}`, 40, "more than once",
		},
		"a segment deleted": {`DELETE FROM audit_segments WHERE OURS AND stop = 30`, 20, "taken out"},
		"cut short": {
			`DELETE FROM audit_segments WHERE OURS AND stop = 40; DELETE FROM audit_entries WHERE OURS AND id >= {30};
			 UPDATE audit_logs SET size = 30 WHERE OURS`,
			30, "its checkpoint is for 40",
		},
		"the checkpoint edited": {
			`UPDATE audit_logs SET checkpoint = replace(checkpoint, E'\n40\n', E'\n30\n') WHERE OURS`, unplaced,
			"changed",
		},
		"the checkpoint of another log": {
			`UPDATE audit_logs SET checkpoint = (SELECT checkpoint FROM audit_logs
				WHERE organization_id = platform()) WHERE OURS`,
			unplaced, "not signed",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l := newSealedLog(t)
			require.NoError(t, l.verify(l.saved))
			l.alter(c.sql)
			_ = l.App.Sealer.Seal(t.Context()) // whether it goes on or refuses, it must mend nothing
			wrongAt(t, c.position, c.reason, l.verify())
			for _, path := range []string{
				"/audit/checkpoint", "/audit/proofs/inclusion?position=25", "/audit/proofs/consistency?from=25",
			} {
				assert.Contains(t, []int{http.StatusOK, http.StatusConflict}, l.Owner.Get(path).Status)
			}
		})
	}
}

func TestEveryColumnOfAnEntryIsSealed(t *testing.T) {
	t.Parallel()
	l := newSealedLog(t)
	changes := map[string]string{
		"text": "coalesce(%s || ' ', '')", "uuid": "coalesce(NULL, gen_random_uuid(), %s)", "bigint": "coalesce(%s + 1, 0)",
		"boolean": "NOT %s",
		"json":    "(%s::text || ' ')::json", "timestamp with time zone": "%s + '1 microsecond'",
	}
	// A generated column cannot be written, and follows from the sealed ones.
	columns := pgtest.Values[[]string](t, l.DB,
		`SELECT ARRAY[column_name::text, data_type::text] FROM information_schema.columns
		WHERE table_name = 'audit_entries' AND is_generated = 'NEVER'`)
	require.NotEmpty(t, columns)
	l.alter(`CREATE TABLE kept AS SELECT * FROM audit_entries WHERE id = {25}`)
	for _, column := range columns {
		l.alter(fmt.Sprintf(`UPDATE audit_entries SET %s = %s WHERE id = {25}`, column[0],
			fmt.Sprintf(changes[column[1]], column[0])))
		assert.ErrorContains(t, l.verify(), "position 25", column[0])
		l.alter(`DELETE FROM audit_entries WHERE id = {25}; INSERT INTO audit_entries SELECT * FROM kept`)
		l.alter(`DELETE FROM audit_entries WHERE id <> {25} AND occurred_at = (SELECT occurred_at FROM kept)`)
		require.NoError(t, l.verify(l.saved))
	}
}

func TestTheServerDoesNotSignOverRewrittenHashes(t *testing.T) {
	t.Parallel()
	l := newSealedLog(t)
	other := l.NewOrganization()
	// The superuser edits the last entry, and gives it and the nodes above it their right hashes.
	forged := slices.Clone(l.leaves)
	forged[39] = strings.Replace(forged[39], `"success":true`, `"success":false`, 1)
	var hashes string
	for _, leaves := range []int{1, 2, 4, 8} {
		hashes += fmt.Sprintf("%x", rootOf(t, forged[40-leaves:]))
	}
	l.alter(`UPDATE audit_entries SET success = false WHERE id = {39};
		UPDATE audit_segments SET hashes = overlay(hashes PLACING '\x` + hashes +
		`' FROM length(hashes) - 127) WHERE OURS AND stop = 40`)
	wrongAt(t, unplaced, "do not amount to the signed root", l.verify())

	report(l.Owner, 1)
	for _, server := range []*apptest.Server{l.Server, l.Replica()} {
		assert.True(t, ledger.IsDamage(server.App.Sealer.Seal(t.Context())))
		assert.Equal(t, l.saved, l.latest())
	}
	report(other, 1)
	l.Seal()
	assert.Len(t, leavesOf(other, "/audit"), len(other.All("/audit", "id")), "the other logs go on")
}

func TestALogThatIsRebuiltFailsASavedCheckpointAndSaysSoItself(t *testing.T) {
	t.Parallel()
	t.Run("under a server that remembers it", func(t *testing.T) {
		t.Parallel()
		l := newSealedLog(t)
		l.alter(`UPDATE audit_entries SET success = false WHERE id = {25};` + startOver)
		l.Seal()
		wrongAt(t, 0, "not the one that the checkpoint of size 40 was signed for", l.verify(l.saved))
		require.NoError(t, l.verify())
		assert.Equal(t, []string{"audit.log_rewound"}, l.notices)
		assert.Contains(t, l.Owner.LastEntry("event_name=audit.log_rewound").Text("extra_data.checkpoint"),
			l.saved.Hash.String())
	})
	t.Run("while the servers are down", func(t *testing.T) {
		t.Parallel()
		l := newSealedLog(t)
		l.alter(`DELETE FROM audit_entries WHERE id = {25};` + startOver)
		l.Clock.Advance(5*time.Minute + time.Second)
		l.Replica().Seal()
		wrongAt(t, 0, "not the one", l.verify(l.saved))
		require.NoError(t, l.verifyExport(leavesOf(l.Owner, "/audit"), l.latest()))
		assert.Equal(t, []string{"audit.sealed_late"}, l.notices)
	})
}

func TestALogThatIsCutBackToAnEarlierCheckpointFailsALaterOne(t *testing.T) {
	t.Parallel()
	l := newSealedLog(t)
	l.alter(`CREATE TABLE kept AS SELECT * FROM audit_logs WHERE OURS`)
	report(l.Owner, 5)
	l.Seal()
	later := l.latest()
	require.NoError(t, l.verify(l.saved, later))

	l.alter(`DELETE FROM audit_entries WHERE OURS AND id > {39}; DELETE FROM audit_segments WHERE OURS AND stop > 40;
		DELETE FROM audit_logs WHERE OURS; INSERT INTO audit_logs SELECT * FROM kept`)
	require.NoError(t, l.verify(l.saved))
	wrongAt(t, 40, "cut short", l.verify(l.saved, later))
	report(l.Owner, 10)
	l.Seal()
	wrongAt(t, 40, "not the one", l.verify(l.saved, later))
}

func TestWhatIsDoneToEntriesBeforeTheyAreSealedLeavesANotice(t *testing.T) {
	t.Parallel()
	l := newSealedLog(t)
	report(l.Owner, 1)
	l.alter(`DELETE FROM audit_entries WHERE OURS AND id > {39}`)
	wrongAt(t, 40, "deleted before it was sealed", l.verify())
	l.alter(slipIn + `UPDATE audit_entries SET occurred_at = now() - interval '1 day' WHERE id = (SELECT id FROM forged);
		INSERT INTO audit_unsealed SELECT organization_id, id FROM forged`)
	// What a service reports is never taken for a notice.
	l.Owner.Post("/audit",
		`{"event_name": "a.b", "extra_data": {"event_type":"system_event","event_name":"audit.sealed_late"}}`).
		Want(http.StatusCreated)
	l.Seal()
	require.NoError(t, l.verify(l.saved))
	assert.Equal(t, []string{"audit.entries_lost", "audit.sealed_late"}, l.notices)
}

func TestAnAlteredExportFailsAtItsPosition(t *testing.T) {
	t.Parallel()
	l := newSealedLog(t)
	edited := func(position int) []string {
		leaves := slices.Clone(l.leaves)
		leaves[position] = strings.Replace(leaves[position], `"success":true`, `"success":false`, 1)
		return leaves
	}
	require.NoError(t, l.verifyExport(l.leaves, l.saved))
	wrongAt(t, 0, "line 1 is not as it was sealed", l.verifyExport(edited(0), l.saved))
	wrongAt(t, 25, "line 26 is not as it was sealed", l.verifyExport(edited(25), l.saved))
	wrongAt(t, 0, "or the change is in the last", l.verifyExport(edited(39), l.saved))
	wrongAt(t, 25, "deleted, moved or slipped in", l.verifyExport(slices.Delete(slices.Clone(l.leaves), 25, 26), l.saved))
	wrongAt(t, 25, "deleted, moved or slipped in",
		l.verifyExport(slices.Insert(slices.Clone(l.leaves), 25, l.leaves[3]), l.saved))
	wrongAt(t, 30, "cut short", l.verifyExport(l.leaves[:30], l.saved))
	wrongAt(t, 0, "not a leaf", l.verifyExport(strings.Split(l.Owner.Get("/audit/export?format=csv").Body, "\n"), l.saved))

	// The server's export does not paper over what was done in the database.
	l.alter(`UPDATE audit_entries SET rationale = 'edited' WHERE id = {25}`)
	wrongAt(t, 25, "not as it was sealed", l.verifyExport(leavesOf(l.Owner, "/audit"), l.saved))
	l.alter(`DELETE FROM audit_entries WHERE id = {12}`)
	wrongAt(t, 12, "deleted", l.verifyExport(leavesOf(l.Owner, "/audit"), l.saved))
}

func TestSealingGoesOnAfterARestoreIntoAnotherCluster(t *testing.T) {
	t.Parallel()
	var restored string
	l := newSealedLog(t, func(f *config.Flags) { f.DatabaseURL = cmp.Or(restored, f.DatabaseURL) })
	report(l.Owner, 3) // unsealed in the dump

	binaries, err := embedded.Binaries(t.Context(), 0, slog.Default())
	require.NoError(t, err)
	dir, err := os.MkdirTemp("", "restored-")
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, os.RemoveAll(dir)) })
	cluster, err := embedded.Start(t.Context(), dir, slog.Default(), "fsync=off")
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, cluster.Stop()) })
	restored = cluster.URL()
	dump := filepath.Join(t.TempDir(), "dump")
	for _, command := range [][]string{
		{"pg_dump", "--format=custom", "--file=" + dump, l.DB.SuperuserURL()},
		{"pg_restore", "--no-owner", "--no-acl", "--dbname=" + restored, dump},
	} {
		out, err := exec.CommandContext(t.Context(), filepath.Join(binaries, command[0]), command[1:]...).CombinedOutput()
		require.NoError(t, err, "%s comes with PostgreSQL's client package: %s", command[0], out)
	}
	migrator, err := postgres.NewMigrator(t.Context(), restored, migrations.Files)
	require.NoError(t, err)
	defer migrator.Close()
	require.NoError(t, migrator.Up(t.Context()))

	l.Server = l.Replica()
	report(l.Owner, 4)
	l.Seal()
	assert.NoError(t, l.verify(l.saved))
	assert.EqualValues(t, 47, l.latest().N)
}
