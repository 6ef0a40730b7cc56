package approvals

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
)

// pollInterval is how often a replica looks at the approvals that its callers wait for.
const pollInterval = 200 * time.Millisecond

// Get reads an approval. While that is pending, it waits for as long as the caller asks.
func (s *Service) Get(ctx context.Context, in Waiting) (*Approval, error) {
	if err := s.catchUp(ctx); err != nil {
		return nil, err
	}
	a, err := s.read(ctx, in.ID, in.Wait == 0)
	if err != nil || a.State != Pending || in.Wait == 0 {
		return a, err
	}

	decided, leave := s.waiters.join(gate.CallerOf(ctx).Organization, in.ID)
	select {
	case <-decided:
	case <-time.After(time.Duration(in.Wait) * time.Second):
	case <-s.Stopping:
	case <-ctx.Done():
	}
	leave()
	// The caller may have lost its rights meanwhile.
	if ctx, err = gate.Reauthenticate(ctx); err != nil {
		return nil, err
	}
	return s.read(ctx, in.ID, true)
}

// read lets a requester read its own approval, whatever its permissions and limits are.
func (s *Service) read(ctx context.Context, id uuid.UUID, warn bool) (*Approval, error) {
	request := *gate.RequestOf(ctx)
	request.Permission = access.Permission{} // Open demands it of everyone else.
	return gate.Read(gate.WithRequest(ctx, &request), s.gate, func(tx *gate.Tx) (a *Approval, err error) {
		err = tx.Cascade(func() (err error) {
			a, err = s.kind.Find(tx, id)
			return err
		})
		if err == nil && a.RequesterID != tx.Caller.ID {
			a, err = s.kind.ForCaller(ctx).Open(tx, id)
		}
		if err == nil && warn && a.State == Pending {
			err = s.warnIfUnmeetable(tx, a)
		}
		return a, err
	})
}

// decidedAmong is what the waiters poll.
func (s *Service) decidedAmong(ctx context.Context, organization uuid.UUID, awaited []uuid.UUID) ([]uuid.UUID, error) {
	ctx = gate.AsSystem(ctx, organization)
	if err := s.catchUp(ctx); err != nil {
		return nil, err
	}
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) ([]uuid.UUID, error) { return findDecided(tx, awaited) })
}

// waiters are the callers who wait for approvals. One goroutine polls for all those of an organization, so that they
// need no connections of their own. Polling also works behind a pooler, where LISTEN does not.
type waiters struct {
	poll func(ctx context.Context, organization uuid.UUID, awaited []uuid.UUID) (decided []uuid.UUID, err error)

	mu sync.Mutex
	// organizations has an entry for as long as that organization's goroutine runs.
	organizations map[uuid.UUID]map[uuid.UUID]*awaited
}

type awaited struct {
	decided chan struct{}
	callers int
}

// join returns a channel that is closed once an approval is no longer pending. Call leave afterwards.
func (w *waiters) join(organization, id uuid.UUID) (decided <-chan struct{}, leave func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	approvals := w.organizations[organization]
	if approvals == nil {
		approvals = map[uuid.UUID]*awaited{}
		w.organizations[organization] = approvals
		go w.watch(organization)
	}
	joined := approvals[id]
	if joined == nil {
		joined = &awaited{decided: make(chan struct{})}
		approvals[id] = joined
	}
	joined.callers++
	return joined.decided, func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		joined.callers--
		if joined.callers == 0 && approvals[id] == joined {
			delete(approvals, id)
		}
	}
}

// watch polls until nobody in the organization waits.
func (w *waiters) watch(organization uuid.UUID) {
	for {
		time.Sleep(pollInterval)
		awaited := w.awaitedIn(organization)
		if len(awaited) == 0 {
			return
		}
		// After a failure the callers go on waiting. If it lasts, their own last read reports it.
		decided, _ := w.poll(context.Background(), organization, awaited)
		w.wake(organization, decided)
	}
}

// awaitedIn forgets the organization if nobody waits there.
func (w *waiters) awaitedIn(organization uuid.UUID) []uuid.UUID {
	w.mu.Lock()
	defer w.mu.Unlock()
	approvals := w.organizations[organization]
	if len(approvals) == 0 {
		delete(w.organizations, organization)
	}
	return slices.Collect(maps.Keys(approvals))
}

func (w *waiters) wake(organization uuid.UUID, decided []uuid.UUID) {
	w.mu.Lock()
	defer w.mu.Unlock()
	approvals := w.organizations[organization]
	for _, id := range decided {
		if waiting := approvals[id]; waiting != nil {
			close(waiting.decided)
			delete(approvals, id)
		}
	}
}
