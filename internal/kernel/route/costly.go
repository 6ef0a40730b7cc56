package route

import (
	"context"
	"runtime"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fair"
)

// Go's scheduler shares the processors among goroutines, not among organizations. So reads that
// keep a processor busy take turns, and one organization's never have more than half of them.

// newProcessors makes the slots for reads that keep a processor busy. Go's scheduler is fair to goroutines and not to
// organizations, so one organization's costly reads are limited to half of the processors.
func newProcessors() *fair.Slots[uuid.UUID] {
	// There are far more slots than processors, so that no organization waits for another's long request.
	const organizations = 64
	each := max(1, runtime.GOMAXPROCS(0)/2)
	return fair.New[uuid.UUID](organizations*each, 0).AtMost(each)
}

// processorSlot is one read's share of the processors, which it holds from Costly until its handler returns.
type processorSlot struct {
	slots        *fair.Slots[uuid.UUID]
	organization uuid.UUID
	held         bool
}

type processorSlotKey struct{}

// Costly waits for a processor slot. Call it before the costly part of a read, outside any transaction. The context
// that it returns has the caller's rights as they are after the wait.
func Costly(ctx context.Context) (context.Context, error) {
	slot, ok := ctx.Value(processorSlotKey{}).(*processorSlot)
	if !ok || slot.held {
		return ctx, nil
	}
	began := time.Now()
	if err := slot.slots.Take(ctx, slot.organization); err != nil {
		return ctx, err
	}
	slot.held = true
	if time.Since(began) < promptly {
		return ctx, nil
	}
	return gate.Reauthenticate(ctx)
}

func (s *processorSlot) release() {
	if s.held {
		s.held = false
		s.slots.Release(s.organization)
	}
}
