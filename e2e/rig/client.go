package rig

import (
	"context"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
)

// Request is a call that can be sent to any server, and more than once.
type Request struct {
	Method, Path, Token, Body string
	Header                    map[string]string
}

// Answer is a response that has been read.
type Answer struct {
	Status int
	Body   string
}

// Text returns what a gjson path finds in the body.
func (a Answer) Text(path string) string { return gjson.Get(a.Body, path).String() }

var transport = &http.Transport{MaxIdleConnsPerHost: 32}

// Send sends a request once.
func (s *Server) Send(ctx context.Context, r Request) (Answer, error) {
	request, err := http.NewRequestWithContext(ctx, r.Method, s.URL+r.Path, strings.NewReader(r.Body))
	if err != nil {
		return Answer{}, err
	}
	if r.Token != "" {
		request.Header.Set("Authorization", "Bearer "+r.Token)
	}
	for name, value := range r.Header {
		request.Header.Set(name, value)
	}
	response, err := transport.RoundTrip(request)
	if err != nil {
		return Answer{}, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	return Answer{response.StatusCode, string(body)}, err
}

// Client calls /api/v1 on one server.
type Client struct {
	T      testing.TB
	Server *Server
	Token  string
}

// SignIn returns a client for a user.
func (s *Server) SignIn(email, password string) Client {
	s.t.Helper()
	c := Client{T: s.t, Server: s}
	c.Token = c.Post("/auth/login", `{"email": "`+email+`", "password": "`+password+`"}`).Text("access_token")
	return c
}

// Admin signs the first operator in with Password.
func (s *Server) Admin() Client {
	s.t.Helper()
	return s.SignIn(AdminEmail, Password)
}

// FirstPassword returns the random one that a first start prints.
func (s *Server) FirstPassword() string {
	s.t.Helper()
	return s.Printed(`password: (\S+)\n`)
}

// Metrics returns what a server that has CC_METRICS_LISTEN exports.
func (s *Server) Metrics() string {
	s.t.Helper()
	listener := Server{URL: "http://" + s.Printed(`"serving metrics".*"address":"([^"]+)"`)}
	answer, err := listener.Send(s.t.Context(), Request{Method: http.MethodGet, Path: "/metrics"})
	require.NoError(s.t, err)
	require.Equal(s.t, http.StatusOK, answer.Status)
	return answer.Body
}

// Try sends a request that may be refused.
func (c Client) Try(method, path, body string) Answer {
	c.T.Helper()
	answer, err := c.Server.Send(c.T.Context(), Request{
		Method: method, Path: "/api/v1" + path, Token: c.Token, Body: body,
	})
	require.NoError(c.T, err)
	return answer
}

// Do sends a request that must succeed.
func (c Client) Do(method, path, body string) Answer {
	c.T.Helper()
	answer := c.Try(method, path, body)
	require.Less(c.T, answer.Status, http.StatusMultipleChoices, "%s %s: %s", method, path, answer.Body)
	return answer
}

// Get sends a GET.
func (c Client) Get(path string) Answer {
	c.T.Helper()
	return c.Do(http.MethodGet, path, "")
}

// Post sends a POST.
func (c Client) Post(path, body string) Answer {
	c.T.Helper()
	return c.Do(http.MethodPost, path, body)
}

// All follows a list's cursors, and returns its items.
func (c Client) All(path string) (items []gjson.Result) {
	c.T.Helper()
	for query := ""; ; {
		page := c.Get(path + query)
		items = append(items, gjson.Get(page.Body, "items").Array()...)
		if page.Text("next_cursor") == "" {
			return items
		}
		query = "?cursor=" + url.QueryEscape(page.Text("next_cursor"))
	}
}
