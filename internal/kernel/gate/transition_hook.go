package gate

import "commandcentral/internal/kernel/trail"

// TransitionHook is work that commits together with a request's move, or not at all, whichever domain
// makes the move. Both methods run inside Tx.Cascade, and an error from either undoes everything.
type TransitionHook interface {
	// Before is called once the target is locked, before the move is judged. It may add to the move's entry.
	Before(*Tx, *trail.Entry) error
	// After is called once the move is made.
	After(*Tx) error
}

// withHook makes a move with the request's hook, if there is one.
func withHook[T any](tx *Tx, a *Action, move func() (T, error)) (moved T, err error) {
	hook := tx.request.TransitionHook
	if hook == nil || tx.cascading {
		return move()
	}
	if err := tx.Cascade(func() error { return hook.Before(tx, a.Entry) }); err != nil {
		return moved, err
	}
	if moved, err = move(); err != nil {
		return moved, err
	}
	return moved, tx.Cascade(func() error { return hook.After(tx) })
}
