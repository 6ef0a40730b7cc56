package rig

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
)

// ReadWhole reads all that the server's OpenAPI document leads to: each route that needs no parameter, every page of
// the lists, and the routes below each of their items. It returns the answers by path.
func (c Client) ReadWhole() map[string]string {
	c.T.Helper()
	document, err := c.Server.Send(c.T.Context(), Request{Method: http.MethodGet, Path: "/openapi.json"})
	require.NoError(c.T, err)
	w := walk{Client: c, answers: map[string]string{}}
	for path, item := range gjson.Get(document.Body, "paths").Map() {
		route, ours := strings.CutPrefix(path, "/api/v1")
		needsQuery := item.Get(`get.parameters.#(required==true)#|#(in=="query")`).Exists()
		if ours && item.Get("get").Exists() && !needsQuery && !strings.HasSuffix(route, "/stream") {
			w.routes = append(w.routes, route)
		}
	}
	for _, route := range w.routes {
		if !strings.Contains(route, "{") {
			w.read(route, route)
		}
	}
	return w.answers
}

type walk struct {
	Client
	routes  []string
	answers map[string]string
}

// read gets one path of a route. Not every item has all that a route offers, so only a list and its items must be
// there.
func (w walk) read(route, path string) int {
	answer := w.Try(http.MethodGet, path, "")
	assert.Less(w.T, answer.Status, http.StatusInternalServerError, "%s: %s", path, answer.Body)
	if answer.Status != http.StatusOK {
		return answer.Status
	}
	w.answers[path] = answer.Body
	items := gjson.Get(answer.Body, "items").Array()
	if answer.Text("next_cursor") != "" {
		items = w.All(path)
	}
	for _, other := range w.routes {
		if below, ok := strings.CutPrefix(other, route); ok && strings.HasPrefix(below, "/{") {
			w.readItems(other, path, below, items)
		}
	}
	return answer.Status
}

var parameter = regexp.MustCompile(`\{(\w+)\}`)

// readItems fills the parameters of a route below a list from the fields of each item.
func (w walk) readItems(route, list, below string, items []gjson.Result) {
	for _, item := range items {
		filled := parameter.ReplaceAllStringFunc(below, func(name string) string {
			if value := item.Get(strings.Trim(name, "{}")); value.Exists() {
				return url.PathEscape(value.String())
			}
			return name
		})
		if _, seen := w.answers[list+filled]; seen || strings.Contains(filled, "{") {
			continue
		}
		if status := w.read(route, list+filled); below == "/{id}" {
			assert.Equal(w.T, http.StatusOK, status, list+filled)
		}
	}
}
