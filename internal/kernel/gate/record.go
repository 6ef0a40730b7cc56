package gate

import (
	"reflect"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/internal/fields"
	"commandcentral/internal/platform/fsm"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/rest"
)

// Record is a resource that passes through the gate. A struct that embeds Meta needs only a Label method to be one.
type Record interface {
	// Label is what people call the resource, for audit entries.
	Label() string
	Place() access.Place
	meta() *Meta
}

// Meta holds the fields that every resource has. They are left out of an entry's changes, because an entry has the
// version and the time in fields of its own.
type Meta struct {
	ID        uuid.UUID `json:"id" audit:"-"`
	Version   int64     `json:"version" audit:"-" doc:"Rises with every change, and is the ETag."`
	CreatedAt time.Time `json:"created_at" audit:"-"`
	UpdatedAt time.Time `json:"updated_at" audit:"-"`
}

// ETag implements rest.Tagged.
func (m *Meta) ETag() string { return rest.ETagOf(m.Version) }

// Place says that the resource is in no workspace or project. A resource that is in one overrides this method.
func (*Meta) Place() access.Place { return access.Place{} }

func (m *Meta) meta() *Meta { return m } //nolint:unused // called through Record, which only other packages complete

// Lifecycle holds the fields that every resource with a state machine has.
type Lifecycle[S ~string] struct {
	State              S          `json:"state"`
	AllowedTransitions []S        `json:"allowed_transitions" db:"-" audit:"-" doc:"The states that one move leads to."`
	StateChangedAt     time.Time  `json:"state_changed_at" audit:"-"`
	StateChangedBy     *uuid.UUID `json:"state_changed_by" audit:"-"`
}

type stateful interface {
	state() string
	setState(state string, at time.Time, by access.Actor)
	setAllowedTransitions(*fsm.Machine)
}

func (l *Lifecycle[S]) state() string { return string(l.State) }

func (l *Lifecycle[S]) setState(state string, at time.Time, by access.Actor) {
	l.State = S(state)
	l.StateChangedAt = at
	l.StateChangedBy = ids.OrNil(by.ID)
}

func (l *Lifecycle[S]) setAllowedTransitions(m *fsm.Machine) {
	if m != nil {
		l.AllowedTransitions = fsm.Targets(m, l.State)
	}
}

// IDOf returns the id of a resource whose type is not known, which must be a Record.
func IDOf[T any](resource *T) uuid.UUID { return record(resource).meta().ID }

func snapshot(resource Record) jsonx.Object {
	meta := resource.meta()
	values := map[string]any{
		"id": meta.ID, "version": meta.Version, "created_at": meta.CreatedAt, "updated_at": meta.UpdatedAt,
	}
	v := reflect.ValueOf(resource).Elem()
	for _, field := range fields.Tracked(v.Type()) {
		if !field.Sensitive {
			values[field.Name] = v.FieldByIndex(field.Index).Addr().Interface()
		}
	}
	return jsonx.ObjectOf(values)
}
