package rest

import (
	"bytes"
	"cmp"
	stdjson "encoding/json"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-json-experiment/json/jsontext"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/text"
)

// DeepestJSON is how far objects and lists may nest.
const DeepestJSON = 64

const holdsNUL = "must not hold the NUL character"

// parse reads JSON into the plain values that a schema checks. It refuses what
// PostgreSQL cannot store and what two parsers could read differently.
//
// Such values take up to forty times the size of their text, so it keeps only what the schema looks at:
// nothing of free-form JSON or of a value with the wrong type, and one item beyond a list's limit.
func (s *Spec) parse(schema *huma.Schema, body []byte) (any, error) {
	p := parser{spec: s, dec: jsontext.NewDecoder(bytes.NewBuffer(body))}
	value, err := p.value(schema)
	if err == nil {
		_, err = p.dec.ReadToken()
		if errors.Is(err, io.EOF) {
			return value, nil
		}
		return nil, fault.MalformedRequest.New("The body goes on after its JSON value. Send one value.")
	}
	if public, ok := errors.AsType[*fault.Error](err); ok {
		return nil, public
	}
	return nil, SyntaxFault(body, err)
}

type parser struct {
	spec *Spec
	dec  *jsontext.Decoder
}

// value reads the next value. Without a schema, a list or an object comes back empty.
func (p *parser) value(schema *huma.Schema) (any, error) {
	token, err := p.dec.ReadToken()
	if err != nil {
		return nil, err
	}
	if p.dec.StackDepth() > DeepestJSON {
		return nil, fault.MalformedRequest.New("The body nests deeper than the limit of %d levels, at %s.",
			DeepestJSON, text.Truncate(fieldAt(p.dec.StackPointer()), 60))
	}
	switch token.Kind() {
	case '{':
		return p.object(p.branch(schema, huma.TypeObject))
	case '[':
		return p.list(p.branch(schema, huma.TypeArray))
	case '"':
		s := token.String()
		if strings.ContainsRune(s, 0) {
			return nil, fault.Invalid(fieldAt(p.dec.StackPointer()), holdsNUL)
		}
		return s, nil
	case '0':
		return stdjson.Number(token.String()), nil
	case 't', 'f':
		return token.Bool(), nil
	default:
		return nil, nil
	}
}

// branch returns the part of a schema that describes a value of some type, or nil. No schema has two for one type.
func (p *parser) branch(schema *huma.Schema, valueType string) *huma.Schema {
	switch {
	case schema == nil || schema.Type == valueType:
		return schema
	case schema.Ref != "":
		return p.branch(p.spec.registry.SchemaFromRef(schema.Ref), valueType)
	}
	for _, choice := range slices.Concat(schema.OneOf, schema.AnyOf) {
		if found := p.branch(choice, valueType); found != nil {
			return found
		}
	}
	return nil
}

var (
	// These stand for every list and object that is passed over. Validation changes neither.
	emptyObject any = map[string]any{}
	emptyList   any = []any{}
)

func (p *parser) object(schema *huma.Schema) (any, error) {
	if schema == nil {
		return emptyObject, p.skipRest('}')
	}
	// Of the members that the schema does not name, enough are kept to report them.
	room := 100
	others, _ := schema.AdditionalProperties.(*huma.Schema)
	if schema.MaxProperties != nil {
		room = *schema.MaxProperties + 1
	} else if others != nil {
		room = math.MaxInt
	}
	object := map[string]any{}
	for p.dec.PeekKind() != '}' {
		name, err := p.value(nil)
		if err != nil {
			return nil, err
		}
		member, named := schema.Properties[name.(string)]
		if !named {
			room--
			member = others
		}
		value, err := p.value(member)
		if err != nil {
			return nil, err
		}
		if named || room >= 0 {
			object[name.(string)] = value
		}
	}
	_, err := p.dec.ReadToken()
	return object, err
}

func (p *parser) list(schema *huma.Schema) (any, error) {
	if schema == nil {
		return emptyList, p.skipRest(']')
	}
	list := []any{}
	for p.dec.PeekKind() != ']' && (schema.MaxItems == nil || len(list) <= *schema.MaxItems) {
		item, err := p.value(schema.Items)
		if err != nil {
			return nil, err
		}
		list = append(list, item)
	}
	return list, p.skipRest(']')
}

// skipRest checks what is left of a list or an object, and keeps none of it.
func (p *parser) skipRest(end jsontext.Kind) error {
	for p.dec.PeekKind() != end {
		if _, err := p.value(nil); err != nil {
			return err
		}
	}
	_, err := p.dec.ReadToken()
	return err
}

// SyntaxFault says where a body stops being JSON.
func SyntaxFault(body []byte, err error) error {
	syntax, ok := errors.AsType[*jsontext.SyntacticError](err)
	if !ok {
		return fault.MalformedRequest.New("The body is empty. Send a JSON value.")
	}
	offset := min(int(syntax.ByteOffset), len(body))
	before := body[:offset]
	line := 1 + bytes.Count(before, []byte("\n"))
	column := 1 + utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:])
	cause := syntax.Err.Error()
	if bytes.IndexByte(body[:min(len(body), 2)], 0) >= 0 {
		cause = "it looks like UTF-16 without a byte-order mark, so send it as UTF-8"
	}
	e := fault.MalformedRequest.New("The body is not valid JSON at line %d, column %d: %s.", line, column, cause)
	e.Fields = []fault.Field{{Field: fieldAt(syntax.JSONPointer), Message: cause}}
	return e
}

// fieldAt writes /transitions/0/to as transitions[0].to.
func fieldAt(pointer jsontext.Pointer) string {
	var field strings.Builder
	for token := range pointer.Tokens() {
		if token != "" && strings.Trim(token, "0123456789") == "" {
			field.WriteString("[" + token + "]")
		} else {
			field.WriteString("." + strings.ReplaceAll(token, "\x00", `\u0000`))
		}
	}
	return text.Truncate(cmp.Or(strings.TrimPrefix(field.String(), "."), wholeBody), longestField)
}
