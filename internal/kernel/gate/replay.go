package gate

import (
	"fmt"
	"reflect"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"commandcentral/internal/kernel/internal/fields"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/postgres"
)

// pastVersion is the state of a resource at some version, as its audit entries record it.
type pastVersion struct {
	// Version is how far the entries go without a gap, and At is when it was made.
	Version int64
	At      time.Time
	// StateChangedAt and StateChangedBy are those of the last entry that set a state.
	StateChangedAt time.Time
	StateChangedBy *uuid.UUID

	values map[string]jsontext.Value
}

// replayHistory applies a resource's changes from its creation up to a version. It holds one entry at a time.
func replayHistory(tx *postgres.Tx, entityType string, id uuid.UUID, version int64) (*pastVersion, error) {
	past := &pastVersion{}
	var e trail.Entry
	return past, tx.Query(`
		SELECT event_type, entity_version, occurred_at, actor_id, changes
		FROM audit_entries
		WHERE organization_id = $1 AND entity_id = $2 AND entity_type = $3 AND success AND entity_version <= $4
		  AND event_type NOT IN ('service_call', 'service_event')
		  AND (event_type = 'transition_success' OR changes::text <> '{}')
		ORDER BY id`,
		[]any{tx.Organization(), id.String(), entityType, version},
		func(rows pgx.Rows) error {
			columns := []any{&e.EventType, &e.EntityVersion, &e.OccurredAt, &e.ActorID, &e.Changes}
			_, err := pgx.ForEachRow(rows, columns, func() error {
				past.apply(&e)
				e = trail.Entry{}
				return nil
			})
			return err
		})
}

func (p *pastVersion) apply(e *trail.Entry) {
	// An id can be created twice: a person has their user's id, and may have been deleted and added again.
	if *e.EntityVersion == 1 && (p.values == nil || e.EventType == trail.EntityCreated) {
		*p = pastVersion{values: map[string]jsontext.Value{}}
	}
	if *e.EntityVersion != p.Version+1 {
		return
	}
	p.Version, p.At = *e.EntityVersion, e.OccurredAt
	for field, change := range e.Changes {
		p.values[field] = change.New
	}
	if e.EventType == trail.TransitionSuccess || e.Changes.Has("state") {
		p.StateChangedAt, p.StateChangedBy = e.OccurredAt, e.ActorID
	}
}

// rebuild makes the resource as it was. Fields that are not tracked stay empty. Those that the API
// never shows are the current one's, because deriving the rest may need them.
func rebuild[T any](past *pastVersion, current *T) (*T, error) {
	rebuilt := new(T)
	target := reflect.ValueOf(rebuilt).Elem()
	for _, field := range reflect.VisibleFields(target.Type()) {
		if field.Tag.Get("json") == "-" && field.IsExported() {
			target.FieldByIndex(field.Index).Set(reflect.ValueOf(current).Elem().FieldByIndex(field.Index))
		}
	}
	for _, field := range fields.Tracked(target.Type()) {
		if value, ok := past.values[field.Name]; ok && !field.Sensitive {
			if err := restore(target.FieldByIndex(field.Index), value); err != nil {
				return nil, fmt.Errorf("rebuild %s of version %d: %w", field.Name, past.Version, err)
			}
		}
	}
	return rebuilt, nil
}

// restore sets a text as it was, without the checks that its type has for new input: they may have changed since.
func restore(field reflect.Value, value jsontext.Value) error {
	if value.Kind() == '"' && field.Kind() == reflect.Pointer && field.Type().Elem().Kind() == reflect.String {
		field.Set(reflect.New(field.Type().Elem()))
		field = field.Elem()
	}
	if value.Kind() != '"' || field.Kind() != reflect.String {
		return json.Unmarshal(value, field.Addr().Interface())
	}
	var s string
	err := json.Unmarshal(value, &s)
	field.SetString(s)
	return err
}
