package embedded

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"

	embeddedpostgres "github.com/fergusstrange/embedded-postgres/v2"
)

// The release to download for each major version that we can run on.
var releases = map[int]embeddedpostgres.PostgresVersion{
	15: embeddedpostgres.V15, 16: embeddedpostgres.V16, 17: embeddedpostgres.V17, 18: embeddedpostgres.V18,
}

// rootCache is where root keeps downloads. Its own cache is closed to the user that PostgreSQL runs as.
var rootCache = "/var/cache"

func cacheDir() (dir string, err error) {
	dir = rootCache
	if os.Geteuid() != 0 {
		dir, err = os.UserCacheDir()
	}
	return filepath.Join(dir, "commandcentral"), err
}

// acquire returns the directory of a release in the cache, and downloads it first unless it is to stay offline.
func acquire(ctx context.Context, cache string, major int, offline bool) (string, error) {
	release, ok := releases[major]
	if !ok {
		return "", fmt.Errorf("no download is known for version %d", major)
	}
	installation, err := embeddedpostgres.DownloadProvider{CacheDir: cache, Offline: offline}.
		Acquire(ctx, embeddedpostgres.BinaryRequest{Version: release, GOOS: runtime.GOOS, GOARCH: runtime.GOARCH})
	if err != nil {
		return "", err
	}
	// The lease only guards against pruning the cache, which nothing here does.
	return installation.Dir, installation.Release()
}

// download returns the directory of a release's programs, once it has seen that they run on this machine.
func download(ctx context.Context, major int, log *slog.Logger) (string, error) {
	cache, err := cacheDir()
	if err != nil {
		return "", err
	}
	log.InfoContext(ctx, "no PostgreSQL is installed, so a downloaded one is used", "version", releases[major], "cache",
		cache)
	dir, err := acquire(ctx, cache, major, false)
	if err != nil {
		return "", err
	}
	if err := openToAll(cache, dir); err != nil {
		return "", fmt.Errorf("let other users run it: %w", err)
	}
	binaries := filepath.Join(dir, "bin")
	if out, err := exec.CommandContext(ctx, filepath.Join(binaries, "postgres"), "--version").
		CombinedOutput(); err != nil {
		return "", fmt.Errorf("it does not run here; on Linux it needs glibc 2.36 or later: %w\n%s", err,
			bytes.TrimSpace(out))
	}
	return binaries, nil
}

// openToAll lets every user read and run a release, whatever umask it was unpacked with. Under root, PostgreSQL runs
// as another user.
func openToAll(cache, release string) error {
	for _, dir := range []string{cache, filepath.Dir(release)} {
		if err := os.Chmod(dir, 0o755); err != nil {
			return err
		}
	}
	return filepath.WalkDir(release, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Type()&fs.ModeSymlink != 0 {
			return err
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		mode := info.Mode().Perm()
		open := mode | 0o044
		if mode&0o100 != 0 {
			open |= 0o011
		}
		if open == mode {
			return nil
		}
		return os.Chmod(path, open)
	})
}

// downloaded returns the path of a program of a release that is in the cache already.
func downloaded(ctx context.Context, program string, major int) (string, bool) {
	cache, err := cacheDir()
	if err != nil {
		return "", false
	}
	if _, err := os.Stat(cache); err != nil { // looking must not make one
		return "", false
	}
	dir, err := acquire(ctx, cache, major, true)
	if err != nil {
		return "", false
	}
	path := filepath.Join(dir, "bin", program)
	return path, majorVersion(ctx, path) == major
}
