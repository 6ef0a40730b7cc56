package rest

import (
	"fmt"
	"strings"

	"github.com/google/uuid"

	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/platform/fault"
)

// CommaList is a query parameter that lists up to 100 texts, with commas between them.
type CommaList []string

// UnmarshalText implements encoding.TextUnmarshaler.
func (l *CommaList) UnmarshalText(data []byte) error {
	const most = 100
	*l = strings.FieldsFunc(string(data), func(r rune) bool { return r == ',' || r == ' ' })
	if len(*l) > most {
		return fmt.Errorf("must list at most %d", most)
	}
	return nil
}

// Schema implements huma.SchemaProvider.
func (CommaList) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, MaxLength: new(4000)}
}

// UUIDs parses the list. The error names it as field.
func (l CommaList) UUIDs(field string) ([]uuid.UUID, error) {
	ids := make([]uuid.UUID, len(l))
	for i, given := range l {
		id, err := uuid.Parse(given)
		if err != nil {
			return nil, fault.Invalid(field, "must be UUIDs, with commas between them")
		}
		ids[i] = id
	}
	return ids, nil
}
