package main

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"time"
)

const floodClients = 256

// measureFlood times one organization's moves and reads while another sends moves from 16 connections, and from 256.
func measureFlood(ctx context.Context, r *rig) error {
	const target = 3
	if err := r.registerDoors(ctx); err != nil {
		return err
	}
	quiet, err := r.quietLoad(ctx)
	if err != nil {
		return err
	}
	states := make([]int, entities)
	ratios := make([]float64, r.rounds)
	for round := range ratios {
		var p99 [2]time.Duration
		for i, clients := range []int{writeClients, floodClients} {
			own, others, err := r.runTogether(ctx, r.doorMovesFrom(clients, states), quiet)
			if err != nil {
				return err
			}
			p99[i] = others.percentile(99)
			fmt.Printf("  round %d  %3d connections make %5.0f moves/s; all %d of the other organization's requests succeed, "+
				"p50 %-7s p99 %s\n",
				round+1, clients, own.perSecond, len(others.latencies), others.percentile(50), p99[i])
		}
		ratios[round] = float64(p99[1]) / float64(p99[0])
	}
	ratio := median(ratios)
	fmt.Printf("  its p99 is %.2f times as long in the flood, target at most %d: %s\n", ratio, target,
		verdict(ratio <= target))
	return r.reportMemory(ctx)
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[(len(values)-1)/2] }

// quietLoad is two clients of another organization: one moves an entity, and one lists them.
func (r *rig) quietLoad(ctx context.Context) (load, error) {
	s := r.script(ctx)
	s.organization = s.post("/platform/organizations", object{"name": "Quiet"})
	key := s.call(http.MethodPost, "/api-keys", object{"name": "Quiet", "scopes": []string{"*"}}).Get("secret").String()
	s.call(http.MethodPut, "/entity-states/house/door/0", object{"state": "open"})
	moves := 0
	return load{clients: 2, status: http.StatusOK, request: func(client int) []byte {
		if client == 0 {
			return wire(http.MethodGet, "/api/v1/entity-states", key, "")
		}
		moves++
		return wire(http.MethodPost, doorPath(0)+"/transitions", key, `{"to":"`+doorStates[moves%2]+`"}`)
	}}, s.err
}
