//go:build e2e

// Package install builds what is shipped, and uses it outside the checkout.
package install

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"os"
	"os/user"
	"path/filepath"
	"runtime"
	"strconv"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/e2e/rig"
)

const (
	version = "v0.0.0-test"
	host    = runtime.GOOS + "-" + runtime.GOARCH
	release = "commandcentral-" + version + "-" + host
)

// clone gets the checkout from a git URL. It commits the files as they are now to a repository of its own, so that
// work in progress is tested.
func clone(t *testing.T) string {
	origin, cloned := t.TempDir(), t.TempDir()
	rig.Tool(t, "git", origin).Succeeds("init", "--bare", "--quiet")
	git := rig.Tool(t, "git", rig.Root).With("GIT_DIR="+origin, "GIT_WORK_TREE=.", "GIT_CONFIG_GLOBAL="+os.DevNull)
	git.Succeeds("add", "--all")
	git.Succeeds("-c", "user.name=Test", "-c", "user.email=test@example.com", "commit", "--quiet", "--message", "Snapshot")
	rig.Tool(t, "git", cloned).Succeeds("clone", "--quiet", "file://"+origin, ".")
	return cloned
}

func digest(t *testing.T, path string) string {
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return fmt.Sprintf("%x", sha256.Sum256(content))
}

func TestTheArchiveAndAnInstallFromACloneRunTheMainJob(t *testing.T) {
	t.Parallel()
	files := rig.Shell{T: t}
	staged := files.OpenDir()
	unpacked := files.OpenDir()
	dist := t.TempDir()
	again := t.TempDir()
	rig.Tool(t, "make", clone(t)).Succeeds("install", "VERSION="+version, "DESTDIR="+staged, "PREFIX=/opt/cc")
	for _, dir := range []string{dist, again} {
		rig.Tool(t, "make", rig.Root).Succeeds("dist", "VERSION="+version, "TARGETS="+host, "DIST="+dir)
	}
	archive := filepath.Join(dist, release+".tar.gz")
	rig.Tool(t, "tar", unpacked).Succeeds("-xpzf", archive)

	sums, err := os.ReadFile(filepath.Join(dist, "SHA256SUMS"))
	require.NoError(t, err)
	assert.Equal(t, digest(t, archive)+"  "+release+".tar.gz\n", string(sums))
	assert.Equal(t, digest(t, archive), digest(t, filepath.Join(again, release+".tar.gz")), "a second archive differs")
	fromArchive := filepath.Join(unpacked, release, "commandcentral")
	fromClone := filepath.Join(staged, "opt/cc/bin/commandcentral")
	assert.Equal(t, digest(t, fromArchive), digest(t, fromClone), "two checkouts give different binaries")

	for source, installed := range map[string]rig.Shell{
		"archive": {Program: fromArchive, Dir: filepath.Dir(fromArchive)},
		"clone":   {Program: fromClone, Dir: filepath.Join(staged, "opt/cc/share/commandcentral")},
	} {
		for name, credential := range users(t) {
			t.Run(source+" as "+name, func(t *testing.T) {
				t.Parallel()
				useAsANewcomer(t, rig.Shell{T: t, Program: installed.Program, Dir: installed.Dir, User: credential})
			})
		}
	}
}

// users are root and nobody, or without root's rights only the one who runs the test.
func users(t *testing.T) map[string]*syscall.Credential {
	if os.Geteuid() != 0 {
		t.Log("this is not root, so only an ordinary user is tested")
		return map[string]*syscall.Credential{"an ordinary user": nil}
	}
	nobody, err := user.Lookup("nobody")
	require.NoError(t, err)
	uid, err := strconv.Atoi(nobody.Uid)
	require.NoError(t, err)
	gid, err := strconv.Atoi(nobody.Gid)
	require.NoError(t, err)
	return map[string]*syscall.Credential{"root": nil, "an ordinary user": {Uid: uint32(uid), Gid: uint32(gid)}}
}

func useAsANewcomer(t *testing.T, shell rig.Shell) {
	home := shell.OpenDir()
	shell = shell.With("HOME=" + home)
	if os.Geteuid() == 0 && shell.User == nil {
		shell = shell.With("CC_DATA_DIR=" + home) // root's default is in /var/lib
	}
	assert.Contains(t, shell.Succeeds("version"), version)
	server := shell.Serve()
	shell.RunMainJob(server)
	page, err := server.Send(t.Context(), rig.Request{
		Method: http.MethodGet, Path: "/", Header: map[string]string{"Accept": "text/html"},
	})
	require.NoError(t, err)
	assert.Contains(t, page.Body, `src="/assets/`, "the console is missing")
	server.Stop()

	// Root would hand the user's data over to the account "postgres".
	if _, err := user.Lookup("postgres"); err == nil && shell.User != nil {
		root := rig.Shell{
			T: t, Program: shell.Program,
		}.With("CC_DATA_DIR=" + filepath.Join(home, ".local/share/commandcentral"))
		assert.Contains(t, root.Fails("migrate", "status"), "run the command as that user")
	}
	assert.Contains(t, shell.Succeeds("audit", "verify"), "default: ok")
}

func TestNoArchiveIsMadeWithoutTheConsole(t *testing.T) {
	t.Parallel()
	cloned := clone(t)
	assert.Contains(t, rig.Tool(t, "make", cloned).Fails("dist", "TARGETS="+host, "HAS_NODE="), "This needs Node.js")
	assert.NoDirExists(t, filepath.Join(cloned, "dist"))
}
