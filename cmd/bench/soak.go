package main

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/google/uuid"
	"golang.org/x/sync/errgroup"
)

// measureSoak runs the four hot paths together for ten minutes, and watches the server's memory.
func measureSoak(ctx context.Context, r *rig) error {
	const minutes, flat = 10, 1.15
	if err := r.switchEverythingOn(ctx); err != nil {
		return err
	}
	if err := r.registerDoors(ctx); err != nil {
		return err
	}
	key, err := r.routedService(ctx)
	if err != nil {
		return err
	}
	evaluations, err := r.evaluations(ctx)
	if err != nil {
		return err
	}
	check := wire(http.MethodGet, "/api/v1/controls/"+checkedControl+"/decision", r.key, "")
	evaluations.clients = writeClients
	loads := []load{
		r.doorMoves(), evaluations,
		{clients: writeClients, status: http.StatusAccepted, request: func(int) []byte {
			return trigger(key, uuid.NewString())
		}},
		{clients: writeClients, status: http.StatusOK, request: func(int) []byte { return check }},
	}
	held := make([]float64, minutes)
	for minute := range held {
		rates := make([]float64, len(loads))
		group, running := errgroup.WithContext(ctx)
		for i, l := range loads {
			group.Go(func() error {
				m, err := l.run(running, r.process.address, time.Minute)
				rates[i] = m.perSecond
				return err
			})
		}
		if err := group.Wait(); err != nil {
			return err
		}
		if held[minute], err = r.process.megabytesNow(ctx); err != nil {
			return err
		}
		fmt.Printf("  minute %2d  %3.0f MB   moves, evaluations, alerts and checks a second: %.0f\n", minute+1, held[minute],
			rates)
	}
	growth := median(held[minutes-3:]) / median(held[1:4])
	fmt.Printf("  the last three minutes hold %.2f times what minutes 2 to 4 did, target at most %.2f: %s\n", growth, flat,
		verdict(growth <= flat))
	return r.reportMemory(ctx)
}
