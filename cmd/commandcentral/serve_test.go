package main

import (
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/e2e/rig"
	"commandcentral/internal/platform/pgtest"
)

func TestThePrivateDatabaseKeepsItsDataHoweverTheServerEnds(t *testing.T) {
	t.Parallel()
	// The test's directory is closed to other users, as root's home is; and this path is too long for a socket.
	dataDir := filepath.Join(t.TempDir(), strings.Repeat("a long name ", 8))
	sh := newShell(t, "CC_DATA_DIR="+dataDir)
	s := sh.Serve()
	admin := s.SignIn(rig.AdminEmail, s.FirstPassword())
	assert.Contains(t, sh.Fails("serve"), "another commandcentral is using the data directory")

	for i, end := range []func(){
		func() { s.Kill() },
		func() {
			// As in a power cut, neither gets to notice that the other has gone.
			s.Signal(syscall.SIGSTOP)
			assert.NoError(t, syscall.Kill(rig.DatabasePID(t, dataDir), syscall.SIGKILL))
			s.Kill()
		},
		func() {
			require.NoError(t, syscall.Kill(rig.DatabasePID(t, dataDir), syscall.SIGQUIT))
			assert.Error(t, s.Wait())
			assert.Contains(t, s.Output(), "PostgreSQL stopped")
		},
	} {
		require.Equal(t, http.StatusCreated, admin.Post("/projects", `{"name": "Project `+strconv.Itoa(i)+`"}`).Status)
		end()
		s = sh.Serve()
		admin.Server = s
		assert.Len(t, admin.All("/projects"), i+1)
		assert.NotContains(t, s.Output(), "password")
	}

	pid := rig.DatabasePID(t, dataDir)
	s.Interrupt()
	assert.ErrorIs(t, syscall.Kill(pid, 0), syscall.ESRCH, "Ctrl-C left the database running")
	for _, name := range []string{".", "secret.key", "postgres"} {
		info, err := os.Stat(filepath.Join(dataDir, name))
		require.NoError(t, err)
		assert.Zero(t, info.Mode().Perm()&0o077, "%s is open to other users", name)
	}

	secret := filepath.Join(dataDir, "secret.key")
	require.NoError(t, os.Remove(secret))
	assert.Contains(t, sh.Fails("serve"), "CC_SECRET_KEY (--secret-key) is not set")
	assert.NoFileExists(t, secret, "a new one would pass for the one that is lost")
}

func TestRequestsUnderWayFinishAtShutdown(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	s := newShell(t, "CC_DATABASE_URL="+db.URL(), secretKey, "CC_ADMIN_PASSWORD="+rig.Password,
		"CC_METRICS_LISTEN=127.0.0.1:0").Serve()
	slow := rig.Request{
		Method: http.MethodPost, Path: "/api/v1/tenants", Token: s.Admin().Token,
		Body: `{"name": "Slow", "external_id": "1"}`,
	}
	assert.Contains(t, s.Metrics(), "commandcentral_")

	holder := db.Connect(t)
	_, err := holder.Exec(t.Context(), `BEGIN; LOCK TABLE tenants`)
	require.NoError(t, err)
	answered := make(chan int, 1)
	go func() {
		answer, _ := s.Send(t.Context(), slow) // without an answer, the status is 0
		answered <- answer.Status
	}()
	rig.Await(t, "the request waits", func() bool {
		return db.Count(t, `pg_locks WHERE NOT granted AND relation = 'tenants'::regclass`) > 0
	})
	s.Signal(syscall.SIGTERM)
	s.Printed(`"msg":"(stopping)"`)
	_, err = holder.Exec(t.Context(), `COMMIT`)
	require.NoError(t, err)

	assert.Equal(t, http.StatusCreated, <-answered)
	assert.NoError(t, s.Wait())
}

func TestABadSettingStopsTheStartAndIsNamed(t *testing.T) {
	t.Parallel()
	dataDir := filepath.Join(t.TempDir(), "data")
	sh := newShell(t, "CC_DATA_DIR="+dataDir)
	for _, setting := range []string{
		"CC_LISTEN=8080", "CC_METRICS_LISTEN=localhost:99999", "CC_PUBLIC_URL=example.com", "CC_SECRET_KEY=hunter2",
		"CC_ADMIN_EMAIL=admin", "CC_ADMIN_PASSWORD=hunter2", "CC_RATE_LIMIT=-1", "CC_RATE_LIMIT=many",
		"CC_SMTP_URL=http://user:hunter2@localhost", "CC_CORS_ORIGINS=https://a.example.com,b.example.com",
		"CC_TRUSTED_PROXIES=10.0.0.0/33", "CC_LOG_LEVEL=loud", "CC_LOG_FORMAT=xml", "CC_DATABASE_POOL=0",
		"CC_DATABASE_URL=postgres://user:hunter2@localhost:port/db", "CC_DATA_DIR=/dev/null/data",
	} {
		name, _, _ := strings.Cut(setting, "=")
		out := sh.With(setting).Fails("serve")
		assert.Contains(t, out, name)
		assert.NotContains(t, out, "hunter2")
	}
	missing := strings.Replace(pgtest.Empty(t).URL(), "/test_", "/missing_", 1)
	assert.Contains(t, sh.With("CC_DATABASE_URL="+missing).Fails("serve"), "CC_SECRET_KEY (--secret-key) is required")
	assert.Contains(t, sh.With("CC_DATABASE_URL="+missing, secretKey).Fails("serve"), "CC_DATABASE_URL")
	assert.NoDirExists(t, dataDir)
}
