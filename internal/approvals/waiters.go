package approvals

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"
)

const (
	// pollInterval is how often a replica looks at the approvals that its callers wait for.
	pollInterval = 200 * time.Millisecond
	// queriesAtOnce is how many of an organization's waiters may query at once. Otherwise a thousand that one vote
	// wakes would overflow its queue for connections.
	queriesAtOnce = 4
)

// waiters are the callers who wait for approvals. One goroutine polls for all those of an organization, so that they
// need no connections of their own. Polling also works behind a pooler, where LISTEN does not.
type waiters struct {
	poll func(ctx context.Context, organization uuid.UUID, awaited []uuid.UUID) (decided []uuid.UUID, err error)

	mu sync.Mutex
	// rooms has an entry for as long as that organization's goroutine runs.
	rooms map[uuid.UUID]*room
}

// room holds the waiters of one organization.
type room struct {
	waiters  map[*waiter]bool
	querying chan struct{}
}

// waiter is one caller.
type waiter struct {
	approval uuid.UUID
	// decided gets a value once the approval is no longer pending.
	decided  chan struct{}
	querying chan struct{}
	leave    func()
}

// join adds a waiter, whose leave must be called afterwards.
func (all *waiters) join(organization, approval uuid.UUID) *waiter {
	all.mu.Lock()
	defer all.mu.Unlock()
	r := all.rooms[organization]
	if r == nil {
		r = &room{waiters: map[*waiter]bool{}, querying: make(chan struct{}, queriesAtOnce)}
		all.rooms[organization] = r
		go all.watch(organization, r)
	}
	w := &waiter{approval: approval, decided: make(chan struct{}, 1), querying: r.querying}
	w.leave = func() {
		all.mu.Lock()
		defer all.mu.Unlock()
		delete(r.waiters, w)
	}
	r.waiters[w] = true
	return w
}

// query calls read once few enough of the organization's other waiters are querying.
func (w *waiter) query(ctx context.Context, read func() (*Approval, error)) (*Approval, error) {
	select {
	case w.querying <- struct{}{}:
		defer func() { <-w.querying }()
		return read()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// watch polls until nobody in the organization waits.
func (all *waiters) watch(organization uuid.UUID, r *room) {
	for {
		time.Sleep(pollInterval)
		awaited := all.awaitedIn(organization, r)
		if len(awaited) == 0 {
			return
		}
		// After a failure the callers go on waiting. If it lasts, their own last read reports it.
		decided, _ := all.poll(context.Background(), organization, slices.Collect(maps.Keys(awaited)))
		for _, approval := range decided {
			for _, w := range awaited[approval] {
				select {
				case w.decided <- struct{}{}:
				default: // An earlier poll has told it.
				}
			}
		}
	}
}

// awaitedIn lists an organization's waiters by their approvals. It forgets the room if that is empty.
func (all *waiters) awaitedIn(organization uuid.UUID, r *room) map[uuid.UUID][]*waiter {
	all.mu.Lock()
	defer all.mu.Unlock()
	awaited := map[uuid.UUID][]*waiter{}
	for w := range r.waiters {
		awaited[w.approval] = append(awaited[w.approval], w)
	}
	if len(awaited) == 0 {
		delete(all.rooms, organization)
	}
	return awaited
}

func (all *waiters) count() (n int) {
	all.mu.Lock()
	defer all.mu.Unlock()
	for _, r := range all.rooms {
		n += len(r.waiters)
	}
	return n
}
