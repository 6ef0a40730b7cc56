package apptest

import (
	"io"
	"net"
	"net/url"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/platform/config"
)

// Tap stands between a server and its database, and counts the prepared statements that are run.
type Tap struct {
	t          testing.TB
	statements atomic.Int64
}

// NewTap makes a tap, whose Option is then given to New.
func NewTap(t testing.TB) *Tap { return &Tap{t: t} }

// Statements returns how many have been run so far.
func (tap *Tap) Statements() int { return int(tap.statements.Load()) }

// Option has a server reach its database through the tap.
func (tap *Tap) Option(flags *config.Flags) {
	database, err := pgconn.ParseConfig(flags.DatabaseURL)
	require.NoError(tap.t, err)
	listener, err := new(net.ListenConfig).Listen(tap.t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(tap.t, err)
	tap.t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go tap.relay(conn, database)
		}
	}()
	query := url.Values{"port": {strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)}, "sslmode": {"disable"}}
	flags.DatabaseURL = "postgres://" + database.User + "@127.0.0.1/" + database.Database + "?" + query.Encode()
}

// relay ends when either side does. The server then reports the broken connection.
func (tap *Tap) relay(server net.Conn, database *pgconn.Config) {
	defer server.Close()
	network, address := pgconn.NetworkAddress(database.Host, database.Port)
	upstream, err := new(net.Dialer).DialContext(tap.t.Context(), network, address)
	if err != nil {
		return
	}
	defer upstream.Close()
	go func() {
		defer server.Close()
		_, _ = io.Copy(server, upstream)
	}()
	received := pgproto3.NewBackend(server, io.Discard)
	forward := pgproto3.NewFrontend(upstream, upstream)
	for message, err := received.ReceiveStartupMessage(); err == nil; message, err = received.Receive() {
		if _, runs := message.(*pgproto3.Execute); runs {
			tap.statements.Add(1)
		}
		forward.Send(message)
		if forward.Flush() != nil {
			return
		}
	}
}
