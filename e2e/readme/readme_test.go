//go:build e2e

// Package readme runs the README's commands as they are written.
package readme

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
)

const root = "../.."

// makeRun starts "make run" on a free port and a new data directory, and returns what it prints for a newcomer.
func makeRun(t *testing.T) (address, password string) {
	run := exec.CommandContext(t.Context(), "make", "run")
	run.Dir, run.Env = root, append(os.Environ(), "CC_LISTEN=127.0.0.1:0", "CC_DATA_DIR="+t.TempDir(), "CC_LOG_LEVEL=warn")
	run.Stderr, run.SysProcAttr = t.Output(), &syscall.SysProcAttr{Setpgid: true}
	run.Cancel = func() error { return syscall.Kill(-run.Process.Pid, syscall.SIGINT) }
	out, err := run.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, run.Start())
	t.Cleanup(func() { _ = run.Wait() }) // make reports the interrupt as a failure

	for lines := bufio.NewScanner(out); password == "" && lines.Scan(); {
		if _, url, ok := strings.Cut(lines.Text(), "CommandCentral is at http://"); ok {
			address = url
		}
		_, password, _ = strings.Cut(lines.Text(), "password: ")
	}
	require.NotEmpty(t, password, "make run printed no sign-in")
	return address, password
}

func TestTheMainJobRunsAsWritten(t *testing.T) {
	for _, tool := range []string{"make", "curl", "jq"} {
		_, err := exec.LookPath(tool)
		require.NoError(t, err, "install it, with apt install %[1]s or brew install %[1]s", tool)
	}
	readme, err := os.ReadFile(filepath.Join(root, "README.md"))
	require.NoError(t, err)
	script := regexp.MustCompile("(?s)```sh\n(API=.*?)```").FindSubmatch(readme)
	require.NotNil(t, script)
	address, password := makeRun(t)

	// curl's own settings lead the README's port to the test's, so not a letter of the script changes.
	home := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(home, ".curlrc"), []byte("noproxy = *\nconnect-to = 127.0.0.1:8080:"+address+"\n"), 0o600))
	shell := exec.CommandContext(t.Context(), "sh", "-euc", string(script[1]))
	shell.Dir, shell.Env, shell.Stderr = root, append(os.Environ(), "CURL_HOME="+home, "PASSWORD="+password), t.Output()
	out, err := shell.Output()
	require.NoError(t, err)

	answers := strings.Split(strings.TrimSpace(string(out)), "\n")
	require.Len(t, answers, 7, string(out))
	assert.Equal(t, "deployment", gjson.Get(answers[0], "key").String())
	assert.Equal(t, "pending", gjson.Get(answers[1], "state").String())
	assert.Equal(t, "building", gjson.Get(answers[2], "state").String())
	assert.JSONEq(t, `["invalid_transition", ["staging", "failed"]]`, gjson.Get(answers[3], "[code,allowed_transitions]").Raw)
	// The README shows the end of the output.
	for _, line := range answers[4:] {
		assert.Contains(t, string(readme), line)
	}
	assert.Contains(t, string(readme), gjson.Get(answers[3], "detail").Raw)
}
