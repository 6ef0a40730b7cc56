package main

import (
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/platform/pgtest"
)

const (
	secretKey     = "CC_SECRET_KEY=a secret of at least thirty-two bytes"
	adminPassword = "a password of the operator's own"
	shownPassword = `password: (\S+)`
)

func databasePID(t *testing.T, dataDir string) int {
	content, err := os.ReadFile(filepath.Join(dataDir, "postgres", "data", "postmaster.pid"))
	require.NoError(t, err)
	pid, err := strconv.Atoi(strings.Fields(string(content))[0])
	require.NoError(t, err)
	return pid
}

func TestThePrivateDatabaseKeepsItsDataHoweverTheServerEnds(t *testing.T) {
	t.Parallel()
	// The test's directory is closed to other users, as root's home is; and this path is too long for a socket.
	dataDir := filepath.Join(t.TempDir(), strings.Repeat("a long name ", 8))
	sh := newShell(t, "CC_DATA_DIR="+dataDir)
	s := sh.serve()
	token := s.signIn(s.await(shownPassword))
	assert.Contains(t, sh.fails("serve"), "another commandcentral is using the data directory")

	for i, end := range []func(){
		func() { assert.Error(t, s.signal(syscall.SIGKILL)) },
		func() {
			pid := databasePID(t, dataDir)
			require.NoError(t, syscall.Kill(pid, syscall.SIGSTOP)) // so that it cannot shut down cleanly in between
			assert.Error(t, s.signal(syscall.SIGKILL))
			require.NoError(t, syscall.Kill(pid, syscall.SIGKILL))
		},
		func() {
			require.NoError(t, syscall.Kill(databasePID(t, dataDir), syscall.SIGQUIT))
			<-s.ended
			assert.Error(t, s.exit)
			assert.Contains(t, s.printed(), "PostgreSQL stopped")
		},
	} {
		status, _ := s.call(http.MethodPost, "/api/v1/projects", token, `{"name": "Project `+strconv.Itoa(i)+`"}`)
		require.Equal(t, http.StatusCreated, status)
		end()
		s = sh.serve()
		_, projects := s.call(http.MethodGet, "/api/v1/projects", token, "")
		assert.EqualValues(t, i+1, projects.Get("items.#").Int())
		assert.NotContains(t, s.printed(), "password")
	}

	pid := databasePID(t, dataDir)
	require.NoError(t, s.signal(syscall.SIGINT), s.printed())
	assert.ErrorIs(t, syscall.Kill(pid, 0), syscall.ESRCH, "Ctrl-C left the database running")
	for _, name := range []string{".", "secret.key", "postgres"} {
		info, err := os.Stat(filepath.Join(dataDir, name))
		require.NoError(t, err)
		assert.Zero(t, info.Mode().Perm()&0o077, "%s is open to other users", name)
	}
}

// ordinaryUser runs commands as someone other than root, with a home of their own.
func ordinaryUser(t *testing.T) *shell {
	home, err := os.MkdirTemp("", "home-")
	require.NoError(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(home) })
	sh := newShell(t, "HOME="+home)
	if os.Geteuid() == 0 {
		const someone = 65534
		program, err := os.ReadFile(sh.program)
		require.NoError(t, err)
		sh.program, sh.user = filepath.Join(home, "commandcentral"), &syscall.Credential{Uid: someone, Gid: someone}
		// A process that another test forks meanwhile would hold the file open, and running it would fail.
		syscall.ForkLock.RLock()
		defer syscall.ForkLock.RUnlock()
		require.NoError(t, os.WriteFile(sh.program, program, 0o755))
		require.NoError(t, os.Chown(home, someone, someone))
	}
	return sh
}

func TestAnOrdinaryUserServesAndResetsAPasswordWithNoSettings(t *testing.T) {
	t.Parallel()
	sh := ordinaryUser(t)
	s := sh.serve()
	token := s.signIn(s.await(shownPassword))

	for range 10 { // which locks the account
		s.call(http.MethodPost, "/api/v1/auth/login", "", `{"email": "admin@example.com", "password": "forgotten"}`)
	}
	_, password, _ := strings.Cut(strings.TrimSpace(sh.succeeds("user", "reset-password", "ADMIN@example.com")), "password: ")
	status, _ := s.call(http.MethodGet, "/api/v1/me", token, "")
	assert.Equal(t, http.StatusUnauthorized, status)
	s.signIn(password)
	require.NoError(t, s.signal(syscall.SIGTERM))

	assert.Contains(t, sh.fails("user", "reset-password", "nobody@example.com"), "no user has the address")
	out, err := sh.run(adminPassword+"\r\n", "user", "reset-password", "--password-stdin", "admin@example.com")
	require.NoError(t, err, out)
	sh.serve().signIn(adminPassword)
}

func TestAnOutsideDatabaseIsMigratedOnlyWhenAsked(t *testing.T) {
	t.Parallel()
	for name, url := range map[string]string{"owner": pgtest.Empty(t).URL(), "superuser": pgtest.Empty(t).SuperuserURL()} {
		t.Run(name, func(t *testing.T) {
			sh := newShell(t, "CC_DATABASE_URL="+url, secretKey, "CC_ADMIN_PASSWORD="+adminPassword)
			assert.Contains(t, sh.fails("serve"), `run "commandcentral migrate up"`)
			s := sh.serve("--migrate")
			s.signIn(adminPassword)
			assert.NotContains(t, s.printed(), adminPassword)
			assert.Contains(t, sh.with(secretKey+"!").fails("serve"), "CC_SECRET_KEY (--secret-key) is not the secret")
		})
	}
}

func TestMigrateAsksBeforeItDropsAndRecoversFromAFailure(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	sh := newShell(t, "CC_DATABASE_URL="+db.URL(), secretKey)
	latest := pgtest.Values[int](t, db, `SELECT version FROM schema_migrations`)[0]

	assert.Contains(t, sh.fails("migrate", "down", "1"), "nothing was changed")
	assert.Contains(t, sh.fails("migrate", "down", "999", "--yes"), "cannot undo 999")
	assert.NotContains(t, sh.succeeds("migrate", "status"), "pending")
	out, err := sh.run("yes\n", "migrate", "down", "1")
	require.NoError(t, err, out)
	sh.succeeds("migrate", "down", "1", "--yes")
	assert.Equal(t, 2, strings.Count(sh.succeeds("migrate", "status"), "pending"))
	sh.succeeds("migrate", "up")

	db.Exec(t, `UPDATE schema_migrations SET dirty = true`)
	assert.Contains(t, sh.fails("serve", "--migrate"), "migrate force")
	assert.Contains(t, sh.fails("migrate", "force", "999"), "there is no migration 999")
	sh.succeeds("migrate", "force", strconv.Itoa(latest))
	assert.NotContains(t, sh.succeeds("migrate", "status"), "would not start")

	db.Exec(t, `UPDATE schema_migrations SET version = 999`)
	assert.Contains(t, sh.fails("serve", "--migrate"), "upgrade commandcentral")
}

func TestRequestsUnderWayFinishAtShutdown(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	s := newShell(t, "CC_DATABASE_URL="+db.URL(), secretKey, "CC_ADMIN_PASSWORD="+adminPassword, "CC_METRICS_LISTEN=127.0.0.1:0").serve()
	token := s.signIn(adminPassword)
	metrics := &server{t: t, url: "http://" + s.await(`"serving metrics","address":"([^"]+)"`)}
	status, _ := metrics.call(http.MethodGet, "/metrics", "", "")
	assert.Equal(t, http.StatusOK, status)

	holder := db.Connect(t)
	_, err := holder.Exec(t.Context(), `BEGIN; LOCK TABLE tenants`)
	require.NoError(t, err)
	answered := make(chan int, 1)
	go func() {
		status, _ := s.call(http.MethodPost, "/api/v1/tenants", token, `{"name": "Slow", "external_id": "1"}`)
		answered <- status
	}()
	const waiting = `pg_locks WHERE NOT granted AND relation = 'tenants'::regclass`
	require.Eventually(t, func() bool { return db.Count(t, waiting) > 0 }, time.Minute, 10*time.Millisecond)
	require.NoError(t, s.cmd.Process.Signal(syscall.SIGTERM))
	s.await(`"msg":"(stopping)"`)
	_, err = holder.Exec(t.Context(), `COMMIT`)
	require.NoError(t, err)

	assert.Equal(t, http.StatusCreated, <-answered)
	<-s.ended
	assert.NoError(t, s.exit)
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
		out := sh.with(setting).fails("serve")
		assert.Contains(t, out, name)
		assert.NotContains(t, out, "hunter2")
	}
	missing := strings.Replace(pgtest.Empty(t).URL(), "/test_", "/missing_", 1)
	assert.Contains(t, sh.with("CC_DATABASE_URL="+missing).fails("serve"), "CC_SECRET_KEY (--secret-key) is required")
	assert.Contains(t, sh.with("CC_DATABASE_URL="+missing, secretKey).fails("serve"), "CC_DATABASE_URL")
	assert.NoDirExists(t, dataDir)
}

func TestHelpAndVersion(t *testing.T) {
	t.Parallel()
	sh := newShell(t, secretKey)
	assert.Regexp(t, `^commandcentral \S+ \(go`, sh.succeeds("version"))
	assert.Contains(t, sh.succeeds(), "user reset-password")
	help := sh.succeeds("serve", "--help")
	assert.Contains(t, help, "$CC_SECRET_KEY")
	assert.NotContains(t, help, "thirty-two")
}
