package trail

import (
	"bytes"
	"reflect"
	"strings"
	"sync"

	"github.com/go-json-experiment/json/jsontext"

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
	for _, field := range trackedFields(reflect.TypeFor[T]()) {
		old, current := valueOf(before, field), valueOf(after, field)
		if reflect.DeepEqual(old, current) {
			continue
		}
		// Nil and empty lists differ in Go, and not in the API.
		if change := (Change{jsonx.MustMarshal(old), jsonx.MustMarshal(current)}); !bytes.Equal(change.Old, change.New) {
			if field.sensitive {
				change = Redacted()
			}
			changes[field.name] = change
		}
	}
	return changes
}

// Redacted is the change of a sensitive field.
func Redacted() Change {
	const redacted = `"[redacted]"`
	return Change{jsontext.Value(redacted), jsontext.Value(redacted)}
}

// Sensitive names the fields of T that are tagged audit:"sensitive".
func Sensitive[T any]() (names []string) {
	for _, field := range trackedFields(reflect.TypeFor[T]()) {
		if field.sensitive {
			names = append(names, field.name)
		}
	}
	return names
}

// StableValues lists the values of a new resource that would be the same on another attempt to create it. It leaves
// out the fields tagged audit:"fresh", such as a time or a random part.
func StableValues(resource any) (values []any) {
	v := reflect.ValueOf(resource).Elem()
	for _, field := range trackedFields(v.Type()) {
		if !field.fresh {
			values = append(values, v.FieldByIndex(field.index).Addr().Interface())
		}
	}
	return values
}

func valueOf[T any](resource *T, field trackedField) any {
	if resource == nil {
		return nil
	}
	return reflect.ValueOf(resource).Elem().FieldByIndex(field.index).Addr().Interface()
}

type trackedField struct {
	name             string
	index            []int
	sensitive, fresh bool
}

var fieldsByType sync.Map

func trackedFields(t reflect.Type) []trackedField {
	if known, ok := fieldsByType.Load(t); ok {
		return known.([]trackedField)
	}
	var fields []trackedField
	for _, field := range reflect.VisibleFields(t) {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if class := field.Tag.Get("audit"); name != "" && name != "-" && class != "-" {
			fields = append(fields, trackedField{name, field.Index, class == "sensitive", class == "fresh"})
		}
	}
	fieldsByType.Store(t, fields)
	return fields
}
