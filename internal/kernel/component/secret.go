package component

import (
	"fmt"
	"maps"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/jsonx"
)

// withhold takes the sensitive fields that have a value out of an object.
func withhold(object jsontext.Value, sensitive []string) (public jsontext.Value, secrets members) {
	if len(sensitive) == 0 {
		return object, nil
	}
	all, secrets := jsonx.Object(object).Members(), members{}
	for _, name := range sensitive {
		if value, ok := all[name]; ok && value.Kind() != 'n' {
			secrets[name] = value
			delete(all, name)
		}
	}
	return jsonx.MustMarshal(all), secrets
}

func (s *Set[T]) seal(tx *gate.Tx, c *component, secrets members) {
	c.Withheld, c.Sealed = slices.Sorted(maps.Keys(secrets)), nil
	if len(secrets) > 0 {
		c.Sealed = s.gate.Keys.Seal(jsonx.MustMarshal(secrets), binding(tx, c))
	}
}

func (s *Set[T]) unseal(tx *gate.Tx, c *component) (members, error) {
	if c.Sealed == nil {
		return nil, nil
	}
	plain, err := s.gate.Keys.Open(c.Sealed, binding(tx, c))
	if err != nil {
		return nil, fmt.Errorf("the %s component of %s: %w", c.Type, c.OwnerID, err)
	}
	return jsonx.Object(plain).Members(), nil
}

// reveal returns a component whose data has the sensitive fields too.
func (s *Set[T]) reveal(tx *gate.Tx, c *component) (*component, error) {
	secrets, err := s.unseal(tx, c)
	if err != nil || secrets == nil {
		return c, err
	}
	maps.Copy(secrets, jsonx.Object(c.Data).Members())
	revealed := *c
	revealed.Data, revealed.Withheld = jsonx.MustMarshal(secrets), nil
	return &revealed, nil
}

// binding ties encrypted fields to their component, so that they cannot be copied to another.
func binding(tx *gate.Tx, c *component) string {
	return "component " + tx.Organization().String() + " " + c.OwnerID.String() + " " + c.Type
}
