package main

import (
	"bytes"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"commandcentral/internal/platform/pgtest"
)

// The tests run the commands as real processes, by starting their own binary again with this set.
const actAsCommand = "ACT_AS_COMMANDCENTRAL"

func TestMain(m *testing.M) {
	if os.Getenv(actAsCommand) != "" {
		main()
		return
	}
	pgtest.Main(m)
}

// shell runs commands with some settings.
type shell struct {
	t       *testing.T
	env     []string
	program string
	user    *syscall.Credential
}

func newShell(t *testing.T, env ...string) *shell {
	self, err := os.Executable()
	require.NoError(t, err)
	return &shell{t: t, program: self, env: append([]string{actAsCommand + "=1", "PATH=" + os.Getenv("PATH"), "CC_LISTEN=127.0.0.1:0"}, env...)}
}

func (s *shell) with(env ...string) *shell {
	other := *s
	other.env = append(append([]string{}, s.env...), env...)
	return &other
}

func (s *shell) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(s.t.Context(), s.program, args...)
	cmd.Env, cmd.Dir = s.env, "/"
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: s.user, Setpgid: true}
	return cmd
}

func (s *shell) run(input string, args ...string) (string, error) {
	cmd := s.command(args...)
	cmd.Stdin = strings.NewReader(input)
	out, err := cmd.CombinedOutput()
	return string(out), err
}

func (s *shell) succeeds(args ...string) string {
	s.t.Helper()
	out, err := s.run("", args...)
	require.NoError(s.t, err, out)
	return out
}

func (s *shell) fails(args ...string) string {
	s.t.Helper()
	out, err := s.run("", args...)
	require.Error(s.t, err, out)
	return out
}

// server is a running "serve".
type server struct {
	t      *testing.T
	cmd    *exec.Cmd
	url    string
	ended  chan struct{}
	exit   error
	mu     sync.Mutex
	output bytes.Buffer
}

func (s *shell) serve(args ...string) *server {
	s.t.Helper()
	running := &server{t: s.t, cmd: s.command(append([]string{"serve"}, args...)...), ended: make(chan struct{})}
	running.cmd.Stdout, running.cmd.Stderr = running, running
	running.cmd.Cancel = func() error { return running.cmd.Process.Signal(syscall.SIGTERM) }
	require.NoError(s.t, running.cmd.Start())
	go func() {
		running.exit = running.cmd.Wait()
		close(running.ended)
	}()
	s.t.Cleanup(func() { <-running.ended })
	running.url = running.await(`CommandCentral is at (\S+)`)
	return running
}

func (s *server) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.output.Write(p)
}

func (s *server) printed() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.output.String()
}

// await waits for the server to print something, and returns the pattern's group.
func (s *server) await(pattern string) string {
	s.t.Helper()
	for deadline := time.After(2 * time.Minute); ; {
		if match := regexp.MustCompile(pattern).FindStringSubmatch(s.printed()); match != nil {
			return match[1]
		}
		select {
		case <-s.ended:
			require.FailNow(s.t, "the server ended", s.printed())
		case <-deadline:
			require.FailNow(s.t, "the server did not print "+pattern, s.printed())
		case <-time.After(20 * time.Millisecond):
		}
	}
}

// signal signals the server's process group, as a terminal does, and waits for the end.
func (s *server) signal(signal syscall.Signal) error {
	require.NoError(s.t, syscall.Kill(-s.cmd.Process.Pid, signal))
	<-s.ended
	return s.exit
}

func (s *server) call(method, path, token, body string) (int, gjson.Result) {
	s.t.Helper()
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.url+path, strings.NewReader(body))
	require.NoError(s.t, err)
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := http.DefaultClient.Do(request)
	require.NoError(s.t, err)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	require.NoError(s.t, err)
	return response.StatusCode, gjson.ParseBytes(answer)
}

func (s *server) signIn(password string) string {
	s.t.Helper()
	status, tokens := s.call(http.MethodPost, "/api/v1/auth/login", "", `{"email": "admin@example.com", "password": "`+password+`"}`)
	require.Equal(s.t, http.StatusOK, status, tokens.Raw)
	return tokens.Get("access_token").String()
}
