package rest

import (
	"bytes"
	"cmp"
	stdjson "encoding/json"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/text"
)

// DeepestJSON is how far objects and lists may nest.
const DeepestJSON = 64

const holdsNUL = "must not hold the NUL character"

// parse reads JSON into the plain values that a schema checks. It refuses what
// PostgreSQL cannot store and what two parsers could read differently.
func parse(body []byte) (any, error) {
	dec := jsontext.NewDecoder(bytes.NewBuffer(body))
	value, err := parseValue(dec)
	if err == nil {
		if _, err = dec.ReadToken(); errors.Is(err, io.EOF) {
			return value, nil
		}
		return nil, fault.MalformedRequest.New("The body goes on after its JSON value. Send one value.")
	}
	if public, ok := errors.AsType[*fault.Error](err); ok {
		return nil, public
	}
	return nil, SyntaxFault(body, err)
}

func parseValue(dec *jsontext.Decoder) (any, error) {
	token, err := dec.ReadToken()
	if err != nil {
		return nil, err
	}
	if dec.StackDepth() > DeepestJSON {
		return nil, fault.MalformedRequest.New("The body nests deeper than the limit of %d levels, at %s.",
			DeepestJSON, text.Truncate(fieldAt(dec.StackPointer()), 60))
	}
	switch token.Kind() {
	case '{':
		return parseObject(dec)
	case '[':
		return parseList(dec)
	case '"':
		s := token.String()
		if strings.ContainsRune(s, 0) {
			return nil, fault.Invalid(fieldAt(dec.StackPointer()), holdsNUL)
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

func parseObject(dec *jsontext.Decoder) (any, error) {
	object := map[string]any{}
	for dec.PeekKind() != '}' {
		name, err := parseValue(dec)
		if err != nil {
			return nil, err
		}
		if object[name.(string)], err = parseValue(dec); err != nil {
			return nil, err
		}
	}
	_, err := dec.ReadToken()
	return object, err
}

func parseList(dec *jsontext.Decoder) (any, error) {
	list := []any{}
	for dec.PeekKind() != ']' {
		item, err := parseValue(dec)
		if err != nil {
			return nil, err
		}
		list = append(list, item)
	}
	_, err := dec.ReadToken()
	return list, err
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
