package apptest

import (
	"encoding/json"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-chi/chi/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"commandcentral/internal/platform/jsonx"
)

// Response is an answer. Paths into its body have gjson's syntax, as in "items.0.id" or "items.#.id".
type Response struct {
	Status int
	Header http.Header
	Body   string

	t       testing.TB
	request string
}

// Want insists on a status.
func (r *Response) Want(status int) *Response {
	r.t.Helper()
	require.Equal(r.t, status, r.Status, "%s answered %s", r.request, r.Body)
	return r
}

// Refused insists on a problem with this status and code.
func (r *Response) Refused(status int, code string) *Response {
	r.t.Helper()
	return r.Want(status).Has(JSON{"code": code})
}

// Invalid insists on a 422 that names this field and no other.
func (r *Response) Invalid(field string) *Response {
	r.t.Helper()
	return r.Refused(http.StatusUnprocessableEntity, "validation_failed").Has(JSON{"errors.#.field": []string{field}})
}

// Has insists on the values at some paths.
func (r *Response) Has(values JSON) *Response {
	r.t.Helper()
	for path, want := range values {
		require.True(r.t, r.Get(path).Exists(), "%s has no %s: %s", r.request, path, r.Body)
		require.JSONEq(r.t, string(jsonx.MustMarshal(want)), r.Get(path).Raw, "%s of %s: %s", path, r.request, r.Body)
	}
	return r
}

// Get returns the value at a path.
func (r *Response) Get(path string) gjson.Result { return gjson.Get(r.Body, path) }

// Text returns the value at a path as text. Null is "".
func (r *Response) Text(path string) string { return r.Get(path).String() }

// Texts returns the list at a path as texts.
func (r *Response) Texts(path string) []string {
	texts := []string{}
	for _, item := range r.Get(path).Array() {
		texts = append(texts, item.String())
	}
	return texts
}

// checkContract holds an answer to what the OpenAPI document says of its operation.
func (s *Server) checkContract(request *http.Request, r *Response) {
	r.t.Helper()
	if !s.Faulty {
		assert.NotEqual(r.t, http.StatusInternalServerError, r.Status, "%s answered %s", r.request, r.Body)
	}
	api := s.App.API
	item := api.Spec.Paths[api.Router.Find(chi.NewRouteContext(), request.Method, request.URL.EscapedPath())]
	if item == nil || r.Status == http.StatusNotModified {
		return
	}
	op := map[string]*huma.Operation{
		http.MethodGet: item.Get, http.MethodPost: item.Post, http.MethodPut: item.Put,
		http.MethodPatch: item.Patch, http.MethodDelete: item.Delete,
	}[request.Method]
	documented := op.Responses[strconv.Itoa(r.Status)]
	if r.Status >= http.StatusBadRequest {
		documented = op.Responses["default"]
	}
	if !assert.NotNil(r.t, documented, "%s answered an undocumented %d", r.request, r.Status) || r.Body == "" {
		return
	}
	mediaType, _, _ := strings.Cut(r.Header.Get("Content-Type"), ";")
	media := documented.Content[mediaType]
	if !assert.NotNil(r.t, media, "%s answered an undocumented %s", r.request, mediaType) ||
		media.Schema.Type == huma.TypeString {
		return
	}
	var (
		value  any
		result huma.ValidateResult
	)
	decoder := json.NewDecoder(strings.NewReader(r.Body))
	decoder.UseNumber()
	assert.NoError(r.t, decoder.Decode(&value))
	huma.Validate(api.Spec.Components.Schemas, media.Schema, huma.NewPathBuffer(nil, 0), huma.ModeReadFromServer, value,
		&result)
	assert.Empty(r.t, result.Errors, "%s does not match its schema: %s", r.request, r.Body)
}
