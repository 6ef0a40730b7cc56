// Package fair shares something scarce, such as database connections, among tenants.
//
// A tenant may take another slot only while it holds fewer than three times as many as are still
// free. Alone it thus gets three quarters, and however many crowd in, some are left for a newcomer.
// A slot can be as small as a byte, so they can be taken many at once.
package fair

import (
	"context"
	"slices"
	"sync"
	"time"

	"commandcentral/internal/platform/fault"
)

// Priority says where in the line a request starts.
type Priority int

// The priorities.
const (
	Normal Priority = iota
	// First goes ahead of the tenant's own work, may exceed its share a little, and finds room in its line when that
	// is full.
	First
	// Urgent goes ahead of every tenant, and may take the slot that is kept from them.
	Urgent
)

type priorityKey struct{}

// With raises the priority of what is done in ctx.
func With(ctx context.Context, p Priority) context.Context {
	return context.WithValue(ctx, priorityKey{}, max(p, priorityOf(ctx)))
}

func priorityOf(ctx context.Context) Priority {
	p, _ := ctx.Value(priorityKey{}).(Priority)
	return p
}

const (
	greed = 3
	// LongestLine is how many of one tenant's requests may wait, and mostWaiting how many of all.
	LongestLine = 512
	mostWaiting = 16 * LongestLine
	patience    = 10 * time.Second
)

var (
	errLineFull = fault.RateLimited.New("The organization has too many requests waiting. Send fewer at once.").
			Retry(time.Second)
	errBusy = fault.Unavailable.New("The server is too busy. Try again shortly.").Retry(time.Second)
)

// Slots hands out a fixed number of slots to tenants that a K names.
type Slots[K comparable] struct {
	mu             sync.Mutex
	free, reserved int
	// most is how many one tenant may hold, however many are free.
	most  int
	held  map[K]int
	lines map[K][]*waiter
	// waiting counts those in the lines, and arrivals all who ever were.
	waiting, arrivals int
	waited            time.Duration
}

type waiter struct {
	slots    int
	priority Priority
	arrival  int
	admitted chan struct{}
}

// New makes size slots, of which reserved are for urgent work alone.
func New[K comparable](size, reserved int) *Slots[K] {
	return &Slots[K]{free: size, reserved: reserved, most: size, held: map[K]int{}, lines: map[K][]*waiter{}}
}

// AtMost keeps each tenant to n slots, even while more are free. Call it before any is taken.
func (s *Slots[K]) AtMost(n int) *Slots[K] {
	s.most = n
	return s
}

// Take waits for a slot, which the tenant must Release. It refuses with 429 if the tenant's line is full, and
// otherwise with 503.
func (s *Slots[K]) Take(ctx context.Context, tenant K) error { return s.TakeN(ctx, tenant, 1) }

// TakeN is Take for n slots together, which must be fewer than three quarters of all.
func (s *Slots[K]) TakeN(ctx context.Context, tenant K, n int) error {
	w, err := s.join(tenant, n, priorityOf(ctx))
	if w == nil {
		return err
	}
	started := time.Now()
	select {
	case <-w.admitted:
	case <-ctx.Done():
	case <-time.After(patience):
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.waited += time.Since(started)
	if i := slices.Index(s.lines[tenant], w); i >= 0 {
		s.leave(tenant, i)
		s.admit() // those behind it may want fewer
		return errBusy.Because(ctx.Err())
	}
	return nil
}

// TryTakeN is TakeN without the wait.
func (s *Slots[K]) TryTakeN(tenant K, n int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.takeAtOnce(tenant, n, Normal)
}

// takeAtOnce overtakes nobody in the tenant's line, unless they have a lower priority.
func (s *Slots[K]) takeAtOnce(tenant K, n int, p Priority) bool {
	line := s.lines[tenant]
	if (len(line) > 0 && line[0].priority >= p) || !s.may(tenant, n, p) {
		return false
	}
	s.free -= n
	s.held[tenant] += n
	return true
}

// join takes the slots, or else a place in the line.
func (s *Slots[K]) join(tenant K, n int, p Priority) (*waiter, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.takeAtOnce(tenant, n, p) {
		return nil, nil
	}
	line := s.lines[tenant]
	switch room := 1 + int(p); {
	case len(line) >= room*LongestLine:
		return nil, errLineFull
	case s.waiting >= room*mostWaiting:
		return nil, errBusy
	}
	place := len(line)
	for place > 0 && line[place-1].priority < p {
		place--
	}
	w := &waiter{slots: n, priority: p, arrival: s.arrivals, admitted: make(chan struct{})}
	s.lines[tenant] = slices.Insert(line, place, w)
	s.waiting++
	s.arrivals++
	return w, nil
}

func (s *Slots[K]) may(tenant K, n int, p Priority) bool {
	// The rule is applied to the last of the n.
	held, free := s.held[tenant]+n-1, s.free-(n-1)
	switch {
	case held >= s.most:
		return false
	case p == Urgent:
		return free > 0
	case p == First:
		return held < greed*greed*(free-s.reserved)
	}
	return held < greed*(free-s.reserved)
}

func (s *Slots[K]) leave(tenant K, place int) {
	s.waiting--
	s.lines[tenant] = slices.Delete(s.lines[tenant], place, place+1)
	if len(s.lines[tenant]) == 0 {
		delete(s.lines, tenant)
	}
}

// Release gives a slot back, to whichever waiting tenant holds the fewest.
func (s *Slots[K]) Release(tenant K) { s.ReleaseN(tenant, 1) }

// ReleaseN is Release for n slots.
func (s *Slots[K]) ReleaseN(tenant K, n int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.free += n
	s.held[tenant] -= n
	if s.held[tenant] == 0 {
		delete(s.held, tenant)
	}
	s.admit()
}

func (s *Slots[K]) admit() {
	for next, found := s.next(); found; next, found = s.next() {
		w := s.lines[next][0]
		close(w.admitted)
		s.leave(next, 0)
		s.free -= w.slots
		s.held[next] += w.slots
	}
}

func (s *Slots[K]) next() (next K, found bool) {
	var fewest, arrival int
	for tenant, line := range s.lines {
		held, head := s.held[tenant], line[0]
		if head.priority == Urgent {
			held = -1
		}
		if s.may(tenant, head.slots, head.priority) &&
			(!found || held < fewest || (held == fewest && head.arrival < arrival)) {
			next = tenant
			found = true
			fewest = held
			arrival = head.arrival
		}
	}
	return next, found
}

// Free returns how many slots nobody holds.
func (s *Slots[K]) Free() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.free
}

// Waiting returns how many wait now, and how long all have waited so far.
func (s *Slots[K]) Waiting() (now int, total time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.waiting, s.waited
}
