package main

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"os"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
)

// The most memory, in MB, for a long answer and under load.
const memoryTarget, memoryUnderLoad = 100, 150

type round struct {
	measurement
	floor, stolen float64
}

func (r round) ratio() float64 { return r.perSecond / r.floor }

// compare measures a floor and a load in turns, so that both meet the same machine, and
// prints each round and the median. It returns how many requests were answered.
func (r *rig) compare(ctx context.Context, f floor, l load, target float64) (answered int, err error) {
	warmUp, err := l.run(ctx, r.process.address, time.Second)
	if err != nil {
		return 0, err
	}
	answered = len(warmUp.latencies)
	rounds := make([]round, r.rounds)
	for i := range rounds {
		// What is left of the last round would slow the floor, and flatter the ratio.
		if err := r.awaitBackground(ctx); err != nil {
			return 0, err
		}
		stolen := watchStolen()
		if rounds[i].floor, err = f.measure(ctx, r); err != nil {
			return 0, err
		}
		if rounds[i].measurement, err = r.profiled(ctx, l, i == len(rounds)-1); err != nil {
			return 0, err
		}
		rounds[i].stolen = stolen()
		answered += len(rounds[i].latencies)
		rounds[i].print(fmt.Sprintf("round %d", i+1), f)
	}
	slices.SortFunc(rounds, func(a, b round) int { return cmp.Compare(a.ratio(), b.ratio()) })
	middle := rounds[(len(rounds)-1)/2]
	middle.print("median ", f)
	fmt.Printf("  ratio  %.2f, target at least %.2f: %s\n", middle.ratio(), target, verdict(middle.ratio() >= target))
	return answered, r.reportMemory(ctx)
}

func (r *rig) reportMemory(ctx context.Context) error {
	megabytes, err := r.process.megabytes(ctx)
	fmt.Printf("  memory %.0f MB at its peak, target under %d: %s\n", megabytes, memoryUnderLoad,
		verdict(megabytes < memoryUnderLoad))
	return err
}

func (r round) print(label string, f floor) {
	fmt.Printf("  %s  %s %6.0f/s   server %6.0f/s   ratio %.2f   p50 %-7s p99 %-7s stolen %.0f%%\n",
		label, f.name, r.floor, r.perSecond, r.ratio(), r.percentile(50), r.percentile(99), 100*r.stolen)
}

func verdict(met bool) string {
	if met {
		return "met"
	}
	return "MISSED"
}

func (r *rig) profiled(ctx context.Context, l load, last bool) (measurement, error) {
	var profiling errgroup.Group
	if last && r.profile != "" {
		profiling.Go(func() error {
			url := fmt.Sprintf("http://%s/debug/pprof/profile?seconds=%.0f", r.metrics, r.duration.Seconds())
			profile, err := fetch(ctx, http.MethodGet, url, "", nil)
			return cmp.Or(err, os.WriteFile(r.profile, profile, 0o644))
		})
	}
	m, err := l.run(ctx, r.process.address, r.duration)
	return m, cmp.Or(err, profiling.Wait())
}

// inParallel calls fn for 0 to n-1, from as many clients as write.
func inParallel(ctx context.Context, n int, fn func(ctx context.Context, i int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(writeClients)
	for i := range n {
		group.Go(func() error { return fn(ctx, i) })
	}
	return group.Wait()
}

func (r *rig) awaitBackground(ctx context.Context) error {
	err := r.awaitSealing(ctx)
	for busy := 1; busy > 0 && err == nil; time.Sleep(250 * time.Millisecond) {
		busy, err = r.count(ctx, `webhooks w JOIN audit_logs l USING (organization_id)
			WHERE next_position < size OR EXISTS (SELECT FROM webhook_deliveries WHERE next_attempt_at IS NOT NULL)`)
	}
	return err
}
