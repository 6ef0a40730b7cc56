package postgres

import (
	"errors"
	"slices"

	"github.com/google/uuid"
)

// ErrRevised undoes a transaction because a revision that it expected has changed. Nothing was committed.
var ErrRevised = errors.New("a revision changed before the commit")

// revisedCode is the SQLSTATE that check_revisions fails with.
const revisedCode = "CC001"

// Expectation is a revision that must still hold when a transaction commits.
type Expectation struct {
	Scope, Revision uuid.UUID
	// Lock is the organization, the user or the platform whose lock is held by whoever revises the scope.
	Lock uuid.UUID
}

// Expect has the commit fail with ErrRevised unless the revisions still hold. The check and the commit are one
// step, so whoever changes a revision waits for commits that are under way, and never for a whole transaction.
func (tx *Tx) Expect(expectations ...Expectation) {
	for _, e := range expectations {
		if !slices.Contains(tx.expected, e) {
			tx.expected = append(tx.expected, e)
		}
	}
}

func (tx *Tx) queueRevisionCheck() {
	if len(tx.expected) == 0 {
		return
	}
	var locks, scopes, revisions []uuid.UUID
	for _, e := range tx.expected {
		if !slices.Contains(locks, e.Lock) {
			locks = append(locks, e.Lock)
		}
		scopes = append(scopes, e.Scope)
		revisions = append(revisions, e.Revision)
	}
	tx.batch.Queue(`SELECT check_revisions($1, $2, $3)`, locks, scopes, revisions)
}
