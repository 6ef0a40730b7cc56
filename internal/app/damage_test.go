package app_test

import (
	"bytes"
	"encoding/json"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/danielgtaylor/huma/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/kernel/route"
	"commandcentral/internal/platform/jsonx"
)

// None of these is an address, so no webhook is ever pointed outside.
var (
	oddTexts = []string{
		"", " ", "a", "0", "-1", "true", "null", "\x00", "\xff", "é\u0301東🚀", "a\r\nb", "'; --", "%", "%zz", "../..",
		"${input.x}", "=1+1", "*", "00000000-0000-0000-0000-000000000000", "FFFFFFFF-FFFF-FFFF-FFFF-FFFFFFFFFFFF",
		"0001-01-01T00:00:00Z", "9999-12-31T23:59:59-23:59", "2030-02-30", "9223372036854775807", "1e999", "NaN",
		strings.Repeat("ß", 199), strings.Repeat("x y", 3000),
	}
	oddNumbers = []json.Number{
		"0", "1", "-1", "0.5", "2147483648", "9223372036854775807", "-9223372036854775808", "1e308", "1e999",
	}
	oddShapes = []any{
		nil, true, JSON{}, []any{}, []any{nil}, []any{JSON{}}, JSON{"": nil},
		JSON{"a": JSON{"b": []any{json.Number("1e999")}}},
	}
)

// vandal makes requests from valid ones, and from the OpenAPI document.
type vandal struct {
	*rand.Rand
	schemas huma.Registry
	ids     []string
}

func pick[T any](v vandal, choices []T) T { return choices[v.IntN(len(choices))] }

// value mostly fits the schema, so that it gets past validation to the code behind.
func (v vandal) value(schema *huma.Schema, depth int) any {
	switch {
	case schema == nil || depth > 5 || v.IntN(12) == 0:
		return pick(v, []any{pick(v, oddShapes), pick(v, oddNumbers), pick(v, oddTexts)})
	case schema.Ref != "":
		return v.value(v.schemas.SchemaFromRef(schema.Ref), depth)
	case schema.OneOf != nil:
		return v.value(pick(v, schema.OneOf), depth)
	case schema.Enum != nil:
		return pick(v, schema.Enum)
	case schema.Format == "uuid":
		return pick(v, v.ids)
	}
	switch schema.Type {
	case huma.TypeString:
		return pick(v, oddTexts)
	case huma.TypeInteger, huma.TypeNumber:
		return pick(v, oddNumbers)
	case huma.TypeBoolean:
		return v.IntN(2) == 0
	case huma.TypeArray:
		return slices.Repeat([]any{v.value(schema.Items, depth+1)}, v.IntN(3))
	}
	object := JSON{}
	if values, ok := schema.AdditionalProperties.(*huma.Schema); ok {
		object[pick(v, oddTexts)] = v.value(values, depth+1)
	}
	for _, name := range slices.Sorted(maps.Keys(schema.Properties)) {
		if slices.Contains(schema.Required, name) || v.IntN(3) == 0 {
			object[name] = v.value(schema.Properties[name], depth+1)
		}
	}
	return object
}

func (v vandal) body(valid any, documented *huma.RequestBody) string {
	text, raw := valid.(string)
	if !raw {
		text = string(jsonx.MustMarshal(valid))
	}
	media := documented.Content["application/json"]
	if media == nil || v.IntN(8) == 0 {
		cut := v.IntN(len(text) + 1)
		return text[:cut] + pick(v, oddTexts) + pick(v, []string{"", text[cut:]})
	}
	schema, object := media.Schema, JSON{}
	if schema.Ref != "" {
		schema = v.schemas.SchemaFromRef(schema.Ref)
	}
	decoder := json.NewDecoder(bytes.NewBufferString(text))
	decoder.UseNumber()
	var damaged any = object
	if decoder.Decode(&object) != nil || object == nil || len(schema.Properties) == 0 {
		damaged = v.value(schema, 0)
	} else {
		name := pick(v, slices.Sorted(maps.Keys(schema.Properties)))
		object[name] = v.value(schema.Properties[name], 1)
	}
	encoded, _ := json.Marshal(damaged)
	return string(encoded)
}

func (v vandal) damage(c call, documented *huma.Operation, as *apptest.Client) (call, *apptest.Client) {
	c.send, c.args = nil, slices.Clone(c.args)
	if documented.RequestBody != nil && (len(documented.Parameters) == 0 || v.IntN(5) > 0) {
		c.body = v.body(c.body, documented.RequestBody)
		return c, as
	}
	if len(documented.Parameters) == 0 {
		c.query = "?" + url.QueryEscape(pick(v, oddTexts))
		return c, as
	}
	param := pick(v, documented.Parameters)
	value, plain := v.value(param.Schema, 0).(string)
	if !plain {
		value = pick(v, []string{"true", "false", string(pick(v, oddNumbers))})
	}
	switch param.In {
	case "path":
		c.args[v.IntN(len(c.args))] = url.PathEscape(value)
	case "header":
		as = as.With(param.Name, url.QueryEscape(value))
	default:
		query, _ := url.ParseQuery(strings.TrimPrefix(c.query, "?"))
		query.Set(param.Name, value)
		c.query = "?" + query.Encode()
	}
	return c, as
}

// The client itself fails the test for a 500, and for an answer that does not match the OpenAPI document.
func TestNoRequestValidOrDamagedGetsA500OrAnAnswerOutsideItsSchema(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	owner := s.NewOrganization()
	w := &world{s, t, owner, owner.NewMember("read_only"), s.NewOrganization(), owner.OrganizationID()}
	documents := map[string]*huma.Operation{}
	s.App.API.Spec.Operations(func(op *huma.Operation) { documents[op.OperationID] = op })

	// All is set up first, because a damaged request that succeeds may pause or forbid what a later case needs.
	calls := map[string]call{}
	for _, op := range s.App.API.Operations {
		require.Contains(t, allCases, op.ID)
		calls[op.ID] = allCases[op.ID](w)
	}
	v := vandal{rand.New(rand.NewPCG(1, 2)), s.App.API.Spec.Components.Schemas, []string{
		owner.ID, w.reader.ID, w.outsider.ID, w.project(), w.workspace(), w.tenant(), w.service(),
		"00000000-0000-0000-0000-000000000000",
	}}
	statuses := map[int]int{}
	for _, op := range s.App.API.Operations {
		valid := calls[op.ID]
		for range damagedTries(op, valid, documents[op.ID]) {
			c, as := v.damage(valid, documents[op.ID], w.rightful(op, valid))
			statuses[c.do(op, as).Status]++
		}
		statuses[valid.do(op, w.rightful(op, valid)).Status]++
	}
	t.Log(statuses)
	assert.Greater(t, statuses[http.StatusOK], len(calls), "too few got past validation to show anything")
	assert.Less(t, statuses[http.StatusUnauthorized], len(calls), "a request signed the callers out")
}

func damagedTries(op route.Op, valid call, documented *huma.Operation) int {
	switch {
	case slices.Contains(op.Produces, "text/event-stream"): // one that succeeds never ends
		return 0
	case strings.Count(op.Path, "{") != len(valid.args):
		return 0
	case documented.RequestBody != nil:
		return 25
	}
	return 2 * len(documented.Parameters)
}
