package trail

import (
	"bytes"
	"reflect"

	"github.com/go-json-experiment/json/jsontext"

	"commandcentral/internal/kernel/internal/fields"
	"commandcentral/internal/platform/jsonx"
)

// Changes maps a field, as the API names it, to its old and new value.
type Changes map[string]Change

// Change is one field before and after.
type Change struct {
	Old jsontext.Value `json:"old"`
	New jsontext.Value `json:"new"`
}

// Has reports whether field changed.
func (c Changes) Has(field string) bool {
	_, ok := c[field]
	return ok
}

// Diff compares two versions of a resource, either of which may be nil.
//
// It tracks the fields that the API shows, so one tagged json:"-" never enters the
// trail. Nor does one tagged audit:"-": that is for what is derived or is bookkeeping.
// One tagged audit:"sensitive" shows only that it changed.
func Diff[T any](before, after *T) Changes {
	changes := Changes{}
	for _, field := range fields.Tracked(reflect.TypeFor[T]()) {
		old, current := valueOf(before, field), valueOf(after, field)
		if reflect.DeepEqual(old, current) {
			continue
		}
		// Nil and empty lists differ in Go, and not in the API.
		if change := (Change{jsonx.MustMarshal(old), jsonx.MustMarshal(current)}); !bytes.Equal(change.Old, change.New) {
			if field.Sensitive {
				change = Change{jsontext.Value(fields.Redacted), jsontext.Value(fields.Redacted)}
			}
			changes[field.Name] = change
		}
	}
	return changes
}

func valueOf[T any](resource *T, field fields.Field) any {
	if resource == nil {
		return nil
	}
	return reflect.ValueOf(resource).Elem().FieldByIndex(field.Index).Addr().Interface()
}
