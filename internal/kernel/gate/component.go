package gate

import (
	"context"
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"

	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/rest"
)

// Component is a named part of a resource that is replaced whole.
type Component struct {
	Type      string         `json:"type"`
	Data      jsontext.Value `json:"data"`
	Withheld  []string       `json:"withheld" doc:"The sensitive fields that have a value, and that data leaves out."`
	Version   int64          `json:"version" doc:"The component's own, and its ETag."`
	AddedAt   time.Time      `json:"added_at"`
	AddedBy   *uuid.UUID     `json:"added_by"`
	UpdatedAt time.Time      `json:"updated_at"`
	UpdatedBy *uuid.UUID     `json:"updated_by"`

	OwnerID uuid.UUID `json:"-"`
	// Sealed holds the withheld fields, encrypted.
	Sealed []byte `json:"-"`
}

// ETag implements rest.Tagged.
func (c *Component) ETag() string { return etag(c.Version) }

// ComponentKey names one component.
type ComponentKey struct {
	Owner uuid.UUID `path:"id"`
	Type  string    `path:"type" maxLength:"100" doc:"A known type, or x- and a name of your own."`
}

// Components are those of one kind. A change to one passes the gate as an edit of its owner, and
// is in the owner's history. It raises the component's version and not the owner's.
type Components[T any] struct {
	// Released are narrower forms of known types. They stay in the API's description, since generated clients name them.
	Released []reflect.Type

	frozen func(*T) error
	kind   *Kind[uuid.UUID, T]
	known  map[string]componentType[T]
}

// NewComponents lets a kind's resources have components: free ones, and those that DefineComponent adds.
// frozen, which may be nil, refuses an owner whose components can no longer change.
func NewComponents[T any](k *Kind[uuid.UUID, T], frozen func(*T) error) *Components[T] {
	k.hasComponents = true
	return &Components[T]{frozen: frozen, kind: k, known: map[string]componentType[T]{}}
}

// Types lists the known types.
func (c *Components[T]) Types() []string { return slices.Sorted(maps.Keys(c.known)) }

// List reads all of an owner's components, without their sensitive fields.
func (c *Components[T]) List(ctx context.Context, owner uuid.UUID) (page.Page[*Component], error) {
	return Read(ctx, c.kind.gate, func(tx *Tx) (page.Page[*Component], error) {
		if _, err := c.kind.Open(tx, owner); err != nil {
			return page.Page[*Component]{}, err
		}
		all, err := componentsOf(tx.Tx, owner)
		return page.All(all), err
	})
}

// Get reads one, with its sensitive fields if the caller may see them.
func (c *Components[T]) Get(ctx context.Context, key ComponentKey) (*Component, error) {
	return Read(ctx, c.kind.gate, func(tx *Tx) (*Component, error) {
		if _, err := c.kind.Open(tx, key.Owner); err != nil {
			return nil, err
		}
		stored, err := findComponent(tx.Tx, key)
		if err != nil {
			return nil, err
		}
		if stored == nil {
			return nil, c.absent()
		}
		return c.typeOf(key.Type).show(tx, stored)
	})
}

// Put adds or replaces one.
func (c *Components[T]) Put(ctx context.Context, key ComponentKey, data jsontext.Value) (rest.Put[*Component], error) {
	return Write(ctx, c.kind.gate, func(tx *Tx) (answer rest.Put[*Component], err error) {
		t := c.typeOf(key.Type)
		t.prepare(tx)
		owner, stored, err := c.lock(tx, key)
		if err != nil {
			return answer, err
		}
		current, err := c.change(tx, owner, key.Type, stored, func() (*draft, error) { return t.draft(tx, owner, stored, data) })
		if err != nil {
			return answer, err
		}
		answer.Created = stored == nil
		answer.Value, err = t.show(tx, current)
		return answer, err
	})
}

// Delete removes one.
func (c *Components[T]) Delete(ctx context.Context, key ComponentKey) (*Component, error) {
	return Write(ctx, c.kind.gate, func(tx *Tx) (*Component, error) {
		owner, stored, err := c.lock(tx, key)
		if err != nil {
			return nil, err
		}
		return c.change(tx, owner, key.Type, stored, func() (*draft, error) {
			if stored == nil {
				return nil, c.absent()
			}
			return c.typeOf(key.Type).draft(tx, owner, stored, nil)
		})
	})
}

// Carry gives all of one owner's components to another who has none, each with an entry. Call it inside Tx.Cascade.
func (c *Components[T]) Carry(tx *Tx, from uuid.UUID, to *T) error {
	all, err := componentsOf(tx.Tx, from)
	if err != nil {
		return err
	}
	for _, component := range all {
		secrets, err := tx.unseal(component)
		if err != nil {
			return err
		}
		component.OwnerID = record(to).meta().ID
		tx.seal(component, secrets)
		moveComponent(tx.Tx, from, component)

		e := c.kind.Entry(to, trail.EntityUpdated, c.kind.Type+".updated")
		e.Note("component", component.Type)
		e.Note("carried_from", from)
		tx.Record(e)
	}
	return nil
}

func (c *Components[T]) absent() error {
	return fault.NotFound.New("The %s has no such component.", c.kind.Noun())
}

func (c *Components[T]) typeOf(name string) componentType[T] {
	if t, ok := c.known[name]; ok {
		return t
	}
	return freeComponent[T]{name: name, known: c.Types()}
}

// lock takes the owner's lock, which covers its components.
func (c *Components[T]) lock(tx *Tx, key ComponentKey) (*T, *Component, error) {
	owner, err := c.kind.Lock(tx, key.Owner)
	if err != nil {
		return nil, nil, err
	}
	stored, err := findComponent(tx.Tx, key)
	return owner, stored, err
}

// change takes a component of a locked owner through the gate. stored is nil for a new one, and the result for a removed one.
func (c *Components[T]) change(tx *Tx, owner *T, name string, stored *Component, build func() (*draft, error)) (*Component, error) {
	a := c.kind.action(Updates, owner, trail.EntityUpdated, "updated")
	next := Component{OwnerID: a.Resource.meta().ID, Type: name, UpdatedAt: a.Resource.meta().UpdatedAt}
	if stored != nil {
		next, a.part = *stored, []any{stored.Version, stored.AddedAt}
	}
	a.Entry.OccurredAt = tx.stamp(next.UpdatedAt)
	tx.begin(a)
	if err := tx.Require(c.kind.WritePermission); err != nil {
		return nil, err
	}
	if err := tx.checkGuard(a); err != nil {
		return nil, err
	}
	if err := tx.CheckIfMatch(next.Version); err != nil {
		return nil, err
	}
	d, err := build()
	if err != nil {
		return nil, err
	}
	if len(d.changes) == 0 {
		tx.action = nil
		return stored, nil
	}
	if c.frozen != nil && !tx.cascading {
		if err := c.frozen(owner); err != nil {
			return nil, err
		}
	}
	a.Entry.Changes, a.Input = d.changes, jsonx.ObjectOf(componentInput{name, d.data})
	a.Entry.Note("component", name)
	if err := tx.runChecks(a); err != nil {
		return nil, err
	}
	defer tx.finish(a)
	if d.data == nil {
		removeComponent(tx.Tx, stored)
		return nil, nil
	}
	next.Version, next.Data = next.Version+1, d.data
	next.UpdatedAt, next.UpdatedBy = a.Entry.OccurredAt, ids.OrNil(tx.Actor.ID)
	if stored == nil {
		next.AddedAt, next.AddedBy = next.UpdatedAt, next.UpdatedBy
	}
	tx.seal(&next, d.secrets)
	putComponent(tx.Tx, &next)
	if d.index != nil {
		d.index(next.OwnerID)
	}
	return &next, nil
}

// componentInput is what policies see of the change. Data is null for a removal.
type componentInput struct {
	Component string         `json:"component"`
	Data      jsontext.Value `json:"data"`
}
