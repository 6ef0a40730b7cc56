package definition

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"commandcentral/internal/platform/jsonx"
)

// object fills in the strings of free-form JSON, and leaves its names and all else exactly as they are.
func (r *resolver) object(o jsonx.Object) (filled jsonx.Object, err error) {
	var out bytes.Buffer
	dec, enc := jsontext.NewDecoder(strings.NewReader(string(o))), jsontext.NewEncoder(&out)
	for first := true; err == nil && (first || dec.StackDepth() > 0); first = false {
		err = r.copyToken(dec, enc)
		if err == nil && enc.OutputOffset() > LargestInput {
			err = fmt.Errorf("must be at most %d KiB", LargestInput>>10)
		}
	}
	if err == nil && depth(out.Bytes()) > deepestInput {
		err = fmt.Errorf("must not nest deeper than %d levels", deepestInput)
	}
	if err == nil {
		err = filled.UnmarshalJSON(out.Bytes())
	}
	return filled, err
}

func (r *resolver) copyToken(dec *jsontext.Decoder, enc *jsontext.Encoder) error {
	token, err := dec.ReadToken()
	if err != nil {
		return err
	}
	inside, position := dec.StackIndex(dec.StackDepth())
	if isName := inside == '{' && position%2 == 1; isName || token.Kind() != '"' {
		return enc.WriteToken(token)
	}
	parts, err := Template(token.String()).parse()
	if err != nil {
		return err
	}
	// A string that is one reference becomes the value, of whatever type.
	if onlyReference(parts) && r.input != nil {
		value, err := r.value("input", parts[0].text)
		if err != nil {
			return err
		}
		return enc.WriteValue(value)
	}
	filled, err := r.fill("input", parts, LargestInput)
	if err != nil && !errors.Is(err, errNoInput) {
		return err
	}
	return enc.WriteToken(jsontext.String(filled))
}

func depth(data []byte) (deepest int) {
	dec := jsontext.NewDecoder(bytes.NewReader(data))
	for _, err := dec.ReadToken(); err == nil; _, err = dec.ReadToken() {
		deepest = max(deepest, dec.StackDepth())
	}
	return deepest
}
