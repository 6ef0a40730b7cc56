package rest

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"strconv"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/text/unicode/norm"

	"commandcentral/internal/platform/fault"
)

// None stands for no parameters, no body or no answer.
type None struct{}

// Raw is a body that the operation reads by itself.
type Raw struct {
	ContentType string
	Data        []byte
}

// File is a body that the operation reads a piece at a time, so that it is never in memory as a whole.
// The operation must read it to its end before it writes, and hold no more than FileMemory meanwhile.
type File struct {
	ContentType string
	io.Reader
}

// FileMemory is what is reserved for a File while it is read.
const FileMemory = 1 << 20

// Body reads a B from a request's JSON.
type Body[B any] struct {
	spec   *Spec
	schema *huma.Schema
}

// NewBody prepares to read bodies of the type B.
func NewBody[B any](spec *Spec) *Body[B] {
	b := &Body[B]{spec: spec}
	switch any(*new(B)).(type) {
	case None, Raw, File:
	default:
		b.schema = spec.Schema(reflect.TypeFor[B]())
	}
	return b
}

// Describe documents the body. It is nil for None, Raw and File.
func (b *Body[B]) Describe() *huma.RequestBody {
	if b.schema == nil {
		return nil
	}
	_, err := b.Decode("", nil)
	return &huma.RequestBody{Required: err != nil, Content: map[string]*huma.MediaType{mediaJSON: {Schema: b.schema}}}
}

// Decode checks and converts a body. An empty one counts as {}.
func (b *Body[B]) Decode(contentType string, data []byte) (B, error) {
	var result B
	switch target := any(&result).(type) {
	case *None:
		return result, nil
	case *Raw:
		*target = Raw{contentType, data}
		return result, nil
	}
	if len(bytes.TrimSpace(data)) == 0 {
		contentType, data = "", []byte("{}")
	}
	data, err := JSONText(contentType, data)
	if err != nil {
		return result, err
	}
	value, err := b.spec.parse(b.schema, data)
	if err != nil {
		return result, err
	}
	var mistakes fault.Fields
	b.spec.validate(b.schemaFor(value), "", value, &mistakes)
	if err := mistakes.Err(); err != nil {
		return result, err
	}
	return result, decodeFault(json.Unmarshal(data, &result, normalizers))
}

// DecodeLeniently reads the JSON of a protocol that ignores unknown fields. It checks no schema.
func DecodeLeniently(data []byte, into any) error {
	// Only a body that could hold a NUL or nest too deeply is worth parsing twice.
	if bytes.Contains(data, []byte(`\u0000`)) ||
		bytes.Count(data, []byte("{"))+bytes.Count(data, []byte("[")) > DeepestJSON {
		if _, err := new(Spec).parse(nil, data); err != nil {
			return err
		}
	}
	err := json.Unmarshal(data, into)
	if _, semantic := errors.AsType[*json.SemanticError](err); err != nil && !semantic {
		return SyntaxFault(data, err)
	}
	return decodeFault(err)
}

// schemaFor picks the branch of a batch that was meant, so that errors name fields.
func (b *Body[B]) schemaFor(value any) *huma.Schema {
	_, isList := value.([]any)
	for _, choice := range b.schema.OneOf {
		if (choice.Type == huma.TypeArray) == isList {
			return choice
		}
	}
	return b.schema
}

// normalizers compose accents and bring times to UTC. Free-form JSON passes them by.
var normalizers = json.WithUnmarshalers(json.JoinUnmarshalers(
	json.UnmarshalFromFunc(func(dec *jsontext.Decoder, s *string) error {
		if dec.PeekKind() != '"' {
			return errors.ErrUnsupported
		}
		token, err := dec.ReadToken()
		*s = norm.NFC.String(token.String())
		return err
	}),
	json.UnmarshalFromFunc(func(dec *jsontext.Decoder, t *time.Time) error {
		if dec.PeekKind() != '"' {
			return errors.ErrUnsupported
		}
		token, err := dec.ReadToken()
		if err == nil {
			*t, err = ParseTime(token.String())
		}
		return err
	}),
))

func decodeFault(err error) error {
	if err == nil {
		return nil
	}
	semantic, ok := errors.AsType[*json.SemanticError](err)
	if !ok {
		// The body parsed before, so this is two keys that differ only in how an accent is written.
		return fault.Invalid(wholeBody, "must not repeat a key")
	}
	field := fieldAt(semantic.JSONPointer)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return fault.Invalid(field, "is too large")
	case errors.Is(err, strconv.ErrSyntax):
		return fault.Invalid(field, "must be a whole number, without a fraction or an exponent")
	case semantic.Err == nil:
		return fault.Invalid(field, "has the wrong type")
	}
	return fault.Invalid(field, "%v", semantic.Err)
}
