package commandcenter

import (
	"bytes"
	"encoding"

	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
)

type checkedText interface {
	~string
	huma.SchemaProvider
}

// orBlank is an optional T as a form sends it: an input that was left blank means null.
type orBlank[T checkedText] string

// UnmarshalText implements encoding.TextUnmarshaler.
func (o *orBlank[T]) UnmarshalText(data []byte) (err error) {
	var value T
	if len(bytes.TrimSpace(data)) > 0 {
		err = any(&value).(encoding.TextUnmarshaler).UnmarshalText(data)
	}
	*o = orBlank[T](value)
	return err
}

// Schema implements huma.SchemaProvider.
func (orBlank[T]) Schema(registry huma.Registry) *huma.Schema { return T("").Schema(registry) }

func (o *orBlank[T]) value() *T { return text.OrNil(T(text.Of(o))) }

func patchOf[T checkedText](p jsonx.Patch[*orBlank[T]]) jsonx.Patch[*T] {
	return jsonx.Patch[*T]{Sent: p.Sent, Value: p.Value.value()}
}
