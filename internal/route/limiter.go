package route

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/google/uuid"
	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/time/rate"

	"commandcentral/internal/access"
	"commandcentral/internal/audit/trail"
	"commandcentral/internal/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/rest"
)

// Limiter bounds the requests a second of each credential, on this replica. Callers
// without one get a twentieth of that for each address.
type Limiter struct {
	gate      *gate.Gate
	perSecond int
	buckets   *lru.Cache[bucket, *rate.Limiter]

	mu        sync.Mutex
	throttled map[throttledCaller]int
}

type bucket struct {
	caller  uuid.UUID
	revokes bool
	network string
}

type throttledCaller struct {
	access.Actor
	organization uuid.UUID
}

// NewLimiter makes a limiter; 0 requests a second turns it off.
func NewLimiter(g *gate.Gate, perSecond int) *Limiter {
	const tracked = 50_000
	buckets, _ := lru.New[bucket, *rate.Limiter](tracked) // fails only for a size below one
	g.Reserve("request")
	return &Limiter{gate: g, perSecond: perSecond, buckets: buckets, throttled: map[throttledCaller]int{}}
}

func (l *Limiter) admitCaller(caller *access.Caller, op *Op) error {
	return l.admit(bucket{caller: caller.ID, revokes: op.Revokes}, l.perSecond, l.perSecond, caller)
}

func (l *Limiter) admitAddress(address string) error {
	// The burst lets a person sign in and reset a password even under a very low limit.
	const share, leastBurst = 20, 10
	perSecond := max(1, l.perSecond/share)
	return l.admit(bucket{network: rest.Network(address)}, perSecond, max(perSecond, leastBurst), access.Anonymous(uuid.Nil))
}

func (l *Limiter) admit(key bucket, perSecond, burst int, caller *access.Caller) error {
	if l.perSecond == 0 {
		return nil
	}
	tokens, ok := l.buckets.Get(key)
	if !ok {
		tokens = rate.NewLimiter(rate.Limit(perSecond), burst)
		if earlier, raced, _ := l.buckets.PeekOrAdd(key, tokens); raced {
			tokens = earlier
		}
	}
	if tokens.AllowN(l.gate.Clock.Now(), 1) {
		return nil
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.throttled[throttledCaller{caller.Actor, caller.Organization}]++
	return fault.RateLimited.New("The limit is %d requests a second. Slow down, and try again.", perSecond).Retry(time.Second)
}

// Summarize writes one audit entry for each caller that was throttled since the last
// call. An entry for each request would turn a flood of reads into one of writes.
func (l *Limiter) Summarize(ctx context.Context) error {
	l.mu.Lock()
	throttled := l.throttled
	l.throttled = map[throttledCaller]int{}
	l.mu.Unlock()

	var errs []error
	for who, count := range throttled {
		e := &trail.Entry{EventType: trail.SystemEvent, EventName: "request.throttled", FailureReason: &fault.RateLimited.Name}
		e.Note("count", count)
		request := &gate.Request{Caller: &access.Caller{Actor: who.Actor, Organization: who.organization}}
		errs = append(errs, l.gate.Log(gate.WithRequest(ctx, request), e))
	}
	return errors.Join(errs...)
}
