package events

import (
	"context"
	"sync"
	"time"

	"github.com/google/uuid"
	lru "github.com/hashicorp/golang-lru/v2"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/ledger"
)

// pollInterval is how often streams look for more. A notification would cost every commit in the cluster a lock.
const pollInterval = 100 * time.Millisecond

// sizes lets all the streams of an organization share one query for the size of its log.
type sizes struct {
	gate   *gate.Gate
	recent *lru.Cache[uuid.UUID, *recentSize]
}

type recentSize struct {
	mu   sync.Mutex
	size int64
	read time.Time
}

func newSizes(g *gate.Gate) *sizes {
	const cacheSize = 10_000
	recent, _ := lru.New[uuid.UUID, *recentSize](cacheSize) // fails only for a size below one
	return &sizes{g, recent}
}

// of returns a size that the caller's log had a moment ago.
func (s *sizes) of(ctx context.Context) (int64, error) {
	organization := gate.CallerOf(ctx).Organization
	recent, ok := s.recent.Get(organization)
	if !ok {
		recent = &recentSize{}
		s.recent.Add(organization, recent)
	}
	recent.mu.Lock()
	defer recent.mu.Unlock()
	if now := time.Now(); now.Sub(recent.read) > pollInterval*9/10 {
		size, err := gate.Read(ctx, s.gate, func(tx *gate.Tx) (int64, error) { return ledger.Size(tx.SQL) })
		if err != nil {
			return 0, err
		}
		recent.size, recent.read = size, now
	}
	return recent.size, nil
}
