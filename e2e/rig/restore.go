package rig

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// Restore does as docs/backup.md says: it restores a dump into an empty cluster, which migrates it, and verifies its
// logs. The shell that it returns has that database and the secret.
func Restore(t testing.TB, dump, secret string) (Shell, *Cluster) {
	t.Helper()
	dump, err := filepath.Abs(dump)
	require.NoError(t, err)
	cluster := NewCluster(t, "autovacuum=off")
	cluster.Provision("restored")
	shell := NewShell(t, "CC_DATABASE_URL="+cluster.URL("restored"), "CC_SECRET_KEY="+secret)
	shell.Succeeds("restore", dump)
	require.Contains(t, shell.Succeeds("audit", "verify", "--strict"), ": ok, ")
	return shell, cluster
}
