package gate

import (
	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/jsonx"
)

// ToolAction starts the name of the custom action that uses an agent's tool.
const ToolAction = "tool."

// CustomAction is an action on a resource that does not change its fields, such as a comment on an incident or an
// agent's use of a tool.
type CustomAction struct {
	EventType  trail.EventType
	EventName  string
	Permission access.Permission
	Input      jsonx.Object
	// Check may be nil. It is called once the caller is known to have the permission, and may refuse the action.
	Check func() error
}

// Do takes a custom action on a locked resource through the gate. The resource's version stays as it is. write queues
// the action's rows, and may add to its entry.
func (k *Kind[K, T]) Do(tx *Tx, resource *T, custom CustomAction, write func(*trail.Entry)) error {
	a := k.action(Updates, resource, custom.EventType, "")
	if err := tx.checkCustom(a, custom); err != nil {
		return err
	}
	write(a.Entry)
	tx.finish(a)
	return nil
}

// Recheck reports whether a custom action that passed earlier would still pass, without asking for a second approval.
// Only a refusal is recorded.
func (k *Kind[K, T]) Recheck(tx *Tx, resource *T, custom CustomAction) error {
	a := k.action(Updates, resource, custom.EventType, "")
	a.Repeat, tx.matched = true, true // If-Match was about the first time
	return tx.checkCustom(a, custom)
}

func (tx *Tx) checkCustom(a *Action, custom CustomAction) error {
	a.Entry.EventName, a.Input = custom.EventName, custom.Input
	if custom.Input != "" {
		a.Entry.Note("input", custom.Input)
	}
	if err := tx.authorize(a, custom.Permission); err != nil {
		return err
	}
	if custom.Check != nil {
		if err := custom.Check(); err != nil {
			return err
		}
	}
	return tx.runChecks(a)
}
