package rig

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// Server is a running "serve".
type Server struct {
	URL string

	t     testing.TB
	cmd   *exec.Cmd
	log   string
	ended chan struct{}
	exit  error
}

// Serve starts a server, which ends with the test.
func (s Shell) Serve(flags ...string) *Server {
	s.T.Helper()
	return s.Start(append([]string{"serve"}, flags...)...)
}

// Start is Serve for any arguments that lead to a server.
func (s Shell) Start(args ...string) *Server {
	s.T.Helper()
	log, err := os.CreateTemp(s.T.TempDir(), "log")
	require.NoError(s.T, err)
	defer log.Close()
	server := &Server{t: s.T, cmd: s.command(args...), log: log.Name(), ended: make(chan struct{})}
	server.cmd.Stdout, server.cmd.Stderr = log, log
	require.NoError(s.T, server.cmd.Start())
	go func() {
		server.exit = server.cmd.Wait()
		close(server.ended)
	}()
	s.T.Cleanup(func() {
		<-server.ended
		if s.T.Failed() {
			s.T.Logf("the server at %s printed last:\n%s", server.URL, server.tail())
		}
	})
	server.URL = server.Printed(`CommandCentral is at (\S+)\n`)
	return server
}

// Printed waits for the server to print something, and returns the pattern's group.
func (s *Server) Printed(pattern string) string {
	s.t.Helper()
	var match []string
	Await(s.t, "the server prints "+pattern, func() bool {
		running := s.Running()
		match = regexp.MustCompile(pattern).FindStringSubmatch(s.Output())
		require.True(s.t, running || match != nil, "the server has ended")
		return match != nil
	})
	return match[1]
}

// Output returns all that the server has printed so far.
func (s *Server) Output() string {
	printed, err := os.ReadFile(s.log)
	require.NoError(s.t, err)
	return string(printed)
}

func (s *Server) tail() string {
	const shown = 25
	lines := strings.SplitAfter(s.Output(), "\n")
	return strings.Join(lines[max(0, len(lines)-shown):], "")
}

// Running reports whether the process lives.
func (s *Server) Running() bool {
	select {
	case <-s.ended:
		return false
	default:
		return true
	}
}

// Stop ends the server as a supervisor does, and insists on a clean exit.
func (s *Server) Stop() {
	s.t.Helper()
	s.Signal(syscall.SIGTERM)
	require.NoError(s.t, s.Wait())
}

// Interrupt is Stop by Ctrl-C, which a terminal sends to the whole process group.
func (s *Server) Interrupt() {
	s.t.Helper()
	require.NoError(s.t, syscall.Kill(-s.cmd.Process.Pid, syscall.SIGINT))
	require.NoError(s.t, s.Wait())
}

// Kill is kill -9.
func (s *Server) Kill() {
	s.t.Helper()
	s.Signal(syscall.SIGKILL)
	require.ErrorContains(s.t, s.Wait(), "killed")
}

// Signal sends a signal, and does not wait.
func (s *Server) Signal(signal os.Signal) {
	s.t.Helper()
	require.NoError(s.t, s.cmd.Process.Signal(signal))
}

// Wait returns how the server ended, once it has.
func (s *Server) Wait() error {
	s.t.Helper()
	Await(s.t, "the server ends", func() bool { return !s.Running() })
	return s.exit
}
