package jsonx

import "github.com/go-json-experiment/json/jsontext"

// Within calls next until it has read all that is in the object or the array that dec is at.
func Within(dec *jsontext.Decoder, next func() error) error {
	_, err := dec.ReadToken()
	for err == nil && dec.PeekKind() != '}' && dec.PeekKind() != ']' {
		err = next()
	}
	if err == nil {
		_, err = dec.ReadToken()
	}
	return err
}
