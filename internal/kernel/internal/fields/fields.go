// Package fields reads the tags that say how a resource's fields appear in audit entries.
package fields

import (
	"reflect"
	"strings"
	"sync"
)

// Redacted is the JSON that an entry has in place of a sensitive value.
const Redacted = `"[redacted]"`

// Field is one that audit entries track.
type Field struct {
	// Name is the API's.
	Name             string
	Index            []int
	Sensitive, Fresh bool
}

var byType sync.Map

// Tracked lists the fields of a struct type that audit entries track.
func Tracked(t reflect.Type) []Field {
	if known, ok := byType.Load(t); ok {
		return known.([]Field)
	}
	var tracked []Field
	for _, field := range reflect.VisibleFields(t) {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if class := field.Tag.Get("audit"); name != "" && name != "-" && class != "-" {
			tracked = append(tracked, Field{name, field.Index, class == "sensitive", class == "fresh"})
		}
	}
	byType.Store(t, tracked)
	return tracked
}

// Sensitive names the fields of T that are tagged audit:"sensitive".
func Sensitive[T any]() (names []string) {
	for _, field := range Tracked(reflect.TypeFor[T]()) {
		if field.Sensitive {
			names = append(names, field.Name)
		}
	}
	return names
}

// StableValues lists the values of a new resource that would be the same on another attempt to create it. It leaves
// out the fields tagged audit:"fresh", such as a time or a random part.
func StableValues(resource any) (values []any) {
	v := reflect.ValueOf(resource).Elem()
	for _, field := range Tracked(v.Type()) {
		if !field.Fresh {
			values = append(values, v.FieldByIndex(field.Index).Addr().Interface())
		}
	}
	return values
}
