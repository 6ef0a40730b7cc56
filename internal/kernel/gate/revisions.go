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

// withCurrentRights calls attempt until it does not fail for a changed revision, with the caller's new rights each time.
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
		ctx, err = Renew(ctx)
		if err != nil {
			return result, err
		}
		if time.Now().After(deadline) {
			return result, errKeepsChanging
		}
	}
}

// expectRevisions has the commit of db depend on all that tx has relied on.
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

// Watch is for a write whose right comes from something other than its caller, as an invitation's comes from its maker.
// The write runs again if the organization's state or that user's account changes between now and the commit.
func (tx *Tx) Watch(user uuid.UUID) error {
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
