//go:build e2e

package compatibility

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// decode leaves an answer that is not one JSON value as text.
func decode(answer string) (value any) {
	decoder := json.NewDecoder(strings.NewReader(answer))
	decoder.UseNumber()
	if decoder.Decode(&value) != nil || decoder.More() {
		return answer
	}
	return value
}

// holdsAllOf lets an answer gain fields, and a list items, but lose or change nothing. Descriptions in the catalog of
// permissions may be reworded.
func holdsAllOf(now, then any) error {
	switch then := then.(type) {
	case map[string]any:
		object, ok := now.(map[string]any)
		if !ok {
			return fmt.Errorf("an object has become %v", now)
		}
		for name, value := range then {
			if _, permission := then["lowest_role"]; permission && name == "description" {
				continue
			}
			if _, there := object[name]; !there {
				return fmt.Errorf("%s is gone", name)
			}
			if err := holdsAllOf(object[name], value); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
		}
	case []any:
		list, ok := now.([]any)
		if !ok {
			return fmt.Errorf("a list has become %v", now)
		}
		for i, item := range then {
			found := slices.IndexFunc(list, func(other any) bool { return holdsAllOf(other, item) == nil })
			if found < 0 {
				return fmt.Errorf("item %d is gone or has changed: %v", i, item)
			}
			list = list[found+1:]
		}
	default:
		if now != then {
			return fmt.Errorf("%v has become %v", then, now)
		}
	}
	return nil
}

func TestOnlyAdditionsPassTheComparison(t *testing.T) {
	then := decode(`{"items": [{"id": 1, "note": null}, {"id": 2}]}`)
	assert.NoError(t, holdsAllOf(decode(`{"more": 1, "items": [{"id": 1, "note": null, "new": 1}, {"id": 3}, {"id": 2}]}`),
		then))
	for _, now := range []string{
		`{"items": [{"id": 1}, {"id": 2}]}`, `{"items": [{"id": 1, "note": ""}, {"id": 2}]}`,
		`{"items": [{"id": 2}, {"id": 1, "note": null}]}`,
		`{"items": [{"id": 1, "note": null}]}`, `{"items": null}`, `gone`,
	} {
		assert.Error(t, holdsAllOf(decode(now), then), now)
	}
}
