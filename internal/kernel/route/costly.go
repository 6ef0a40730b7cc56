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

func newProcessors() *fair.Slots[uuid.UUID] {
	// There are far more slots than processors, so that no organization waits for another's long request.
	const organizations = 64
	each := max(1, runtime.GOMAXPROCS(0)/2)
	return fair.New[uuid.UUID](organizations*each, 0).AtMost(each)
}

// processorSlot is a read's claim on its organization's share of the processors.
type processorSlot struct {
	slots        *fair.Slots[uuid.UUID]
	organization uuid.UUID
	held         bool
}

type processorSlotKey struct{}

// Costly waits until a read may keep a processor busy, which it then may until its handler returns. Call it before the
// costly part, outside any transaction. The context that it returns has the caller's rights as they are after the wait.
func Costly(ctx context.Context) (context.Context, error) {
	turn, ok := ctx.Value(processorSlotKey{}).(*processorSlot)
	if !ok || turn.held {
		return ctx, nil
	}
	began := time.Now()
	if err := turn.slots.Take(ctx, turn.organization); err != nil {
		return ctx, err
	}
	turn.held = true
	if time.Since(began) < promptly {
		return ctx, nil
	}
	return gate.Renew(ctx)
}

func (t *processorSlot) release() {
	if t.held {
		t.held = false
		t.slots.Release(t.organization)
	}
}
