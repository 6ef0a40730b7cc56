package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"time"

	"golang.org/x/sync/errgroup"

	"commandcentral/internal/platform/jsonx"
)

// measureBatches times one organization's requests alone, and while another sends AuthZEN batches with a large default.
func measureBatches(ctx context.Context, r *rig) error {
	const clients, target = 64, 3
	s := r.script(ctx)
	policy := "/policies/" + s.post("/policies", object{"name": "Sizes", "policy_type": "custom", "rules": []object{
		{"name": "Small", "effect": "allow", "actions": []string{"read"}, "when": "resource.properties.size < 10"},
	}})
	s.call(http.MethodPost, policy+"/transitions", object{"to": "pending_approval"})
	s.call(http.MethodPost, policy+"/transitions", object{"to": "active"})
	quiet, err := r.quietLoad(ctx)
	if err := cmp.Or(s.err, err); err != nil {
		return err
	}
	properties := object{"size": 1}
	for i := range 5000 {
		properties[fmt.Sprint("key-", i)] = i
	}
	batch := wire(http.MethodPost, "/access/v1/evaluations", r.key, string(jsonx.MustMarshal(object{
		"subject": object{"type": "user", "id": "ana"}, "action": object{"name": "read"},
		"resource": object{"type": "file", "id": "1", "properties": properties}, "evaluations": make([]object, 500),
	})))
	loud := load{clients: clients, status: http.StatusOK, request: func(int) []byte { return batch }}

	ratios := make([]float64, r.rounds)
	for round := range ratios {
		alone, err := quiet.run(ctx, r.process.address, r.duration)
		if err != nil {
			return err
		}
		own, beside, err := r.runTogether(ctx, loud, quiet)
		if err != nil {
			return err
		}
		fmt.Printf(
			"  round %d  %d connections get %.0f batches/s; the other organization's p50 is %s and p99 %s, alone %s and %s\n",
			round+1, clients, own.perSecond, beside.percentile(50), beside.percentile(99), alone.percentile(50),
			alone.percentile(99))
		ratios[round] = float64(beside.percentile(50)) / float64(alone.percentile(50))
	}
	ratio := median(ratios)
	fmt.Printf("  its p50 is %.2f times as long beside the batches, target at most %d: %s\n", ratio, target,
		verdict(ratio <= target))
	return nil
}

func (r *rig) runTogether(ctx context.Context, a, b load) (ofA, ofB measurement, err error) {
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() (err error) {
		ofA, err = a.run(ctx, r.process.address, r.duration)
		return err
	})
	group.Go(func() (err error) {
		ofB, err = b.run(ctx, r.process.address, r.duration)
		return err
	})
	err = group.Wait()
	return ofA, ofB, err
}

// measureIdleWebhooks times one organization's delivery right after 300 others have each had an event. It does
// so before and after those have been given 10 webhooks each, none of which wants that event.
func measureIdleWebhooks(ctx context.Context, r *rig) error {
	const organizations, each, target = 300, 10, 2
	delivered := make(chan struct{}, 1)
	receiver := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { delivered <- struct{}{} }))
	defer receiver.Close()
	s := r.script(ctx)
	s.post("/webhooks", object{"url": receiver.URL, "event_names": []string{"entity_state.*"}})
	others := make([]string, organizations)
	for i := range others {
		others[i] = s.post("/platform/organizations", object{"name": fmt.Sprint("Idle ", i)})
	}
	inEachOther := func(call func()) {
		for _, s.organization = range others {
			call()
		}
		s.organization = "default"
	}

	var delays [2]float64
	for phase := range delays {
		rounds := make([]float64, 2*r.rounds+1)
		for round := range rounds {
			door := fmt.Sprint("/entity-states/house/door/", phase, "-", round)
			inEachOther(func() { s.call(http.MethodPut, door, object{"state": "open"}) })
			s.call(http.MethodPut, door, object{"state": "open"})
			if s.err != nil {
				return s.err
			}
			began := time.Now()
			select {
			case <-delivered:
				rounds[round] = time.Since(began).Seconds()
			case <-time.After(2 * time.Minute):
				return errors.New("the event was not delivered")
			}
		}
		delays[phase] = median(rounds)
		fmt.Printf("  beside %4d idle webhooks, a delivery takes %.2f s\n", phase*organizations*each, delays[phase])
		for range each * (1 - phase) {
			inEachOther(func() { s.post("/webhooks", object{"url": receiver.URL, "event_names": []string{"billing.*"}}) })
		}
	}
	ratio := delays[1] / delays[0]
	fmt.Printf("  ratio  %.2f, target at most %d: %s\n", ratio, target, verdict(ratio <= target))
	return nil
}
