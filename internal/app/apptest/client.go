package apptest

import (
	"bytes"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"commandcentral/internal/kernel/route"
	"commandcentral/internal/platform/jsonx"
)

// JSON is a body that is written in place.
type JSON = map[string]any

// Client calls a server as someone. Its methods that return a Client leave it unchanged.
// Every answer is checked against the OpenAPI document, and a 500 fails the test.
type Client struct {
	// ID is the user's or the key's. MembershipID, Email and RefreshToken are a user's.
	ID, MembershipID, Email, RefreshToken string
	Token                                 string

	t      testing.TB
	server *Server
	base   string
	header http.Header
}

var transport = &http.Transport{MaxIdleConnsPerHost: 128}

// Anonymous calls without a credential. Its paths are below /api/v1.
func (s *Server) Anonymous() *Client {
	return &Client{t: s.t, server: s, base: route.V1, header: http.Header{}}
}

// Bearer calls with a token or a key's secret.
func (s *Server) Bearer(token string) *Client {
	c := s.Anonymous().With("Authorization", "Bearer "+token)
	c.Token = token
	return c
}

func (c *Client) copy(change func(*Client)) *Client {
	other := *c
	other.header = c.header.Clone()
	change(&other)
	return &other
}

// With sets a header, or drops it if value is empty.
func (c *Client) With(name, value string) *Client {
	return c.copy(func(c *Client) {
		c.header.Del(name)
		if value != "" {
			c.header.Set(name, value)
		}
	})
}

// In names an organization.
func (c *Client) In(organization string) *Client { return c.With("X-Organization", organization) }

// On calls another replica.
func (c *Client) On(s *Server) *Client { return c.copy(func(c *Client) { c.server = s }) }

// At puts paths below another prefix than /api/v1.
func (c *Client) At(base string) *Client { return c.copy(func(c *Client) { c.base = base }) }

// For reports to a subtest.
func (c *Client) For(t testing.TB) *Client { return c.copy(func(c *Client) { c.t = t }) }

// Get sends a GET.
func (c *Client) Get(path string) *Response { return c.Do(http.MethodGet, path, nil) }

// Post sends a POST.
func (c *Client) Post(path string, body any) *Response { return c.Do(http.MethodPost, path, body) }

// Put sends a PUT.
func (c *Client) Put(path string, body any) *Response { return c.Do(http.MethodPut, path, body) }

// Patch sends a PATCH.
func (c *Client) Patch(path string, body any) *Response { return c.Do(http.MethodPatch, path, body) }

// Delete sends a DELETE.
func (c *Client) Delete(path string) *Response { return c.Do(http.MethodDelete, path, nil) }

// Move asks the resource at path to move to a state.
func (c *Client) Move(path, to string) *Response { return c.Post(path+"/transitions", JSON{"to": to}) }

// Create posts to a collection, insists on 201, and returns the new id.
func (c *Client) Create(path string, body any) string {
	c.t.Helper()
	return c.Post(path, body).Want(http.StatusCreated).Text("id")
}

// Do sends a request. A string body goes as it is, and any other as JSON.
func (c *Client) Do(method, path string, body any) *Response {
	c.t.Helper()
	var content io.Reader
	switch body := body.(type) {
	case nil:
	case string:
		content = strings.NewReader(body)
	default:
		content = bytes.NewReader(jsonx.MustMarshal(body))
	}
	request, err := http.NewRequestWithContext(c.t.Context(), method, c.server.URL+c.base+path, content)
	require.NoError(c.t, err)
	request.Header = c.header.Clone()
	if content != nil && request.Header.Get("Content-Type") == "" {
		request.Header.Set("Content-Type", "application/json")
	}
	answer, err := transport.RoundTrip(request)
	require.NoError(c.t, err)
	defer answer.Body.Close()
	data, err := io.ReadAll(answer.Body)
	require.NoError(c.t, err)

	r := &Response{
		t: c.t, request: method + " " + c.base + path, Status: answer.StatusCode, Header: answer.Header, Body: string(data),
	}
	c.server.checkContract(request, r)
	return r
}

// All follows a list's cursors, and returns one field of every item.
func (c *Client) All(path, field string) []string {
	c.t.Helper()
	separator := "?"
	if strings.Contains(path, "?") {
		separator = "&"
	}
	values := []string{}
	for next := path; ; {
		page := c.Get(next).Want(http.StatusOK)
		values = append(values, page.Texts("items.#."+field)...)
		if page.Text("next_cursor") == "" {
			return values
		}
		next = path + separator + "cursor=" + url.QueryEscape(page.Text("next_cursor"))
	}
}
