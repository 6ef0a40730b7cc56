package gate

import (
	"time"

	"commandcentral/internal/kernel/trail"
)

// Part describes a change to a piece of a resource that has a version of its own, such as a component.
type Part struct {
	// These are the part's own, from before the change. They are zero for a new part.
	Version              int64
	CreatedAt, UpdatedAt time.Time

	// Describe sets the action's input and its entry's changes, once the caller is known to be allowed.
	// If it sets no changes, nothing is written.
	Describe func(*Action) error
	// Check may refuse the change. It is not called inside Tx.Cascade.
	Check func() error
	// Write queues the part's rows.
	Write func(at time.Time)
}

// UpdatePart changes a part of a locked resource. Rules and the history see an update of the resource, but
// If-Match applies to the part's version, and the resource's own version stays as it is.
func (k *Kind[K, T]) UpdatePart(tx *Tx, resource *T, part Part) error {
	a := k.action(Updates, resource, trail.EntityUpdated, "updated")
	lastChange := a.Resource.meta().UpdatedAt
	if part.Version > 0 {
		lastChange = part.UpdatedAt
		a.part = []any{part.Version, part.CreatedAt}
	}
	if err := tx.authorizeVersion(a, part.Version, lastChange, k.WritePermission); err != nil {
		return err
	}
	if err := part.Describe(a); err != nil {
		return err
	}
	if len(a.Entry.Changes) == 0 {
		tx.action = nil
		return nil
	}
	if !tx.cascading {
		if err := part.Check(); err != nil {
			return err
		}
	}
	if err := tx.runChecks(a); err != nil {
		return err
	}
	part.Write(a.Entry.OccurredAt)
	tx.finish(a)
	return nil
}
