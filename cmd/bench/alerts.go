package main

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/google/uuid"
)

// measureAlerts opens incidents through /v2/enqueue, each with a dedup key of its own, for a service that routes them
// to someone.
func measureAlerts(ctx context.Context, r *rig) error {
	if err := r.switchEverythingOn(ctx); err != nil {
		return err
	}
	key, err := r.routedService(ctx)
	if err != nil {
		return err
	}
	triggers := load{clients: writeClients, status: http.StatusAccepted, request: func(int) []byte {
		return trigger(key, uuid.NewString())
	}}
	answered, err := r.compare(ctx, writeFloor, triggers, 0.40)
	if err != nil {
		return err
	}
	fmt.Printf("  the webhook has had %d of the %d incidents\n", r.delivered.Load(), answered)
	opened, err := r.count(ctx, `incidents WHERE assignee_id IS NOT NULL`)
	if err == nil && opened != answered {
		return fmt.Errorf("%d triggers were answered, but %d incidents opened and assigned", answered, opened)
	}
	return err
}

func trigger(key, dedupKey string) []byte {
	return wire(http.MethodPost, "/v2/enqueue", "",
		`{"routing_key":"`+key+`","event_action":"trigger","dedup_key":"`+dedupKey+
			`","payload":{"summary":"The disk of db-1 is full","source":"db-1","severity":"critical",`+
			`"custom_details":{"free":0}}}`)
}

// routedService makes a service whose routing slot has a holder, and returns a key that is bound to it.
func (r *rig) routedService(ctx context.Context) (key string, err error) {
	const agency = "/api/command-center"
	field := func(method, path string, body any, name string) string {
		if err != nil {
			return ""
		}
		answer, failed := r.call(ctx, method, path, body)
		err = failed
		return answer.Get(name).String()
	}
	client := field(http.MethodPost, agency+"/clients", object{"name": "Bench"}, "client.id")
	role := field(http.MethodGet, agency+"/roles", nil, "roles.0.id")
	person := field(http.MethodGet, "/api/v1/me", nil, "id")
	field(http.MethodPost, agency+"/assignments/upsert", object{
		"clientId": client, "roleId": role, "teamMemberId": person,
	}, "")
	service := field(http.MethodPost, "/api/v1/services", object{
		"name": "Bench", "routing": object{"client_id": client, "role_id": role},
	}, "id")
	key = field(http.MethodPost, "/api/v1/api-keys", object{"name": "Alerts", "service_id": service}, "secret")
	return key, err
}

// measureRepeats compares an incident that has had 50,000 alerts with a new one, which has had one page of them.
func measureRepeats(ctx context.Context, r *rig) error {
	const repeats, onePage, samples = 50_000, 50, 200
	key, err := r.routedService(ctx)
	if err != nil {
		return err
	}
	paths := map[string]string{}
	for dedupKey, count := range map[string]int{"old": repeats, "new": onePage} {
		event := object{
			"routing_key": key, "event_action": "trigger", "dedup_key": dedupKey, "payload": object{"summary": "Disk full"},
		}
		err := inParallel(ctx, count, func(ctx context.Context, _ int) error {
			_, err := r.call(ctx, http.MethodPost, "/v2/enqueue", event)
			return err
		})
		if err != nil {
			return err
		}
		found, err := r.call(ctx, http.MethodGet, "/api/v1/incidents?dedup_key="+dedupKey, nil)
		if err != nil {
			return err
		}
		paths[dedupKey] = "/api/v1/incidents/" + found.Get("items.0.id").String()
	}
	read := func(suffix string) func(string) []byte {
		return func(dedupKey string) []byte { return wire(http.MethodGet, paths[dedupKey]+suffix, r.key, "") }
	}
	for _, step := range []struct {
		name    string
		status  int
		request func(dedupKey string) []byte
	}{
		{"read", http.StatusOK, read("")},
		{"latest events", http.StatusOK, read("/events?order=newest")},
		{"next alert", http.StatusAccepted, func(dedupKey string) []byte { return trigger(key, dedupKey) }},
	} {
		// Short turns, so that both meet the same machine and the new one stays young.
		took := map[string][]time.Duration{}
		for len(took["new"]) < samples {
			for dedupKey := range paths {
				turn, err := load{1, func(int) []byte {
					return step.request(dedupKey)
				}, step.status}.run(ctx, r.process.address, 10*time.Millisecond)
				if err != nil {
					return err
				}
				took[dedupKey] = append(took[dedupKey], turn.latencies...)
			}
		}
		median := func(dedupKey string) time.Duration {
			return measurement{latencies: slices.Sorted(slices.Values(took[dedupKey]))}.percentile(50)
		}
		fmt.Printf("  %-14s p50 %-7s after %d repeats, %-7s when new   ratio %.2f\n",
			step.name, median("old"), repeats, median("new"), float64(median("old"))/float64(median("new")))
	}
	return nil
}
