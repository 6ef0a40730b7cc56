package gate

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/revision"
)

// A request's rights are read when it arrives, and it may then wait, or run, for long. So a write commits only if the
// revisions that it relied on still hold. If one does not, the rights are read again and the write runs again.

// retryFor is how long a write goes on running again, while others keep changing what it relies on.
const retryFor = 10 * time.Second

var errKeepsChanging = fault.Unavailable.New(
	"The rights or rules that this depends on kept changing while it ran. Try again shortly.").Retry(time.Second)

// withCurrentRights calls attempt. If that fails because a revision has changed, it reads the caller's rights again
// and repeats it.
func withCurrentRights[T any](ctx context.Context, attempt func(context.Context) (T, error)) (T, error) {
	var deadline time.Time
	for {
		result, err := attempt(ctx)
		if !errors.Is(err, postgres.ErrRevised) {
			return result, err
		}
		if deadline.IsZero() {
			deadline = time.Now().Add(retryFor)
		}
		ctx, err = Reauthenticate(ctx)
		if err != nil {
			return result, err
		}
		if time.Now().After(deadline) {
			return result, errKeepsChanging
		}
	}
}

// expectRevisions makes the commit of db fail if any revision that tx relied on has changed.
func (tx *Tx) expectRevisions(db *postgres.Tx) error {
	db.Expect(tx.watched...)
	if tx.request.Authenticate == nil { // the server's own work, or a caller without a credential
		return nil
	}
	caller := tx.Caller
	if caller.EndedBy(tx.gate.Clock.Now()) {
		return postgres.ErrRevised
	}
	expect := func(lock, scope uuid.UUID) {
		if known, ok := tx.request.Revisions[scope]; ok {
			db.Expect(postgres.Expectation{Lock: lock, Scope: scope, Revision: uuid.UUID(known)})
		}
	}
	// The triggers lock an organization, then a user, then the platform. The same order here avoids deadlocks.
	organization := caller.Organization
	if organization != postgres.Platform {
		expect(organization, revision.RulesOf(organization))
		for _, scope := range tx.reliedOn {
			expect(organization, scope)
		}
	}
	if caller.Key == uuid.Nil {
		expect(caller.ID, caller.ID)
	} else {
		expect(organization, caller.Key)
		expect(organization, caller.ID)
	}
	expect(postgres.Platform, postgres.Platform)
	return nil
}

// DependOnUser is for a write that is allowed by someone other than its caller, as accepting an invitation is by its
// maker. The write runs again if that user's account or the organization's state changes before the commit.
func (tx *Tx) DependOnUser(user uuid.UUID) error {
	rules := revision.RulesOf(tx.Organization())
	current, err := revision.ReadIn(tx.SQL, rules, user)
	if err != nil {
		return fmt.Errorf("read the revisions to watch: %w", err)
	}
	tx.watched = append(tx.watched,
		postgres.Expectation{Lock: tx.Organization(), Scope: rules, Revision: uuid.UUID(current[rules])},
		postgres.Expectation{Lock: user, Scope: user, Revision: uuid.UUID(current[user])})
	return nil
}
