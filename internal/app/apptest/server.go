// Package apptest runs the real server on a real PostgreSQL, and speaks HTTP to it.
package apptest

import (
	"context"
	"log/slog"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"commandcentral/internal/app"
	"commandcentral/internal/platform/config"
	"commandcentral/internal/platform/pgtest"
	"commandcentral/internal/platform/telemetry"
)

// What every test server is set up with.
const (
	AdminEmail = "admin@example.com"
	Password   = "correct horse battery staple"
	SecretKey  = "a secret of at least thirty-two bytes"
	PublicURL  = "https://cc.example.com"
)

// patience bounds a wait. It is far more than any needs, so that a busy machine fails no test.
const patience = 3 * time.Minute

// Main runs a package's tests. Call it from TestMain.
func Main(m *testing.M) { pgtest.Main(m) }

// Server is a running server.
type Server struct {
	App   Internals
	URL   string
	DB    pgtest.Database
	Clock *Clock
	// Owner is the first user: a platform operator, and the owner of "default".
	Owner *Client
	// Faulty lets a 500 pass, for a test that breaks the server on purpose.
	Faulty bool

	t       testing.TB
	options []Option
	logs    *logBuffer
}

// Option changes a server's settings.
type Option func(*config.Flags)

// AllowPrivateWebhooks lets webhooks lead to the test's own receivers.
func AllowPrivateWebhooks(f *config.Flags) { f.WebhookAllowPrivate = true }

// New starts a server on a database of its own, with no rate limit. Its background work
// does not run until RunBackground is called.
func New(t testing.TB, options ...Option) *Server {
	t.Helper()
	return On(t, pgtest.New(t), options...)
}

// On is New for a database that may hold an installation already.
func On(t testing.TB, db pgtest.Database, options ...Option) *Server {
	t.Helper()
	s := start(t, db, &Clock{}, options)
	s.Owner = s.SignIn(AdminEmail).In("default")
	return s
}

// Replica starts a second server on the same database and clock.
func (s *Server) Replica(more ...Option) *Server {
	s.t.Helper()
	replica := start(s.t, s.DB, s.Clock, slices.Concat(s.options, more))
	replica.Owner = s.Owner.On(replica)
	return replica
}

// Settings are those of a test server on db.
func Settings(t testing.TB, db pgtest.Database, options ...Option) *config.Settings {
	t.Helper()
	flags := config.Flags{
		Database: config.Database{DatabaseURL: db.URL()},
		Listen:   "127.0.0.1:0", PublicURL: PublicURL, SecretKey: SecretKey,
		AdminEmail: AdminEmail, AdminPassword: Password, DatabasePool: 8, RequestMemory: 128, LogLevel: "info",
		LogFormat: "json",
	}
	for _, option := range options {
		option(&flags)
	}
	settings, err := flags.Check()
	require.NoError(t, err)
	return settings
}

func start(t testing.TB, db pgtest.Database, clock *Clock, options []Option) *Server {
	t.Helper()
	s := &Server{DB: db, Clock: clock, t: t, options: options, logs: &logBuffer{}}
	server, err := app.Open(t.Context(), Settings(t, db, options...), telemetry.NewLogger(s.logs, "json", slog.LevelInfo),
		clock.Now)
	require.NoError(t, err)
	t.Cleanup(server.Close)
	s.App = internalsOf(server)
	_, err = server.Install(t.Context())
	require.NoError(t, err)

	listener := httptest.NewServer(s.App.Handler())
	s.URL = listener.URL
	t.Cleanup(func() {
		s.App.Drain()
		listener.Close()
		if t.Failed() {
			s.logErrors()
		}
	})
	return s
}

// RunBackground runs the server's jobs until the test ends, or stop is called.
func (s *Server) RunBackground() (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { s.App.Run(ctx) })
	stop = func() {
		cancel()
		running.Wait()
	}
	s.t.Cleanup(stop)
	return stop
}

// Logs returns what the server has logged, a JSON object a line.
func (s *Server) Logs() string { return s.logs.String() }

func (s *Server) logErrors() {
	for line := range strings.Lines(s.Logs()) {
		if !strings.Contains(line, `"level":"INFO"`) {
			s.t.Log(line)
		}
	}
}

type logBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}
