package gate

import "commandcentral/internal/audit/trail"

// Append adds to a log that a locked resource keeps, such as its comments. It passes the gate as
// an edit with a name of its own, and raises no version. write queues the rows, and may add to the entry.
func (k *Kind[K, T]) Append(tx *Tx, resource *T, name string, write func(*trail.Entry)) error {
	a := k.action(Edits, resource, trail.EntityUpdated, name)
	if err := tx.admit(a, k.WritePermission); err != nil {
		return err
	}
	if err := tx.runSteps(a); err != nil {
		return err
	}
	write(a.Entry)
	tx.finish(a)
	return nil
}
