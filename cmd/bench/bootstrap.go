package main

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"time"
)

const (
	commandCenter = "/api/command-center"
	// An agency of scale 1. Each client has enough brands for its share of the assignments.
	agencyClients, agencyPeople, agencyAssignments = 50, 200, 3000
	brandsPerClient                                = 8
	largeAgency, largeAgencyCost                   = 10, 12.0
)

// measureBootstrap times one caller's bootstrap of an agency, in turns with that of one ten times
// its size. Each has a server and a database of its own, so the small one pays for none of the large one's rows.
func measureBootstrap(ctx context.Context, small *rig) error {
	return withRig(ctx, small.options, func(ctx context.Context, large *rig) error {
		if err := small.fillAgency(ctx, 1); err != nil {
			return err
		}
		if err := large.fillAgency(ctx, largeAgency); err != nil {
			return err
		}
		return compareBootstraps(ctx, small, large)
	})
}

func compareBootstraps(ctx context.Context, small, large *rig) error {
	costs := make([]float64, small.rounds)
	for i := range costs {
		last := i == len(costs)-1
		base, smallErr := small.timeBootstrap(ctx, false)
		scaled, largeErr := large.timeBootstrap(ctx, last)
		if err := cmp.Or(smallErr, largeErr); err != nil {
			return err
		}
		costs[i] = base.perSecond / scaled.perSecond
		fmt.Printf("  round %d  small p50 %-8s p99 %-8s large p50 %-8s p99 %-8s mean cost %.1f times\n",
			i+1, base.percentile(50), base.percentile(99), scaled.percentile(50), scaled.percentile(99), costs[i])
	}
	slices.Sort(costs)
	cost := costs[len(costs)/2]
	megabytes, err := large.process.megabytes(ctx)
	fmt.Printf("  ratio  %.1f, target at most %.0f: %s\n", cost, largeAgencyCost, verdict(cost <= largeAgencyCost))
	fmt.Printf("  memory %.0f MB at its peak, with the large agency\n", megabytes)
	return err
}

func (r *rig) timeBootstrap(ctx context.Context, profile bool) (measurement, error) {
	request := wire(http.MethodGet, commandCenter+"/bootstrap", r.key, "")
	l := load{clients: 1, status: http.StatusOK, request: func(int) []byte { return request }}
	if _, err := l.run(ctx, r.process.address, time.Second); err != nil {
		return measurement{}, err
	}
	return r.profiled(ctx, l, profile)
}

// fillAgency makes an agency, and checks that bootstrap shows all of it.
func (r *rig) fillAgency(ctx context.Context, scale int) error {
	const operator = 1 // is a person already
	err := inParallel(ctx, scale*agencyPeople-operator, func(ctx context.Context, i int) error {
		_, err := r.call(ctx, http.MethodPost, commandCenter+"/team", object{
			"email": fmt.Sprintf("person-%d@example.com", i), "displayName": fmt.Sprint("Person ", i),
			"allowedTools": []string{"debrief"},
		})
		return err
	})
	if err != nil {
		return err
	}
	if err := inParallel(ctx, scale*agencyClients, r.addClient); err != nil {
		return err
	}
	for _, sql := range []string{fmt.Sprintf(fillSlots, agencyAssignments/agencyClients), `VACUUM ANALYZE`} {
		if err := r.exec(ctx, sql); err != nil {
			return err
		}
	}
	return r.checkAgency(ctx, scale)
}

// fillSlots gives each client a number of assignments, with everyone taking turns. Through
// the API that would take longer than the measurement. No server remembers these rows yet, so triggers are off.
const fillSlots = `
	SET session_replication_role = replica;
	WITH slots AS (
	    SELECT s.*, r.id AS role_id, row_number() OVER (PARTITION BY client_id
	    ORDER BY brand_id NULLS FIRST, r.id) AS rank,
	           row_number() OVER () AS turn
	    FROM (SELECT organization_id, id AS client_id, NULL AS brand_id FROM clients
	          UNION ALL SELECT organization_id, client_id, id FROM brands) s, roles r
	), team AS (SELECT array_agg(id) AS ids FROM people)
	INSERT INTO assignments (organization_id, id, version, created_at, updated_at,
	                         client_id, brand_id, role_id, person_id, assigned_at, assigned_by)
	SELECT organization_id, gen_random_uuid(), 1, now(), now(),
	       client_id, brand_id, role_id, ids[1 + turn %% cardinality(ids)], now(), ids[1]
	FROM slots, team
	WHERE rank <= %d`

func (r *rig) addClient(ctx context.Context, n int) error {
	made, err := r.call(ctx, http.MethodPost, commandCenter+"/clients", object{"name": fmt.Sprint("Client ", n)})
	for i := 0; i < brandsPerClient && err == nil; i++ {
		_, err = r.call(ctx, http.MethodPost, commandCenter+"/clients/"+made.Get("client.id").String()+"/brands", object{
			"name": fmt.Sprint("Brand ", n, "-", i), "productKeywords": []string{"skates", "anvils"},
			"amazonMarketplaces": []string{"US", "UK"},
		})
	}
	return err
}

func (r *rig) checkAgency(ctx context.Context, scale int) error {
	all, err := r.call(ctx, http.MethodGet, commandCenter+"/bootstrap", nil)
	if err != nil {
		return err
	}
	const describe = "%d clients, %d people, %d assignments"
	has := fmt.Sprintf(describe, all.Get("clients.#").Int(), all.Get("teamMembers.#").Int(),
		all.Get("assignments.#").Int())
	if want := fmt.Sprintf(describe, scale*agencyClients, scale*agencyPeople, scale*agencyAssignments); has != want {
		return fmt.Errorf("bootstrap has %s, and should have %s", has, want)
	}
	fmt.Printf("  %s: %.1f MB\n", has, float64(len(all.Raw))/1e6)
	return nil
}
