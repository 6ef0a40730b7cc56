package main

import (
	"cmp"
	"context"
	"net/http"
)

const freezeRule = `resource.properties.affects.exists(s, open_incidents(s).exists(i, i.severity == 'critical'))`

// measureFreeze compares moves that the freeze rule is asked about with moves on a server that lacks it. Every entity
// affects a service that has a past of incidents, and two open ones that are not critical.
func measureFreeze(ctx context.Context, without *rig) error {
	return withRig(ctx, without.options, func(ctx context.Context, with *rig) error {
		rigs := [2]*rig{without, with}
		var moves [2]load
		for i, r := range rigs {
			if err := cmp.Or(r.activatePolicies(ctx), r.registerDoors(ctx), r.affectTroubledService(ctx)); err != nil {
				return err
			}
			moves[i] = r.doorMoves()
		}
		if err := with.activate(ctx, rule("deny", "entity_state.*", freezeRule)); err != nil {
			return err
		}
		return compareRigs(ctx, "transitions under the freeze rule, of the rate without it", 0.7, rigs, moves)
	})
}

func (r *rig) affectTroubledService(ctx context.Context) error {
	const incidents, open = 1000, 2
	service, err := r.call(ctx, http.MethodPost, "/api/v1/services", object{"name": "house"})
	if err != nil {
		return err
	}
	machine := doorMachine()
	machine["affects"] = []string{"house"}
	if _, err := r.call(ctx, http.MethodPut, "/api/v1/state-machines/door", machine); err != nil {
		return err
	}
	return inParallel(ctx, incidents, func(ctx context.Context, i int) error {
		incident, err := r.call(ctx, http.MethodPost, "/api/v1/incidents", object{
			"service_id": service.Get("id").String(), "title": "The door creaks", "severity": "warning",
		})
		if err == nil && i >= open {
			_, err = r.call(ctx, http.MethodPost, "/api/v1/incidents/"+incident.Get("id").String()+"/transitions",
				object{"to": "resolved"})
		}
		return err
	})
}
