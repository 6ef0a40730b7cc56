package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/tidwall/gjson"
	"golang.org/x/sync/errgroup"
)

// measureWaits has 1,000 callers wait for one approval, which is the worst case: one vote wakes them all.
func measureWaits(ctx context.Context, r *rig) error {
	if err := r.activate(ctx, rule("require_approval", "workspace.created", "")); err != nil {
		return err
	}
	slowest := make([]float64, r.rounds)
	for round := range slowest {
		took, err := r.wakeWaiters(ctx, fmt.Sprint("workspace ", round))
		if err != nil {
			return err
		}
		slowest[round] = took.Seconds()
	}
	const target = 1.0
	fmt.Printf("  the last of %d callers hears after %.2f s (rounds %.2f), target at most %.0f s: %s\n",
		waiters, median(slowest), slowest, target, verdict(median(slowest) <= target))
	return r.reportMemory(ctx)
}

const waiters = 1000

// wakeWaiters returns the time from the withdrawal of an approval until the last caller has heard of it.
func (r *rig) wakeWaiters(ctx context.Context, workspace string) (time.Duration, error) {
	if _, err := r.call(ctx, http.MethodPost, "/api/v1/workspaces", object{"name": workspace}); err == nil {
		return 0, errors.New("the rule did not hold the workspace")
	}
	pending, err := r.call(ctx, http.MethodGet, "/api/v1/approvals?state=pending", nil)
	if err != nil {
		return 0, err
	}
	approval := "/api/v1/approvals/" + pending.Get("items.0.id").String()
	var callers errgroup.Group
	for range waiters {
		callers.Go(func() error {
			answer, err := fetch(ctx, http.MethodGet, "http://"+r.process.address+approval+"?wait=55", r.key, nil)
			if err == nil && gjson.GetBytes(answer, "state").String() != "cancelled" {
				err = fmt.Errorf("a wait was answered %s", answer)
			}
			return err
		})
	}
	if err := r.awaitWaiters(ctx); err != nil {
		return 0, err
	}
	began := time.Now()
	if _, err := r.call(ctx, http.MethodPost, approval+"/transitions", object{"to": "cancelled"}); err != nil {
		return 0, err
	}
	err = callers.Wait()
	return time.Since(began), err
}

func (r *rig) awaitWaiters(ctx context.Context) error {
	for range 30 {
		// The pause also lets them finish the read with which a wait begins.
		time.Sleep(2 * time.Second)
		metrics, err := fetch(ctx, http.MethodGet, "http://"+r.metrics+"/metrics", "", nil)
		if err != nil || bytes.Contains(metrics, fmt.Append(nil, "commandcentral_approval_waiters ", waiters)) {
			return err
		}
	}
	return errors.New("not all the callers came to wait")
}
