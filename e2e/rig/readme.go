package rig

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
)

// RunMainJob runs the script of the README in the shell's directory, against a server that has printed its first
// sign-in.
func (s Shell) RunMainJob(server *Server) {
	t := s.T
	t.Helper()
	Need(t, "curl", "curl")
	Need(t, "jq", "jq")
	readme, err := os.ReadFile(filepath.Join(s.Dir, "README.md"))
	require.NoError(t, err)
	script := regexp.MustCompile("(?s)```sh\n(API=.*?)```").FindSubmatch(readme)
	require.NotNil(t, script)

	// curl's own settings lead the README's port to the test's, so not a letter of the script changes.
	home := s.OpenDir()
	settings := "noproxy = *\nconnect-to = 127.0.0.1:8080:" + strings.TrimPrefix(server.URL, "http://") + "\n"
	require.NoError(t, os.WriteFile(filepath.Join(home, ".curlrc"), []byte(settings), 0o644))
	s.Program = "sh"
	out := s.With("CURL_HOME="+home, "PASSWORD="+server.FirstPassword()).Succeeds("-euc", string(script[1]))

	answers := strings.Split(strings.TrimSpace(out), "\n")
	require.Len(t, answers, 7, out)
	assert.Equal(t, "deployment", gjson.Get(answers[0], "key").String())
	assert.Equal(t, "pending", gjson.Get(answers[1], "state").String())
	assert.Equal(t, "building", gjson.Get(answers[2], "state").String())
	assert.JSONEq(t, `["invalid_transition", ["staging", "failed"]]`,
		gjson.Get(answers[3], "[code,allowed_transitions]").Raw)
	// The README shows the end of the output.
	for _, line := range answers[4:] {
		assert.Contains(t, string(readme), line)
	}
	assert.Contains(t, string(readme), gjson.Get(answers[3], "detail").Raw)
}
