package gate

import (
	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/jsonx"
)

// ToolAction starts the name of the deed that uses an agent's tool.
const ToolAction = "tool."

// Deed is something done with a resource that leaves the resource as it is, such as an agent's use of a tool.
type Deed struct {
	EventType  trail.EventType
	EventName  string
	Permission access.Permission
	Input      jsonx.Object
	// Check may refuse the deed once the caller is known to be allowed. It may be nil.
	Check func() error
}

// Do takes a deed on a locked resource through the gate, as an edit that raises no version.
// write queues its rows, and may add to the entry.
func (k *Kind[K, T]) Do(tx *Tx, resource *T, deed Deed, write func(*trail.Entry)) error {
	a := k.action(Edits, resource, deed.EventType, "")
	if err := tx.judge(a, deed); err != nil {
		return err
	}
	write(a.Entry)
	tx.finish(a)
	return nil
}

// Recheck tells whether a deed that has passed would pass now, given the approval that it had. It records only a refusal.
func (k *Kind[K, T]) Recheck(tx *Tx, resource *T, deed Deed) error {
	a := k.action(Edits, resource, deed.EventType, "")
	a.Repeat, tx.matched = true, true // If-Match was about the first time
	return tx.judge(a, deed)
}

func (tx *Tx) judge(a *Action, deed Deed) error {
	a.Entry.EventName, a.Input = deed.EventName, deed.Input
	if deed.Input != "" {
		a.Entry.Note("input", deed.Input)
	}
	if err := tx.admit(a, deed.Permission); err != nil {
		return err
	}
	if deed.Check != nil {
		if err := deed.Check(); err != nil {
			return err
		}
	}
	return tx.runSteps(a)
}

// Append is the deed that adds to a log which a resource keeps, such as its comments.
func (k *Kind[K, T]) Append(tx *Tx, resource *T, name string, write func(*trail.Entry)) error {
	return k.Do(tx, resource, Deed{EventType: trail.EntityUpdated, EventName: k.Type + "." + name, Permission: k.WritePermission}, write)
}
