package alert

import (
	"reflect"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	jsonv1 "github.com/go-json-experiment/json/v1"
)

// loose is a text that a sender may have written as another JSON value, such as a number. Null is "".
type loose string

// UnmarshalJSONFrom implements json.UnmarshalerFrom.
func (l *loose) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	value, err := dec.ReadValue()
	if err != nil || value.Kind() == 'n' {
		return err
	}
	if value.Kind() == '"' {
		value, err = jsontext.AppendUnquote(nil, value)
	}
	*l = loose(value)
	return err
}

// word is the text as it compares with a keyword.
func (l loose) word() string { return strings.ToLower(strings.TrimSpace(string(l))) }

func (l loose) blank() bool { return oneLine(string(l)) == "" }

// number is one that a sender may have put in quotes. Anything else is 0.
type number float64

// UnmarshalJSONFrom implements json.UnmarshalerFrom.
func (n *number) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	var l loose
	err := l.UnmarshalJSONFrom(dec)
	value, _ := strconv.ParseFloat(l.word(), 64)
	*n = number(value)
	return err
}

// skipMisfits has decoding go on after a value of the wrong type.
var skipMisfits = jsonv1.ReportErrorsWithLegacySemantics(true)

// extra is a part that an alert can do without. What of it has another shape than T's counts as absent.
type extra[T any] struct{ value T }

// UnmarshalJSONFrom implements json.UnmarshalerFrom.
func (e *extra[T]) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	value, err := dec.ReadValue()
	if err == nil {
		_ = json.Unmarshal(value, &e.value, lenient, skipMisfits)
	}
	return err
}

// Schema implements huma.SchemaProvider.
func (extra[T]) Schema(registry huma.Registry) *huma.Schema {
	return registry.Schema(reflect.TypeFor[T](), true, "")
}

// open lets a struct's schema admit fields that it does not name.
type open struct{}

// TransformSchema implements huma.SchemaTransformer.
func (open) TransformSchema(_ huma.Registry, s *huma.Schema) *huma.Schema {
	s.AdditionalProperties = true
	return s
}
