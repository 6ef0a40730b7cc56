package embedded

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
)

const (
	oldestMajor  = 15
	defaultMajor = 17
)

// Where package managers put the server's programs, which are seldom on PATH.
var installPatterns = []string{
	"/usr/lib/postgresql/*/bin",
	"/usr/pgsql-*/bin",
	"/usr/libexec/postgresql*",
	"/usr/local/pgsql/bin",
	"/opt/homebrew/opt/postgresql*/bin",
	"/usr/local/opt/postgresql*/bin",
	"/Applications/Postgres.app/Contents/Versions/*/bin",
}

// Binaries returns the directory of PostgreSQL's programs: an installed one, or else
// a download. major is the version that existing data needs, or 0 for the newest.
func Binaries(ctx context.Context, major int, log *slog.Logger) (string, error) {
	if path, ok := installed(ctx, "postgres", major); ok {
		path, err := filepath.EvalSymlinks(path)
		return filepath.Dir(path), err
	}
	major = cmp.Or(major, defaultMajor)
	dir, err := download(ctx, major, log)
	if err != nil {
		return "", fmt.Errorf("PostgreSQL %d is not installed, and a download cannot be used; install it "+
			"(apt install postgresql, brew install postgresql@%d) or set CC_DATABASE_URL: %w", major, major, err)
	}
	return dir, nil
}

// Client finds a program such as pg_dump for a server of some major version, or 0 for any. It prefers the
// server's own version, because what a later one writes may not suit that server.
func Client(ctx context.Context, program string, major int) (string, error) {
	path, ok := installed(ctx, program, major)
	if !ok {
		path, ok = downloaded(ctx, program, cmp.Or(major, defaultMajor))
	}
	if !ok {
		path, ok = installed(ctx, program, 0)
	}
	major = cmp.Or(major, defaultMajor)
	if !ok {
		return "", fmt.Errorf(
			"%s was not found; install it (apt install postgresql-client-%d, brew install postgresql@%[2]d)", program, major)
	}
	return path, nil
}

// installed returns the path of one of PostgreSQL's programs, in the version major, or for 0 the newest.
func installed(ctx context.Context, program string, major int) (string, bool) {
	var candidates []string
	if path, err := exec.LookPath(program); err == nil {
		candidates = append(candidates, path)
	}
	for _, pattern := range installPatterns {
		matches, _ := filepath.Glob(filepath.Join(pattern, program)) // the patterns are well-formed
		candidates = append(candidates, matches...)
	}
	best, bestMajor := "", oldestMajor-1
	for _, path := range slices.Compact(candidates) {
		if found := majorVersion(ctx, path); found > bestMajor && (major == 0 || found == major) {
			best, bestMajor = path, found
		}
	}
	return best, best != ""
}

var versionPattern = regexp.MustCompile(`\(PostgreSQL\) (\d+)`)

func majorVersion(ctx context.Context, program string) int {
	out, err := exec.CommandContext(ctx, program, "--version").Output()
	match := versionPattern.FindSubmatch(out)
	if err != nil || match == nil {
		return 0
	}
	major, _ := strconv.Atoi(string(match[1]))
	return major
}
