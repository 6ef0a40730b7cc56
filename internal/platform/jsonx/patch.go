package jsonx

import (
	"errors"
	"reflect"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// Patch is one field of a PATCH body: absent keeps, a value replaces and null
// clears. Only a pointer, a list, a map or an Object can be cleared.
type Patch[T any] struct {
	Sent  bool
	Value T
}

// Set makes a patch that replaces the field with value.
func Set[T any](value T) Patch[T] { return Patch[T]{Sent: true, Value: value} }

// Apply changes field if the patch was sent.
func (p Patch[T]) Apply(field *T) {
	if p.Sent {
		*field = p.Value
	}
}

// UnmarshalJSONFrom implements json.UnmarshalerFrom.
func (p *Patch[T]) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	if dec.PeekKind() == 'n' && !clearable(reflect.TypeFor[T]()) {
		if err := dec.SkipValue(); err != nil {
			return err
		}
		return errors.New("cannot be null; leave it out to keep it")
	}
	p.Sent = true
	return json.UnmarshalDecode(dec, &p.Value)
}

// Schema implements huma.SchemaProvider.
func (Patch[T]) Schema(registry huma.Registry) *huma.Schema {
	t := reflect.TypeFor[T]()
	schema := registry.Schema(t, true, "")
	if clearable(t) {
		return Nullable(schema)
	}
	return schema
}

func clearable(t reflect.Type) bool {
	kind := t.Kind()
	return kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Map || t == reflect.TypeFor[Object]()
}
