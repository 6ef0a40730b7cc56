package main

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

func TestAuditVerifyChecksTheDatabaseOrAnExport(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	dir := t.TempDir()
	write := func(name, content string) string {
		path := filepath.Join(dir, name)
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		return path
	}
	save := func(name, route string) string { return write(name, s.Owner.Get(route).Want(http.StatusOK).Body) }
	s.Seal()
	earlier, key := save("earlier", "/audit/checkpoint"), save("key", "/audit/verifier-key")
	id := s.Owner.Create("/audit", apptest.JSON{"event_name": "billing.charged"})
	s.Owner.Create("/audit", apptest.JSON{"event_name": "billing.closed"})
	s.Seal()
	position := s.Owner.Get("/audit/proofs/inclusion?entry_id=" + id).Text("position")
	latest, export := save("latest", "/audit/checkpoint"), save("export", "/audit/export")

	offline := newShell(t, "CC_DATA_DIR="+dir)
	online := offline.With("CC_DATABASE_URL="+s.DB.URL(), "CC_SECRET_KEY="+apptest.SecretKey)
	grown := "only grown since the checkpoint of size " + position
	out := online.Succeeds("audit", "verify", "--checkpoint", earlier)
	assert.Contains(t, out, "(platform): ok")
	assert.Contains(t, out, "default: it has "+grown)
	assert.Contains(t, offline.Succeeds("audit", "verify", "--export", export, "--key", key, "--checkpoint", earlier,
		"--checkpoint", latest), grown)
	// Files that have been through another system's editor, and a key that is pasted.
	windows := func(route string) string { return "\ufeff" + strings.ReplaceAll(s.Owner.Get(route).Body, "\n", "\r\n") }
	offline.Given(windows("/audit/export")).Succeeds(
		"audit", "verify", "--export=-", "--key", s.Owner.Get("/audit/verifier-key").Body, "--checkpoint",
		write("crlf", windows("/audit/checkpoint")))
	assert.Contains(t, offline.Succeeds("audit", "verify", "--export", export, "--key", key, "--checkpoint", earlier),
		"not verified: 2")

	platform := save("platform", "/platform/audit/checkpoint")
	for want, got := range map[string]string{
		"needs --checkpoint and --key": offline.Fails("audit", "verify", "--export", export),
		"is not signed by the key": offline.Fails("audit", "verify", "--export", export, "--key", key, "--checkpoint",
			platform),
		"is not a checkpoint": offline.Fails("audit", "verify", "--export", export, "--key", key, "--checkpoint",
			key),
		"does not hold a verifier key": offline.Fails("audit", "verify", "--export", export, "--key", latest, "--checkpoint",
			latest),
		"CC_SECRET_KEY (--secret-key) ": offline.Fails("audit", "verify"),
		"is not the secret":             online.With("CC_SECRET_KEY="+apptest.SecretKey+"!").Fails("audit", "verify"),
		"no organization":               online.Fails("audit", "verify", "--organization", "nobody"),
		"is of no log": online.Fails("audit", "verify", "--organization", "default", "--checkpoint",
			platform),
	} {
		assert.Contains(t, got, want)
	}

	s.Owner.Create("/audit", apptest.JSON{"event_name": "billing.late"})
	s.Clock.Advance(6 * time.Minute)
	s.Seal()
	assert.Contains(t, online.Succeeds("audit", "verify"), "audit.sealed_late")
	assert.Contains(t, online.Fails("audit", "verify", "--strict"), "--strict allows none")

	s.DB.Exec(t, `SET session_replication_role = replica; UPDATE audit_entries SET success = false WHERE id = '`+id+`'`)
	assert.Contains(t, online.Fails("audit", "verify"), "default: FAILED: position "+position+": the entry "+id)
	assert.Contains(t, offline.Fails("audit", "verify", "--export", save("edited", "/audit/export"), "--key", key,
		"--checkpoint", latest),
		"FAILED: position "+position+":")
}
