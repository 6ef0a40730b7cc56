// Package component lets a resource have named parts, such as a person's contact details. Each part is read and
// replaced whole, under a route of its own.
package component

import (
	"context"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/rest"
)

// component is a named part of a resource that is replaced whole.
type component struct {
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
func (c *component) ETag() string { return rest.ETagOf(c.Version) }

// key names one component.
type key struct {
	Owner uuid.UUID `path:"id"`
	Type  string    `path:"type" maxLength:"100" doc:"A known type, or x- and a name of your own."`
}

// Set is the components of one kind. A change to one passes the gate as an update of its owner, and
// is in the owner's history. It raises the component's version and not the owner's.
type Set[T any] struct {
	// Released are narrower forms of known types. They stay in the API's description, since generated clients name them.
	Released []reflect.Type

	gate   *gate.Gate
	frozen func(*T) error
	kind   *gate.Kind[uuid.UUID, T]
	known  map[string]handler[T]
}

// NewSet lets a kind's resources have components: free ones, and those that Define adds.
// frozen, which may be nil, refuses an owner whose components can no longer change.
func NewSet[T any](g *gate.Gate, kind *gate.Kind[uuid.UUID, T], frozen func(*T) error) *Set[T] {
	// The owners are in several tables, so no foreign key can delete their components with them.
	deleteOwner := kind.Store.Delete
	kind.Store.Delete = func(tx *postgres.Tx, owner *T) {
		removeComponents(tx, gate.IDOf(owner))
		deleteOwner(tx, owner)
	}
	return &Set[T]{gate: g, frozen: frozen, kind: kind, known: map[string]handler[T]{}}
}

// types lists the known types.
func (c *Set[T]) types() []string { return slices.Sorted(maps.Keys(c.known)) }

// list reads all of an owner's components, without their sensitive fields.
func (c *Set[T]) list(ctx context.Context, owner uuid.UUID) (page.Page[*component], error) {
	return gate.Read(ctx, c.gate, func(tx *gate.Tx) (page.Page[*component], error) {
		if _, err := c.kind.Open(tx, owner); err != nil {
			return page.Page[*component]{}, err
		}
		all, err := componentsOf(tx.SQL, owner)
		return page.All(all), err
	})
}

// get reads one, with its sensitive fields if the caller may see them.
func (c *Set[T]) get(ctx context.Context, k key) (*component, error) {
	return gate.Read(ctx, c.gate, func(tx *gate.Tx) (*component, error) {
		if _, err := c.kind.Open(tx, k.Owner); err != nil {
			return nil, err
		}
		stored, err := findComponent(tx.SQL, k)
		if err != nil {
			return nil, err
		}
		if stored == nil {
			return nil, c.absent()
		}
		return c.typeOf(k.Type).show(tx, stored)
	})
}

// put adds or replaces one.
func (c *Set[T]) put(ctx context.Context, k key, data jsontext.Value) (rest.Put[*component], error) {
	return gate.Write(ctx, c.gate, func(tx *gate.Tx) (answer rest.Put[*component], err error) {
		t := c.typeOf(k.Type)
		t.prepare(tx)
		owner, stored, err := c.lock(tx, k)
		if err != nil {
			return answer, err
		}
		current, err := c.change(tx, owner, k.Type, stored, func() (*draft, error) {
			return t.draft(tx, owner, stored, data)
		})
		if err != nil {
			return answer, err
		}
		answer.Created = stored == nil
		answer.Value, err = t.show(tx, current)
		return answer, err
	})
}

// delete removes one.
func (c *Set[T]) delete(ctx context.Context, k key) (*component, error) {
	return gate.Write(ctx, c.gate, func(tx *gate.Tx) (*component, error) {
		owner, stored, err := c.lock(tx, k)
		if err != nil {
			return nil, err
		}
		return c.change(tx, owner, k.Type, stored, func() (*draft, error) {
			if stored == nil {
				return nil, c.absent()
			}
			return c.typeOf(k.Type).draft(tx, owner, stored, nil)
		})
	})
}

// Carry gives all of one owner's components to another who has none, each with an entry. Call it inside Tx.Cascade.
func (c *Set[T]) Carry(tx *gate.Tx, from uuid.UUID, to *T) error {
	all, err := componentsOf(tx.SQL, from)
	if err != nil {
		return fmt.Errorf("read the components to carry over: %w", err)
	}
	for _, part := range all {
		secrets, err := c.unseal(tx, part)
		if err != nil {
			return err
		}
		part.OwnerID = gate.IDOf(to)
		c.seal(tx, part, secrets)
		moveComponent(tx.SQL, from, part)

		e := c.kind.Entry(to, trail.EntityUpdated, c.kind.Type+".updated")
		e.Note("component", part.Type)
		e.Note("carried_from", from)
		tx.Record(e)
	}
	return nil
}

func (c *Set[T]) absent() error {
	return fault.NotFound.New("The %s has no such component.", strings.ReplaceAll(c.kind.Type, "_", " "))
}

func (c *Set[T]) typeOf(name string) handler[T] {
	if t, ok := c.known[name]; ok {
		return t
	}
	return freeComponent[T]{name: name, known: c.types()}
}

// lock takes the owner's lock, which covers its components.
func (c *Set[T]) lock(tx *gate.Tx, k key) (*T, *component, error) {
	owner, err := c.kind.Lock(tx, k.Owner)
	if err != nil {
		return nil, nil, err
	}
	stored, err := findComponent(tx.SQL, k)
	return owner, stored, err
}

// change takes a component of a locked owner through the gate. stored is nil if the component is new.
// The result is nil if it was removed.
func (c *Set[T]) change(
	tx *gate.Tx, owner *T, name string, stored *component, build func() (*draft, error),
) (*component, error) {
	current := component{OwnerID: gate.IDOf(owner), Type: name}
	if stored != nil {
		current = *stored
	}
	var d *draft
	result := stored
	err := c.kind.UpdatePart(tx, owner, gate.Part{
		Version: current.Version, CreatedAt: current.AddedAt, UpdatedAt: current.UpdatedAt,
		Describe: func(a *gate.Action) (err error) {
			d, err = build()
			if err != nil {
				return err
			}
			a.Entry.Changes = d.changes
			a.Entry.Note("component", name)
			a.Input = jsonx.ObjectOf(componentInput{name, d.data})
			return nil
		},
		Check: func() error {
			if c.frozen == nil {
				return nil
			}
			return c.frozen(owner)
		},
		Write: func(at time.Time) { result = c.store(tx, current, d, at) },
	})
	return result, err
}

// store writes a draft as a component's next version and returns that, or removes the component and returns nil.
func (c *Set[T]) store(tx *gate.Tx, next component, d *draft, at time.Time) *component {
	if d.data == nil {
		removeComponent(tx.SQL, &next)
		return nil
	}
	next.Version++
	next.Data = d.data
	next.UpdatedAt = at
	next.UpdatedBy = ids.OrNil(tx.Actor.ID)
	if next.Version == 1 {
		next.AddedAt = next.UpdatedAt
		next.AddedBy = next.UpdatedBy
	}
	c.seal(tx, &next, d.secrets)
	putComponent(tx.SQL, &next)
	if d.index != nil {
		d.index(next.OwnerID)
	}
	return &next
}

// componentInput is what policies see of the change. Data is null for a removal.
type componentInput struct {
	Component string         `json:"component"`
	Data      jsontext.Value `json:"data"`
}
