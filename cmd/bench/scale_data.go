package main

import (
	"context"
	_ "embed"
	"fmt"
	"math"
	"net/http"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
)

//go:embed scale_data.sql
var scaleSQL string

const organizations = 100

// aged is an installation with years of data. Its largest organization is "default".
type aged struct {
	*rig
	// names holds the values that the probes' paths refer to.
	names map[string]string
	// member sees two of the largest organization's 50 projects, and small owns an organization with few rows.
	member, small string
}

// age fills an installation with so many audit entries, entities and incidents, of which the organization of rank n
// gets a share of 1/n^1.3.
func (r *rig) age(ctx context.Context, rows int) (*aged, error) {
	a := &aged{rig: r, names: map[string]string{}}
	started := time.Now()
	progress := func(what string) {
		fmt.Printf("  %9d rows: %-28s %4.0f s\n", rows, what, time.Since(started).Seconds())
	}
	ids, err := a.found(ctx)
	if err != nil {
		return nil, err
	}
	var total float64
	counts := make([]int, organizations)
	for rank := range counts {
		total += math.Pow(float64(rank+1), -1.3)
	}
	for rank := range counts {
		counts[rank] = int(math.Round(float64(rows) * math.Pow(float64(rank+1), -1.3) / total))
	}
	err = r.withDatabase(ctx, func(conn *pgx.Conn) error {
		_, err := conn.Exec(ctx, `CREATE TEMP TABLE shares AS SELECT * FROM unnest($1::uuid[],
			$2::int[]) AS s (organization_id, total)`, ids, counts)
		for _, step := range strings.Split(scaleSQL, "\n-- step: ")[1:] {
			name, sql, _ := strings.Cut(step, "\n")
			if err == nil {
				_, err = conn.Exec(ctx, sql)
				progress(name)
			}
		}
		return err
	})
	if err == nil {
		err = r.awaitSealing(ctx)
		progress("sealing")
	}
	if err == nil {
		err = r.exec(ctx, `VACUUM ANALYZE`)
		progress("vacuum")
	}
	if err == nil {
		err = r.exec(ctx, `CHECKPOINT`)
	}
	a.names["middle"] = fmt.Sprint(counts[0] / 2)
	return a, err
}

// found makes, through the API, what the bulk of the rows refers to. It returns the organizations by rank.
func (a *aged) found(ctx context.Context) ([]string, error) {
	s := a.script(ctx)
	me := s.call(http.MethodGet, "/me", nil)
	ids := []string{me.Get("organization_id").String()}
	a.names["owner"] = me.Get("id").String()

	invitation := s.call(http.MethodPost, "/invitations", object{"email": "member@example.com", "role": "member"})
	member := s.call(http.MethodPost, "/invitations/accept", object{
		"token": invitation.Get("token").String(), "password": password,
	}).Get("user_id").String()
	a.names["workspace"] = s.post("/workspaces", object{"name": "Dormant"})
	a.names["tenant"] = s.post("/tenants", object{
		"name": "Dormant", "external_id": "dormant", "workspace_id": a.names["workspace"],
	})
	a.names["project"] = s.post("/projects", object{
		"name": "Dormant", "team_ids": []string{member}, "workspace_id": a.names["workspace"],
	})
	a.names["busy_project"] = s.post("/projects", object{"name": "Busy", "team_ids": []string{member}})
	a.names["service"] = s.post("/services", object{"name": "Dormant", "workspace_id": a.names["workspace"]})
	a.names["busy_service"] = s.post("/services", object{"name": "Busy"})
	for i := range 48 {
		s.post("/projects", object{"name": fmt.Sprint("Project ", i)})
		s.post("/services", object{"name": fmt.Sprint("Service ", i)})
	}
	s.call(http.MethodPut, "/state-machines/dormant", object{"initial": "stuck", "states": []string{"stuck"}})
	s.call(http.MethodPut, "/entity-states/house/door/0", object{"state": "open", "project_id": a.names["busy_project"]})
	for i := range 60 {
		s.post("/entity-states/house/door/0/transitions", object{"to": doorStates[i%2]})
	}
	for rank := 1; rank < organizations; rank++ {
		s.organization = s.post("/platform/organizations", object{"name": fmt.Sprint("Organization ", rank)})
		s.post("/services", object{"name": "Busy"})
		ids = append(ids, s.organization)
	}
	a.small = s.call(http.MethodPost, "/api-keys", object{"name": "Small", "scopes": []string{"*"}}).Get("secret").String()
	return ids, s.err
}

// signIn comes after the filling, which can outlast an access token.
func (a *aged) signIn(ctx context.Context) error {
	s := a.script(ctx)
	a.member = s.call(http.MethodPost, "/auth/login", object{"email": "member@example.com", "password": password}).
		Get("access_token").String()
	a.token = s.call(http.MethodPost, "/auth/login", object{"email": adminEmail, "password": password}).
		Get("access_token").String()
	return s.err
}
