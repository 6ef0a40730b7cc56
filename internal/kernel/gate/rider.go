package gate

import "commandcentral/internal/kernel/trail"

// Rider is work that commits together with a request's move, or not at all, whichever domain
// makes the move. Both methods run inside Tx.Follow, and an error from either undoes everything.
type Rider interface {
	// Board is called once the target is locked, before the move is judged. It may add to the move's entry.
	Board(*Tx, *trail.Entry) error
	// Arrive is called once the move is made.
	Arrive(*Tx) error
}

// carry makes a move with the request's rider, if there is one.
func carry[T any](tx *Tx, a *Action, move func() (T, error)) (moved T, err error) {
	rider := tx.request.Rider
	if rider == nil || tx.following {
		return move()
	}
	if err := tx.Follow(func() error { return rider.Board(tx, a.Entry) }); err != nil {
		return moved, err
	}
	if moved, err = move(); err != nil {
		return moved, err
	}
	return moved, tx.Follow(func() error { return rider.Arrive(tx) })
}
