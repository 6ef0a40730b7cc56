package jsonx

import (
	"errors"
	"reflect"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// Batch is a body that is either one item or a list of them. It is answered in kind.
type Batch[T any] struct {
	Items []T
	Many  bool
}

// mostInBatch is the longest list that a Batch takes.
const mostInBatch = 500

// UnmarshalJSONFrom implements json.UnmarshalerFrom.
func (b *Batch[T]) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	b.Many = dec.PeekKind() == '['
	if b.Many {
		return json.UnmarshalDecode(dec, &b.Items)
	}
	b.Items = make([]T, 1)
	return json.UnmarshalDecode(dec, &b.Items[0])
}

// MarshalJSONTo implements json.MarshalerTo.
func (b Batch[T]) MarshalJSONTo(enc *jsontext.Encoder) error {
	if b.Many {
		return json.MarshalEncode(enc, b.Items)
	}
	if len(b.Items) != 1 {
		return errors.New("a single batch needs exactly one item")
	}
	return json.MarshalEncode(enc, b.Items[0])
}

// Schema implements huma.SchemaProvider.
func (Batch[T]) Schema(registry huma.Registry) *huma.Schema {
	item := registry.Schema(reflect.TypeFor[T](), true, "")
	list := &huma.Schema{Type: huma.TypeArray, Items: item, MinItems: new(1), MaxItems: new(mostInBatch)}
	return &huma.Schema{OneOf: []*huma.Schema{item, list}}
}
