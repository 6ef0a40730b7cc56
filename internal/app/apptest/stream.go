package apptest

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"strings"

	"github.com/stretchr/testify/require"
)

// Seal seals what has been committed, for a test whose background work does not run.
func (s *Server) Seal() {
	s.t.Helper()
	require.NoError(s.t, s.App.Sealer.Seal(s.t.Context()))
}

// Stream is an open stream of server-sent events. Its Response has the body only of a refusal.
type Stream struct {
	*Response
	// LastID is what a client would resume from, and Comment the last comment that came.
	LastID, Comment string
	// Close hangs up.
	Close func()

	ctx   context.Context
	lines *bufio.Reader
}

// Follow opens a stream, which fails the test if it is still read from after some minutes.
func (c *Client) Follow(path string) *Stream {
	c.t.Helper()
	ctx, cancel := context.WithTimeout(c.t.Context(), patience)
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, c.server.URL+c.base+path, nil)
	require.NoError(c.t, err)
	request.Header = c.header.Clone()
	answer, err := transport.RoundTrip(request) //nolint:bodyclose // by Close
	require.NoError(c.t, err)
	s := &Stream{
		Response: &Response{t: c.t, request: "GET " + c.base + path, Status: answer.StatusCode, Header: answer.Header},
		ctx:      ctx, lines: bufio.NewReader(answer.Body),
		Close: func() {
			cancel()
			_ = answer.Body.Close()
		},
	}
	c.t.Cleanup(s.Close)
	if s.Status != http.StatusOK {
		body, err := io.ReadAll(s.lines)
		require.NoError(c.t, err)
		s.Body = string(body)
	}
	c.server.checkContract(request, s.Response)
	return s
}

// Message waits for the next message, which has no data if it is only an id or a comment. It is not ok at the stream's
// end.
func (s *Stream) Message() (data string, ok bool) {
	s.t.Helper()
	id := s.LastID
	for {
		line, err := s.lines.ReadString('\n')
		if err != nil {
			require.NoError(s.t, s.ctx.Err(), "%s sent nothing more, and did not end", s.request)
			return "", false
		}
		switch field, value, _ := strings.Cut(strings.TrimSuffix(line, "\n"), ": "); {
		case line == "\n":
			s.LastID = id
			return data, true
		case field == "id":
			id = value
		case field == "data":
			data = value
		case field == "":
			s.Comment = value
		}
	}
}

// Next waits for the next event, and is nil at the stream's end.
func (s *Stream) Next() *Response {
	s.t.Helper()
	for {
		data, ok := s.Message()
		if !ok {
			return nil
		}
		if data != "" {
			event := *s.Response
			event.Body = data
			return &event
		}
	}
}

// First returns the refusal or the first event, and hangs up.
func (s *Stream) First() *Response {
	s.t.Helper()
	defer s.Close()
	if s.Status != http.StatusOK {
		return s.Response
	}
	event := s.Next()
	require.NotNil(s.t, event, "%s ended without an event", s.request)
	return event
}
