package route

import (
	"context"
	"sync"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/fair"
	"commandcentral/internal/platform/fault"
)

// mostStreams is how many streams and downloads one credential may have open on a replica.
const mostStreams = 32

// admission bounds the work that one organization has under way. Its excess requests wait in a queue of their own,
// instead of competing with other organizations' requests for the processors.
type admission struct {
	writes     *fair.Slots[queueKey]
	processors *fair.Slots[uuid.UUID]
	mu         sync.Mutex
	streams    map[uuid.UUID]int
}

// queueKey names a queue for write slots. An organization's people and its programs have one each, and so has every
// caller who is taking access away.
type queueKey struct {
	organization uuid.UUID
	people       bool
	revoker      uuid.UUID
}

func newAdmission(writesAtOnce int) *admission {
	return &admission{
		writes: fair.New[queueKey](writesAtOnce, 0), processors: newProcessors(), streams: map[uuid.UUID]int{},
	}
}

// admit waits until a request may go ahead. Reads and the platform's routes need no write slot. Nor do uploads, which
// would hold one for as long as their sender takes; the memory budget bounds those.
func (a *admission) admit(ctx context.Context, op *Op, caller *access.Caller) (release func(), err error) {
	switch {
	case op.Produces != nil && caller.ID != uuid.Nil: // an operation that needs no credential bounds its streams itself
		return a.openStream(caller.ID)
	case op.safe() || op.streams || caller.Organization == uuid.Nil:
		return func() {}, nil
	}
	own := queueKey{organization: caller.Organization, people: caller.Type == access.ActorUser}
	if op.Revokes {
		own.revoker = caller.ID
	}
	return func() { a.writes.Release(own) }, a.writes.Take(ctx, own)
}

func (a *admission) openStream(caller uuid.UUID) (release func(), err error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.streams[caller] == mostStreams {
		return nil, fault.RateLimited.New("This credential has %d streams open, which is the most. Close one first.",
			mostStreams).Retry(5 * time.Second)
	}
	a.streams[caller]++
	return func() {
		a.mu.Lock()
		defer a.mu.Unlock()
		a.streams[caller]--
		if a.streams[caller] == 0 {
			delete(a.streams, caller)
		}
	}, nil
}

// WritesWaiting returns how many writes are waiting for a slot.
func (api *API) WritesWaiting() int {
	waiting, _ := api.admission.writes.Waiting()
	return waiting
}
