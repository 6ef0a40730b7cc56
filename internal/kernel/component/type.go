package component

import (
	"fmt"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/internal/fields"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/rest"
)

// handler is a known type of component, or a free one.
type handler[T any] interface {
	prepare(*gate.Tx)
	// draft checks what was sent, which is nil for a removal.
	draft(tx *gate.Tx, owner *T, stored *component, sent jsontext.Value) (*draft, error)
	show(*gate.Tx, *component) (*component, error)
	describe(*rest.Spec) *huma.Schema
}

// draft is a component as it is about to be. Its data is nil for a removal, and never holds a sensitive field.
type draft struct {
	data    jsontext.Value
	secrets members
	changes trail.Changes
	index   func(owner uuid.UUID)
}

type members = map[string]jsontext.Value

// describe documents what can be put, and readies the known types to check it.
func (c *Set[T]) describe(spec *rest.Spec) *huma.Schema {
	var choices []*huma.Schema
	for _, name := range c.types() {
		choices = append(choices, c.known[name].describe(spec))
	}
	for _, released := range c.Released {
		choices = append(choices, spec.Schema(released))
	}
	return &huma.Schema{AnyOf: append(choices, freeComponent[T]{}.describe(spec))}
}

// Type is a known type of component, whose owners are T and whose data is the struct C.
type Type[T, C any] struct {
	Name string
	// Sensitive is the permission to see C's fields that are tagged audit:"sensitive". They are stored encrypted.
	Sensitive access.Permission
	// Prepare takes the locks that must come before the owner's.
	Prepare func(*gate.Tx)
	// Check refuses or tidies data that fits the schema. before is the zero C for a new component.
	Check func(tx *gate.Tx, owner *T, before, after *C) error
	// Index queues the rows that mirror the data for keys and lookups. Their foreign key to components
	// cascades, so they go and move with it.
	Index func(tx *postgres.Tx, owner uuid.UUID, data *C)

	components *Set[T]
	body       *rest.Body[C]
}

// Define adds a known type. All of its fields but Name may be left out.
func Define[T, C any](c *Set[T], t Type[T, C]) *Type[T, C] {
	t.components, c.known[t.Name] = c, &t
	c.gate.Permissions.Add(t.Sensitive)
	return &t
}

// Held is an owner's component of a known type. Data lacks the sensitive fields, and is nil if there is no component.
type Held[C any] struct {
	Data   *C
	stored *component
}

// Of reads the components of some owners. It checks no permission.
func (t *Type[T, C]) Of(tx *gate.Tx, owners ...uuid.UUID) (map[uuid.UUID]Held[C], error) {
	found, err := componentsOfType(tx.SQL, t.Name, owners)
	if err != nil {
		return nil, fmt.Errorf("read %s components: %w", t.Name, err)
	}
	held := make(map[uuid.UUID]Held[C], len(found))
	for _, stored := range found {
		data, err := t.decode(stored)
		if err != nil {
			return nil, err
		}
		held[stored.OwnerID] = Held[C]{data, stored}
	}
	return held, nil
}

// Set replaces what a locked owner holds, or removes it if data is nil, and tells what changed.
// It passes the gate like any other change, but leaves Prepare and Check to its caller.
func (t *Type[T, C]) Set(tx *gate.Tx, owner *T, held Held[C], data *C) (trail.Changes, error) {
	before, err := t.open(tx, held.stored)
	if err != nil {
		return nil, err
	}
	d := t.revise(tx, before, data)
	_, err = t.components.change(tx, owner, t.Name, held.stored, func() (*draft, error) { return d, nil })
	return d.changes, err
}

func (t *Type[T, C]) prepare(tx *gate.Tx) {
	if t.Prepare != nil {
		t.Prepare(tx)
	}
}

func (t *Type[T, C]) describe(spec *rest.Spec) *huma.Schema {
	t.body = rest.NewBody[C](spec)
	return t.body.Describe().Content["application/json"].Schema
}

func (t *Type[T, C]) show(tx *gate.Tx, stored *component) (*component, error) {
	if !tx.Caller.Can(t.Sensitive) {
		return stored, nil
	}
	return t.components.reveal(tx, stored)
}

func (t *Type[T, C]) decode(stored *component) (*C, error) {
	data := new(C)
	if err := json.Unmarshal(stored.Data, data); err != nil {
		// The decoder's own error may quote a sensitive value.
		return nil, fmt.Errorf("the stored %s component of %s does not fit its type", t.Name, stored.OwnerID)
	}
	return data, nil
}

// open returns all of a component's data, or nil if there is none.
func (t *Type[T, C]) open(tx *gate.Tx, stored *component) (*C, error) {
	if stored == nil {
		return nil, nil
	}
	revealed, err := t.components.reveal(tx, stored)
	if err != nil {
		return nil, err
	}
	return t.decode(revealed)
}

func (t *Type[T, C]) draft(tx *gate.Tx, owner *T, stored *component, sent jsontext.Value) (*draft, error) {
	before, err := t.open(tx, stored)
	if err != nil || sent == nil {
		return t.revise(tx, before, nil), err
	}
	after, err := t.body.Decode("", sent)
	if err != nil {
		return nil, err
	}
	if t.Check != nil {
		had := before
		if had == nil {
			had = new(C)
		}
		if err := t.Check(tx, owner, had, &after); err != nil {
			return nil, err
		}
	}
	d := t.revise(tx, before, &after)
	if stored != nil && len(stored.Withheld) > 0 && !tx.Caller.Can(t.Sensitive) {
		err = t.keepUnseen(tx, stored, d)
	}
	return d, err
}

// keepUnseen is for a caller who cannot see the sensitive fields. Those that they left out stay. Those
// that they sent count as changed even if they are not, or the answer would confirm a guess.
func (t *Type[T, C]) keepUnseen(tx *gate.Tx, stored *component, d *draft) error {
	secrets, err := t.components.unseal(tx, stored)
	public := jsonx.Object(d.data).Members()
	for name, value := range secrets {
		if _, sent := d.secrets[name]; sent {
			d.changes[componentField(t.Name, name)] = trail.Change{
				Old: jsontext.Value(fields.Redacted), New: jsontext.Value(fields.Redacted),
			}
			continue
		}
		d.secrets[name] = value
		delete(public, name)
		delete(d.changes, componentField(t.Name, name))
	}
	d.data = jsonx.MustMarshal(public)
	return err
}

func (t *Type[T, C]) revise(tx *gate.Tx, before, after *C) *draft {
	d := &draft{changes: trail.Changes{}}
	for field, change := range trail.Diff(before, after) {
		d.changes[componentField(t.Name, field)] = change
	}
	if len(d.changes) == 0 && (before == nil) != (after == nil) { // it has no value in any field
		d.changes[componentPrefix+t.Name] = trail.Change{Old: jsonx.MustMarshal(before), New: jsonx.MustMarshal(after)}
	}
	if after != nil {
		d.data, d.secrets = withhold(jsonx.MustMarshal(after), fields.Sensitive[C]())
		if t.Index != nil {
			d.index = func(owner uuid.UUID) { t.Index(tx.SQL, owner, after) }
		}
	}
	return d
}

const componentPrefix = "components."

func componentField(componentType, field string) string {
	return componentPrefix + componentType + "." + field
}
