package app_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/danielgtaylor/huma/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app"
	"commandcentral/internal/app/apptest"
	"commandcentral/internal/kernel/route"
)

func TestEveryTextAndListInARequestHasALimit(t *testing.T) {
	t.Parallel()
	server, err := app.Describe()
	require.NoError(t, err)
	spec := server.API.Spec

	for _, registered := range server.API.Operations {
		// A raw body is another protocol's, which mends what is too long.
		if registered.Consumes != nil {
			continue
		}
		schemas := map[*huma.Schema]bool{}
		spec.Operations(func(op *huma.Operation) {
			if op.OperationID != registered.ID {
				return
			}
			for _, param := range op.Parameters {
				spec.Walk(param.Schema, schemas)
			}
			if op.RequestBody != nil {
				spec.Walk(op.RequestBody.Content["application/json"].Schema, schemas)
			}
		})
		for schema := range schemas {
			assert.True(t, bounded(schema), "%s takes an unbounded %s (%s)", registered.ID, schema.Type, schema.Description)
		}
	}
}

func bounded(s *huma.Schema) bool {
	_, isMap := s.AdditionalProperties.(*huma.Schema)
	switch {
	case s.Type == huma.TypeString:
		return s.MaxLength != nil || s.Enum != nil || s.Format == "uuid" || strings.HasPrefix(s.Format, "date")
	case s.Type == huma.TypeArray:
		return s.MaxItems != nil
	case isMap:
		return s.MaxProperties != nil
	}
	return true
}

func TestTheReferenceNeedsNoOutsideHost(t *testing.T) {
	t.Parallel()
	visitor := apptest.New(t).Anonymous().At("")

	page := visitor.Get("/docs").Want(http.StatusOK)
	assert.NotContains(t, page.Body, "//")
	assert.Contains(t, page.Header.Get("Content-Security-Policy"), "default-src 'self'")
	for _, asset := range []string{"/docs/start.js", "/docs/swagger-ui-bundle.js", "/docs/swagger-ui.css"} {
		assert.Contains(t, page.Body, asset)
		assert.NotEmpty(t, visitor.Get(asset).Want(http.StatusOK).Body)
	}
	visitor.Get("/openapi.json").Want(http.StatusOK).Has(JSON{"openapi": "3.1.0"})
	assert.Contains(t, visitor.Get("/openapi.yaml").Want(http.StatusOK).Body, route.V1+"/projects")
}
