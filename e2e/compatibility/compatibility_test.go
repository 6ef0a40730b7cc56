//go:build e2e

// Package compatibility holds every build to what released ones have stored. Each directory of testdata is
// a demo installation of one release: its dump, what its API answered, and its migrations' checksums.
package compatibility

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"io/fs"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/e2e/rig"
	"commandcentral/internal/app"
	"commandcentral/internal/platform/config"
	"commandcentral/migrations"
)

var keep = flag.String("keep", "", "make a directory of this `name` in testdata from the present build")

// kept is what is known of an installation beside its dump.
type kept struct {
	// At is when the answers were given, and Token was valid.
	At         time.Time
	Token      string
	Answers    map[string]string
	Migrations map[string]string
}

func TestEveryKeptInstallationMigratesReadsWholeAndVerifies(t *testing.T) {
	if *keep != "" {
		keepInstallation(t, filepath.Join("testdata", *keep))
	}
	dirs, err := filepath.Glob("testdata/*")
	require.NoError(t, err)
	require.NotEmpty(t, dirs)
	for _, dir := range dirs {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			k := readKept(t, dir)
			assert.Subset(t, checksums(t), k.Migrations, "a released migration has been edited; add a new one instead")

			shell, get := open(t, dir, k)
			require.Greater(t, len(k.Answers), 300)
			for path, then := range k.Answers {
				assert.NoError(t, holdsAllOf(decode(get(path)), decode(then)), path)
			}
			if filepath.Base(dir) == "1.0" { // it indexed this key's prefix as one word
				assert.Contains(t, get("/api-keys?q=FcfL8"), "cckFcfL8")
			}
			checkpoint := filepath.Join(t.TempDir(), "checkpoint")
			require.NoError(t, os.WriteFile(checkpoint, []byte(k.Answers["/audit/checkpoint"]), 0o600))
			shell.Succeeds("audit", "verify", "--strict", "--checkpoint", checkpoint)

			// It is not only readable: the real server takes writes on it.
			shell.Serve().Admin().Post("/projects", `{"name": "Made after the upgrade"}`)
		})
	}
}

// open restores a dump, and reads it through a server whose clock stands still, so that nothing in it expires.
func open(t *testing.T, dir string, k kept) (shell rig.Shell, get func(path string) string) {
	shell, cluster := rig.Restore(t, filepath.Join(dir, "demo.dump"), rig.Secret)
	flags := config.Flags{
		Database: config.Database{DatabaseURL: cluster.URL("restored")}, SecretKey: rig.Secret,
		PublicURL: "https://cc.example.com",
		Listen:    "127.0.0.1:0", AdminEmail: rig.AdminEmail, DatabasePool: 4, RequestMemory: 128, LogLevel: "error",
		LogFormat: "json",
	}
	settings, err := flags.Check()
	require.NoError(t, err)
	server, err := app.Open(t.Context(), settings, slog.New(slog.DiscardHandler), func() time.Time { return k.At })
	require.NoError(t, err)
	t.Cleanup(server.Close)
	handler := server.Handler()
	return shell, func(path string) string {
		request := httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/api/v1"+path, nil)
		answer := httptest.NewRecorder()
		request.Header.Set("Authorization", "Bearer "+k.Token)
		handler.ServeHTTP(answer, request)
		require.Equal(t, http.StatusOK, answer.Code, "%s: %s", path, answer.Body)
		return answer.Body.String()
	}
}

func keepInstallation(t *testing.T, dir string) {
	require.NoDirExists(t, dir, "what is kept of a release is never replaced")
	require.NoError(t, os.MkdirAll(dir, 0o755))
	dump, err := filepath.Abs(filepath.Join(dir, "demo.dump"))
	require.NoError(t, err)
	shell := rig.NewShell(t, "CC_DATA_DIR="+t.TempDir(), "CC_SECRET_KEY="+rig.Secret)
	server := shell.Serve("--demo")
	admin := server.Admin()
	answers := admin.ReadWhole()
	server.Stop()
	shell.Succeeds("backup", dump)

	k := kept{At: time.Now().UTC(), Token: admin.Token, Answers: answers, Migrations: checksums(t)}
	_, get := open(t, dir, k)
	for path := range answers {
		answers[path] = get(path)
	}
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	require.NoError(t, json.NewEncoder(packer).Encode(k))
	require.NoError(t, packer.Close())
	require.NoError(t, os.WriteFile(filepath.Join(dir, "answers.json.gz"), packed.Bytes(), 0o644))
}

func readKept(t *testing.T, dir string) (k kept) {
	packed, err := os.ReadFile(filepath.Join(dir, "answers.json.gz"))
	require.NoError(t, err)
	unpacker, err := gzip.NewReader(bytes.NewReader(packed))
	require.NoError(t, err)
	require.NoError(t, json.NewDecoder(unpacker).Decode(&k))
	return k
}

func checksums(t *testing.T) map[string]string {
	names, err := fs.Glob(migrations.Files, "*.sql")
	require.NoError(t, err)
	sums := map[string]string{}
	for _, name := range names {
		sql, err := migrations.Files.ReadFile(name)
		require.NoError(t, err)
		sums[name] = fmt.Sprintf("%x", sha256.Sum256(sql))
	}
	return sums
}
