package rig

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Shell runs a program with only the settings that it is given.
type Shell struct {
	T       testing.TB
	Program string
	Dir     string
	Env     []string
	// User is nil for the test's own.
	User *syscall.Credential

	input string
}

// NewShell runs the binary that "make build" wrote. It sets no rate limit, which a fast machine would reach.
func NewShell(t testing.TB, env ...string) Shell {
	t.Helper()
	binary, err := filepath.Abs(Root + "/bin/commandcentral")
	require.NoError(t, err)
	require.FileExists(t, binary, "run make build first")
	return Shell{
		T: t, Program: binary, Dir: t.TempDir(),
	}.With("CC_ADMIN_PASSWORD="+Password, "CC_RATE_LIMIT=0").With(env...)
}

// Tool runs another program in a directory. It has the developer's environment, but not their
// CC_ settings, which could lead a test to an installation of theirs.
func Tool(t testing.TB, program, dir string) Shell {
	t.Helper()
	Need(t, program, program)
	env := slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "CC_") })
	return Shell{T: t, Program: program, Dir: dir, Env: env}
}

// With adds settings, or replaces them.
func (s Shell) With(env ...string) Shell {
	s.Env = slices.Concat(s.Env, env)
	return s
}

// Given puts text on the program's standard input.
func (s Shell) Given(input string) Shell {
	s.input = input
	return s
}

func (s Shell) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(s.T.Context(), s.Program, args...)
	cmd.Dir = s.Dir
	if s.input != "" {
		cmd.Stdin = strings.NewReader(s.input)
	}
	cmd.Env = slices.Concat([]string{"PATH=" + os.Getenv("PATH"), "CC_LISTEN=127.0.0.1:0"}, s.Env)
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: s.User, Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGINT) }
	cmd.WaitDelay = time.Minute
	return cmd
}

// Succeeds runs the program, and returns its standard output.
func (s Shell) Succeeds(args ...string) string {
	s.T.Helper()
	var complaints bytes.Buffer
	cmd := s.command(args...)
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	require.NoError(s.T, err, "%s%s", out, &complaints)
	return string(out)
}

// Fails runs the program, insists that it fails, and returns all that it printed.
func (s Shell) Fails(args ...string) string {
	s.T.Helper()
	out, err := s.command(args...).CombinedOutput()
	require.Error(s.T, err, string(out))
	return string(out)
}

// Background starts the program, and returns what ends it as kill -9 does.
func (s Shell) Background(args ...string) (kill func()) {
	s.T.Helper()
	cmd := s.command(args...)
	require.NoError(s.T, cmd.Start())
	return func() {
		require.NoError(s.T, cmd.Process.Kill())
		require.ErrorContains(s.T, cmd.Wait(), "killed")
	}
}

// OpenDir makes a temporary directory that the shell's user owns and everyone may enter, unlike those of t.TempDir.
func (s Shell) OpenDir() string {
	s.T.Helper()
	dir, err := os.MkdirTemp("", "e2e-")
	require.NoError(s.T, err)
	s.T.Cleanup(func() { assert.NoError(s.T, os.RemoveAll(dir)) })
	require.NoError(s.T, os.Chmod(dir, 0o755))
	if s.User != nil {
		require.NoError(s.T, os.Chown(dir, int(s.User.Uid), int(s.User.Gid)))
	}
	return dir
}
