package rig

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// NewPooler starts a PgBouncer in front of the PostgreSQL at a TCP address, and returns its own address.
// mode is "transaction" or "session". It lets users in without a password, and ends with the test.
func NewPooler(t testing.TB, database, mode string, users ...string) string {
	t.Helper()
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		program = "/usr/sbin/pgbouncer"
	}
	Need(t, program, "pgbouncer")
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	address := listener.Addr().(*net.TCPAddr)
	require.NoError(t, listener.Close())

	// Under root it must become another user, who cannot enter a test's own directory.
	dir, err := os.MkdirTemp("", "pooler-")
	require.NoError(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	require.NoError(t, os.Chmod(dir, 0o755))
	var accounts string
	for _, user := range users {
		accounts += fmt.Sprintf("%q \"\"\n", user)
	}
	require.NoError(t, os.WriteFile(filepath.Join(dir, "users"), []byte(accounts), 0o644))
	host, port, _ := strings.Cut(database, ":")
	settings := fmt.Sprintf(`[databases]
* = host=%s port=%s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
auth_type = trust
auth_file = %s/users
pool_mode = %s
max_client_conn = 200
default_pool_size = 20
server_login_retry = 1
idle_transaction_timeout = 35
`, host, port, address.Port, dir, mode)
	// Versions that can keep track of prepared statements would otherwise do so, and older ones do not know the setting.
	if version, _ := exec.CommandContext(t.Context(), program, "--version").Output(); !regexp.MustCompile(
		`PgBouncer 1\.(1\d|20)\.`).Match(version) {
		settings += "max_prepared_statements = 0\n"
	}
	require.NoError(t, os.WriteFile(filepath.Join(dir, "pgbouncer.ini"), []byte(settings), 0o644))

	args := []string{filepath.Join(dir, "pgbouncer.ini")}
	if os.Geteuid() == 0 {
		args = append([]string{"-u", "nobody"}, args...)
	}
	// It outlasts the test's context, so that the servers in front of it can still stop cleanly.
	pooler := exec.CommandContext(context.WithoutCancel(t.Context()), program, args...)
	require.NoError(t, pooler.Start())
	t.Cleanup(func() {
		_ = pooler.Process.Kill() // it may have ended
		_ = pooler.Wait()
	})
	Await(t, "PgBouncer listens", func() bool {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", address.String())
		return err == nil && conn.Close() == nil
	})
	return address.String()
}
