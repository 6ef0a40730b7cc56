package gate

import "commandcentral/internal/kernel/trail"

// TransitionHook is work that commits in the same transaction as a request's move, whichever domain makes the move. A
// workflow uses one to record its step. Both functions run inside Tx.Cascade, and an error from either rolls everything
// back.
type TransitionHook struct {
	// Before is called after the target is locked, and before the move is checked. It may add to the move's entry.
	Before func(*Tx, *trail.Entry) error
	// After is called once the move is made.
	After func(*Tx) error
}

// withHook makes a move with the request's hook, if there is one.
func withHook[T any](tx *Tx, a *Action, move func() (T, error)) (moved T, err error) {
	hook := tx.request.TransitionHook
	if hook == nil || tx.cascading || tx.hooked {
		return move()
	}
	tx.hooked = true
	if err := tx.Cascade(func() error { return hook.Before(tx, a.Entry) }); err != nil {
		return moved, err
	}
	if moved, err = move(); err != nil {
		return moved, err
	}
	return moved, tx.Cascade(func() error { return hook.After(tx) })
}
