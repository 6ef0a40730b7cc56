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

// MostStreams is how many streams and downloads one credential may have open on a replica.
const MostStreams = 32

// admission bounds the work that one organization has under way, so that its flood waits in a line
// of its own instead of competing with the others' requests for the processors.
type admission struct {
	writes     *fair.Slots[queueKey]
	processors *fair.Slots[uuid.UUID]
	mu         sync.Mutex
	streams    map[uuid.UUID]int
}

// queueKey keeps an organization's people apart from its programs, and both apart from whoever takes access away.
type queueKey struct {
	organization uuid.UUID
	people       bool
	revoker      uuid.UUID
}

func newAdmission(writesAtOnce int) *admission {
	return &admission{writes: fair.New[queueKey](writesAtOnce, 0), processors: newProcessors(), streams: map[uuid.UUID]int{}}
}

// admit waits until a request may go ahead. Reads, and the platform's own routes, always may.
// So may an upload, which would keep its turn for as long as its sender takes: memory bounds those.
func (t *admission) admit(ctx context.Context, op *Op, caller *access.Caller) (release func(), err error) {
	switch {
	case op.Produces != nil && caller.ID != uuid.Nil: // an operation that needs no credential bounds its streams itself
		return t.openStream(caller.ID)
	case op.safe() || op.streams || caller.Organization == uuid.Nil:
		return func() {}, nil
	}
	own := queueKey{organization: caller.Organization, people: caller.Type == access.ActorUser}
	if op.Revokes {
		own.revoker = caller.ID
	}
	return func() { t.writes.Release(own) }, t.writes.Take(ctx, own)
}

func (t *admission) openStream(caller uuid.UUID) (release func(), err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.streams[caller] == MostStreams {
		return nil, fault.RateLimited.New("This credential has %d streams open, which is the most. Close one first.", MostStreams).Retry(5 * time.Second)
	}
	t.streams[caller]++
	return func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		if t.streams[caller]--; t.streams[caller] == 0 {
			delete(t.streams, caller)
		}
	}, nil
}

// WritesWaiting returns how many writes wait for their turn.
func (api *API) WritesWaiting() int {
	waiting, _ := api.admission.writes.Waiting()
	return waiting
}
