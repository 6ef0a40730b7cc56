package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
)

var doorStates = []string{"open", "shut"}

func doorPath(i int) string { return fmt.Sprintf("/api/v1/entity-states/house/door/%d", i) }

// measureTransitions moves random entities between two states, with an API key.
func measureTransitions(ctx context.Context, r *rig) error {
	if err := r.switchEverythingOn(ctx); err != nil {
		return err
	}
	if err := r.registerDoors(ctx); err != nil {
		return err
	}
	answered, err := r.compare(ctx, writeFloor, r.doorMoves(), 0.50)
	if err != nil {
		return err
	}
	if err := r.reportSealLag(ctx); err != nil {
		return err
	}
	audited, err := r.count(ctx, `audit_entries WHERE event_type = 'transition_success' AND entity_type = 'entity_state'`)
	if err == nil && audited != answered {
		return fmt.Errorf("%d moves were answered, but %d audited", answered, audited)
	}
	return err
}

func (r *rig) doorMoves() load { return r.doorMovesFrom(writeClients, make([]int, entities)) }

// doorMovesFrom gives each client entities of its own, so it knows their states and every move is legal.
func (r *rig) doorMovesFrom(clients int, state []int) load {
	return load{clients: clients, status: http.StatusOK, request: func(client int) []byte {
		i := rand.N(entities/clients)*clients + client
		state[i] = 1 - state[i]
		return wire(http.MethodPost, doorPath(i)+"/transitions", r.key, `{"to":"`+doorStates[state[i]]+`"}`)
	}}
}

func doorMachine() object {
	return object{
		"initial": "open", "states": doorStates,
		"transitions": []object{
			{"name": "shut", "from": []string{"open"}, "to": "shut"},
			{"name": "open", "from": []string{"shut"}, "to": "open"},
		},
	}
}

func (r *rig) registerDoors(ctx context.Context) error {
	_, err := r.call(ctx, http.MethodPut, "/api/v1/state-machines/door", doorMachine())
	if err != nil {
		return err
	}
	return inParallel(ctx, entities, func(ctx context.Context, i int) error {
		_, err := r.call(ctx, http.MethodPut, doorPath(i), object{"state_machine": "door"})
		return err
	})
}
