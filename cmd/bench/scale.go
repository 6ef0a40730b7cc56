package main

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/page"
)

// How much more a request may cost at ten times the data.
const (
	flat      = 1.5
	searching = 3
	linear    = 10
)

// probes are the requests that are timed, by their limit. $name is one of aged.names.
var probes = []struct {
	limit float64
	paths string
}{
	{flat, `/audit /audit?cursor=$deep /audit?event_type=transition_denied /audit?event_type=transition_success
		/audit?event_name=decision.archive /audit?event_name=entity_state.fail /audit?entity_type=decision
		/audit?entity_type=webhook /audit?entity_id=$project /audit?actor_type=agent /audit?actor_type=api_key
		/audit?actor_id=$tenant /audit?success=false /audit?workspace_id=$workspace /audit?tenant_id=$tenant
		/audit?project_id=$project /audit?request_id=r-7 /audit?correlation_id=long-ago /audit?until=$year_ago
		/audit?since=$year_ago /audit?entity_type=entity_state&success=false /events?after=$middle`},
	{flat, `/entity-states /entity-states?cursor=$deep /entity-states?state=stuck /entity-states?state=failed
		/entity-states?state=none /entity-states?service=legacy /entity-states?entity_type=archive
		/entity-states?entity_id=e-7 /entity-states?state_machine=dormant
		/entity-states?state_machine=dormant&state_machine_version=2 /entity-states?workspace_id=$workspace
		/entity-states?project_id=$project /entity-states?project_id=$busy_project
		/entity-states?service=ci&entity_type=task&state=stuck /entity-states/house/door/0
		/entity-states/house/door/0/history /entity-states/summary?project_id=$project
		/entity-states/summary?service=legacy`},
	{flat, `/incidents /incidents?cursor=$deep /incidents?state=acknowledged /incidents?state=resolved
		/incidents?open=true /incidents?open=false /incidents?severity=info /incidents?service_id=$service
		/incidents?service_id=$busy_service /incidents?workspace_id=$workspace /incidents?assignee_id=$owner
		/incidents?assigned=true /incidents?assigned=false /incidents?dedup_key=k-77 /incidents?until=$year_ago
		/incidents?open=true&severity=info /projects /services`},
	{searching, `/incidents?q=zeppelin /incidents?q=nothing /incidents?q=disk /incidents?q=host123 /incidents?q=host12
		/incidents?q=high+zep /incidents?q=disk&open=true /projects?q=busy`},
	{linear, `/entity-states/summary /entity-states/summary?project_id=$busy_project /incidents/summary
		/incidents/summary?since=$year_ago&period=month`},
	{flat, `POST`},
}

// measureScale times the same requests on two installations, in turns, of which one has ten times the other's data.
func measureScale(ctx context.Context, r *rig) error {
	young, err := r.age(ctx, r.rows/10)
	if err != nil {
		return err
	}
	return withRig(ctx, r.options, func(ctx context.Context, r *rig) error {
		old, err := r.age(ctx, r.rows)
		if err != nil {
			return err
		}
		return compareAges(ctx, [2]*aged{young, old})
	})
}

type viewer struct {
	name  string
	token func(*aged) string
}

func compareAges(ctx context.Context, both [2]*aged) error {
	deep, err := page.Cursor{After: ids.First(time.Now().AddDate(0, -20, 0))}.MarshalText()
	if err != nil {
		return err
	}
	for _, a := range both {
		a.names["deep"] = string(deep)
		a.names["year_ago"] = time.Now().AddDate(-1, 0, 0).UTC().Format(time.RFC3339)
		if err := a.signIn(ctx); err != nil {
			return err
		}
	}
	owner := viewer{"owner", func(a *aged) string { return a.token }}
	member := viewer{"member", func(a *aged) string { return a.member }}
	timed, missed := 0, 0
	for _, group := range probes {
		for _, path := range strings.Fields(group.paths) {
			for _, as := range []viewer{owner, member} {
				met, err := probe(ctx, both, as, path, group.limit)
				if err != nil {
					return err
				}
				timed++
				if !met {
					missed++
				}
			}
		}
	}
	// What the smallest organization asks for is among ten times as many rows of others.
	for _, path := range []string{
		"/audit?limit=5", "/entity-states?limit=5", "/incidents?limit=5", "/incidents?q=nothing",
	} {
		met, err := probe(ctx, both, viewer{"small", func(a *aged) string { return a.small }}, path, flat)
		if err != nil {
			return err
		}
		timed++
		if !met {
			missed++
		}
	}
	fmt.Printf("  %d of %d are within their limit\n", timed-missed, timed)
	return nil
}

// probe times one request, and prints the medians. The path POST stands for a transition.
func probe(ctx context.Context, both [2]*aged, as viewer, path string, limit float64) (met bool, err error) {
	const warmUp, most, least, patience = 8, 60, 5, 2 * time.Second
	var (
		took  [2][]float64
		sizes [2]int
	)
	for n, started := 0, time.Now(); n < warmUp+most && (n < warmUp+least || time.Since(started) < patience); n++ {
		for i, a := range both {
			method := http.MethodGet
			target := os.Expand(path, func(name string) string { return url.QueryEscape(a.names[name]) })
			body := any(nil)
			if path == http.MethodPost {
				method = path
				target = "/entity-states/house/door/0/transitions"
				body = object{"to": doorStates[n%2]}
			}
			organization := "default"
			if as.token(a) == a.small {
				organization = ""
			}
			sent := time.Now()
			answer, err := fetchIn(ctx, organization, method, "http://"+a.process.address+"/api/v1"+target, as.token(a), body)
			if err != nil {
				return false, err
			}
			sizes[i] = len(answer)
			if n >= warmUp {
				took[i] = append(took[i], time.Since(sent).Seconds()*1000)
			}
		}
	}
	young, old := median(took[0]), median(took[1])
	met = old <= limit*young
	fmt.Printf("  %-6s %-62s %7.2f ms %5.1f kB  %7.2f ms %5.1f kB  ratio %5.2f, limit %4.1f: %s\n",
		as.name, path, young, float64(sizes[0])/1000, old, float64(sizes[1])/1000, old/young, limit, verdict(met))
	return met, nil
}
