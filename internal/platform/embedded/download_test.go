package embedded

import (
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
)

// standIn makes the machine one without PostgreSQL, whose cache holds a download as root unpacks it under umask 027.
// Its programs are shell scripts, to which script is given the path of the real one.
func standIn(t *testing.T, script func(real string) string) (major int) {
	real, err := Binaries(t.Context(), 0, slog.Default())
	require.NoError(t, err)
	major = majorVersion(t.Context(), filepath.Join(real, "postgres"))

	// The library takes only an entry that has the name and the digest which its manifest lists.
	module, err := exec.CommandContext(t.Context(), "go", "list", "-m", "-f", "{{.Dir}}",
		"github.com/fergusstrange/embedded-postgres/v2").Output()
	require.NoError(t, err)
	manifest, err := os.ReadFile(filepath.Join(strings.TrimSpace(string(module)), "internal", "binaries", "manifest.json"))
	require.NoError(t, err)

	home, err := os.MkdirTemp("", "cache-")
	require.NoError(t, err)
	require.NoError(t, os.Chmod(home, 0o755))
	patterns, cache := installPatterns, rootCache
	t.Cleanup(func() {
		installPatterns, rootCache = patterns, cache
		assert.NoError(t, os.RemoveAll(home))
	})
	installPatterns, rootCache = nil, home
	t.Setenv("PATH", "")
	t.Setenv("HOME", home)
	t.Setenv("XDG_CACHE_HOME", home)
	dir, err := cacheDir()
	require.NoError(t, err)

	for file, asset := range gjson.ParseBytes(manifest).Map() {
		name, digest := strings.TrimSuffix(file, ".tar.gz"), asset.Get("sha256").String()
		if !strings.HasPrefix(name, "postgresql-"+string(releases[major])+"-") {
			continue
		}
		entry := filepath.Join(dir, name+"-"+digest[:16])
		require.NoError(t, os.MkdirAll(filepath.Join(entry, name, "bin"), 0o750))
		require.NoError(t, os.WriteFile(filepath.Join(entry, ".complete"), []byte(digest), 0o600))
		for _, program := range []string{"postgres", "initdb", "pg_dump"} {
			content := "#!/bin/sh\n" + script(filepath.Join(real, program)) + "\n"
			require.NoError(t, os.WriteFile(filepath.Join(entry, name, "bin", program), []byte(content), 0o750))
		}
	}
	// Should the stand-in not be found, the test must fail here rather than download.
	_, err = acquire(t.Context(), dir, major, true)
	require.NoError(t, err)
	return major
}

func working(real string) string { return fmt.Sprintf(`exec '%s' "$@"`, real) }

func TestADownloadRunsAsPostgreSQLsUserWhateverTheUmaskWas(t *testing.T) {
	binaries, err := Binaries(t.Context(), standIn(t, working), slog.Default())
	require.NoError(t, err)
	for _, path := range []string{filepath.Dir(binaries), binaries, filepath.Join(binaries, "initdb")} {
		info, err := os.Stat(path)
		require.NoError(t, err)
		assert.Equal(t, fs.FileMode(0o755), info.Mode().Perm(), path)
	}
	l, err := newLauncher(binaries)
	require.NoError(t, err)
	out, err := l.command(t.Context(), "initdb", "--version").CombinedOutput()
	require.NoError(t, err, string(out))
}

func TestABackupFindsTheDownloadsPgDump(t *testing.T) {
	major := standIn(t, working)
	path, err := Client(t.Context(), "pg_dump", major)
	require.NoError(t, err)
	assert.Contains(t, path, "commandcentral")

	_, err = Client(t.Context(), "pg_restore", major)
	assert.ErrorContains(t, err, "apt install postgresql-client")
}

func TestADownloadThatDoesNotRunSaysHowToInstallOne(t *testing.T) {
	major := standIn(t, func(string) string { return "echo \"version 'GLIBC_2.36' not found\" >&2; exit 1" })
	_, err := Binaries(t.Context(), major, slog.Default())
	assert.ErrorContains(t, err, "apt install postgresql")
	assert.ErrorContains(t, err, "GLIBC_2.36")
}
