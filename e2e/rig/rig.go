// Package rig runs the commands as an operator would, with a PostgreSQL beside them, and calls the server as a client
// would. It has no build tag, because the tests of cmd/commandcentral use it too.
package rig

import (
	"os/exec"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const (
	// Root is the checkout, as a test in a directory of e2e/ sees it.
	Root = "../.."
	// Patience bounds every wait. It is far more than any needs, so that a busy machine fails no test.
	Patience = 3 * time.Minute

	// AdminEmail is the first operator's address.
	AdminEmail = "admin@example.com"
	// Password is every user's.
	Password = "a password for the tests"
	// Secret is for an installation on an outside database.
	Secret = "a secret for the tests, of 32 bytes or more"
)

// Await returns once done does, and fails the test if that takes longer than Patience.
func Await(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !done(); time.Sleep(50 * time.Millisecond) {
		require.True(t, time.Now().Before(deadline), "gave up waiting until %s", what)
	}
}

// Need fails the test unless a program is installed.
func Need(t testing.TB, program, debianPackage string) {
	t.Helper()
	_, err := exec.LookPath(program)
	require.NoError(t, err, "install it; on Debian, with apt install %s", debianPackage)
}
