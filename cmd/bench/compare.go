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

const memoryTarget = 100 // MB

type round struct {
	measurement
	floor float64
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
		if rounds[i].floor, err = f.measure(ctx, r); err != nil {
			return 0, err
		}
		if rounds[i].measurement, err = r.profiled(ctx, l, i == len(rounds)-1); err != nil {
			return 0, err
		}
		answered += len(rounds[i].latencies)
		rounds[i].print(fmt.Sprintf("round %d", i+1), f)
	}
	slices.SortFunc(rounds, func(a, b round) int { return cmp.Compare(a.ratio(), b.ratio()) })
	median := rounds[(len(rounds)-1)/2]
	median.print("median ", f)
	megabytes, err := r.process.megabytes(ctx)
	fmt.Printf("  ratio  %.2f, target at least %.2f: %s\n", median.ratio(), target, verdict(median.ratio() >= target))
	fmt.Printf("  memory %.0f MB at its peak, target under %d: %s\n", megabytes, memoryTarget, verdict(megabytes < memoryTarget))
	return answered, err
}

func (r round) print(label string, f floor) {
	fmt.Printf("  %s  %s %6.0f/s   server %6.0f/s   ratio %.2f   p50 %-7s p99 %s\n",
		label, f.name, r.floor, r.perSecond, r.ratio(), r.percentile(50), r.percentile(99))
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
