package memory

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// TuneCollector suits Go's garbage collector to a server with a budget of so many bytes, until ctx ends.
// It leaves alone what the operator has set in GOGC or GOMEMLIMIT.
func TuneCollector(ctx context.Context, budget int) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(200) // the live heap is a few megabytes, which by default is collected many times a second
	}
	if os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	// Without a limit, a full budget would be followed by twice as much garbage. But caches and connections
	// are outside the budget, and a limit below what is live would have the collector run without a break.
	const besideBudget = 64 << 20
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"}}
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for {
		metrics.Read(samples)
		live := int64(samples[0].Value.Uint64() + samples[1].Value.Uint64())
		debug.SetMemoryLimit(max(int64(budget)+besideBudget, live+live/3))
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}
