package route

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/google/uuid"
	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/time/rate"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
)

// limiter bounds the requests a second of each credential, on this replica. Callers
// without one get a twentieth of that for each address.
type limiter struct {
	gate      *gate.Gate
	perSecond int
	buckets   *lru.Cache[bucket, *rate.Limiter]

	mu        sync.Mutex
	throttled map[throttledCaller]int
}

// bucket names what is counted: a caller's requests, or an address's.
type bucket struct {
	caller  uuid.UUID
	revokes bool

	network  string
	failures failures
}

// failures says which of an address's refused credentials a bucket counts. The zero value counts
// its requests that need none, so a flood of bad keys keeps nobody behind that address from signing in.
type failures int

const (
	firstFailures failures = iota + 1
	repeatedFailures
)

type throttledCaller struct {
	access.Actor
	organization uuid.UUID
}

// newLimiter makes a limiter; 0 requests a second turns it off.
func newLimiter(g *gate.Gate, perSecond int) *limiter {
	const tracked = 50_000
	buckets, _ := lru.New[bucket, *rate.Limiter](tracked) // fails only for a size below one
	g.Reserve("request")
	g.DeclareEvents("request.throttled")
	return &limiter{gate: g, perSecond: perSecond, buckets: buckets, throttled: map[throttledCaller]int{}}
}

func (l *limiter) admitCaller(caller *access.Caller, op *Op) error {
	if l.perSecond == 0 {
		return nil
	}
	tokens := l.tokens(bucket{caller: caller.ID, revokes: op.Revokes}, l.perSecond, l.perSecond)
	if tokens.AllowN(l.gate.Clock.Now(), 1) {
		return nil
	}
	return l.refuse(caller, tokens)
}

// admitAddress counts a request against an address.
func (l *limiter) admitAddress(key bucket) error {
	if l.perSecond == 0 {
		return nil
	}
	tokens := l.addressTokens(key)
	if tokens.AllowN(l.gate.Clock.Now(), 1) {
		return nil
	}
	return l.refuse(access.Anonymous(uuid.Nil), tokens)
}

// checkAddress refuses what admitAddress would, and counts nothing.
func (l *limiter) checkAddress(key bucket) error {
	if l.perSecond == 0 {
		return nil
	}
	tokens := l.addressTokens(key)
	if tokens.TokensAt(l.gate.Clock.Now()) >= 1 {
		return nil
	}
	return l.refuse(access.Anonymous(uuid.Nil), tokens)
}

func (l *limiter) addressTokens(key bucket) *rate.Limiter {
	// The burst lets a person sign in and reset a password even under a very low limit.
	const share, leastBurst = 20, 10
	perSecond := max(1, l.perSecond/share)
	return l.tokens(key, perSecond, max(perSecond, leastBurst))
}

func (l *limiter) tokens(key bucket, perSecond, burst int) *rate.Limiter {
	if tokens, ok := l.buckets.Get(key); ok {
		return tokens
	}
	tokens := rate.NewLimiter(rate.Limit(perSecond), burst)
	if earlier, raced, _ := l.buckets.PeekOrAdd(key, tokens); raced {
		return earlier
	}
	return tokens
}

func (l *limiter) refuse(caller *access.Caller, tokens *rate.Limiter) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.throttled[throttledCaller{caller.Actor, caller.Organization}]++
	return fault.RateLimited.New("The limit is %d requests a second. Slow down, and try again.", int(tokens.Limit())).
		Retry(time.Second)
}

// SummarizeThrottling writes one audit entry for each caller that was throttled since the last
// call. An entry for each request would turn a flood of reads into one of writes.
func (api *API) SummarizeThrottling(ctx context.Context) error {
	l := api.limiter
	l.mu.Lock()
	throttled := l.throttled
	l.throttled = map[throttledCaller]int{}
	l.mu.Unlock()

	var errs []error
	for who, count := range throttled {
		e := &trail.Entry{
			EventType: trail.SystemEvent, EventName: "request.throttled", FailureReason: &fault.RateLimited.Name,
		}
		e.Note("count", count)
		request := &gate.Request{Caller: &access.Caller{Actor: who.Actor, Organization: who.organization}}
		errs = append(errs, l.gate.Log(gate.WithRequest(ctx, request), e))
	}
	return errors.Join(errs...)
}
