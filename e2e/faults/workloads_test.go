//go:build e2e

package faults

import (
	"context"
	"fmt"
	"net/http"
	"strconv"

	"github.com/stretchr/testify/assert"

	"commandcentral/e2e/rig"
)

// workload is what one client does.
type workload interface {
	// round does the work for the nth time, from 0.
	round(ctx context.Context, c *client, n int) error
	// check holds what a server shows to the number of rounds that were acknowledged.
	check(admin rig.Client, rounds int)
}

func newWorkloads(admin rig.Client) []workload {
	admin.Do(http.MethodPut, "/state-machines/ring", `{"initial": "s0", "states": ["s0", "s1", "s2"], "transitions": [
		{"name": "step", "from": ["s0"], "to": "s1"}, {"name": "skip", "from": ["s1"], "to": "s2"}, {"name": "jump",
		 "from": ["s2"], "to": "s0"}]}`)
	return []workload{
		newMoves(admin, "a"), newMoves(admin, "b"), newMoves(admin, "c"),
		newAlerts(admin, "a"), newAlerts(admin, "b"),
		creates{admin.Token},
		toolCalls{newAgent(admin, "search")},
		newApprovals(admin),
		newRuns(admin),
	}
}

// moves takes an entity round a ring. A move that was lost, or made twice, has the next one refused.
type moves struct{ path, token string }

func newMoves(admin rig.Client, name string) moves {
	path := "/entity-states/faults/ring/" + name
	admin.Do(http.MethodPut, path, `{"state_machine": "ring"}`)
	return moves{path, admin.Post("/api-keys", `{"name": "moves `+name+`", "scopes": ["*"]}`).Text("secret")}
}

func (m moves) round(ctx context.Context, c *client, n int) error {
	move := post("/api/v1"+m.path+"/transitions", m.token, fmt.Sprintf(`{"from": "s%d", "to": "s%d"}`, n%3, (n+1)%3))
	return c.write(ctx, move, "entity_state."+[]string{"step", "skip", "jump"}[n%3])
}

func (m moves) check(admin rig.Client, rounds int) {
	assert.Equal(admin.T, fmt.Sprintf(`["s%d",%d]`, rounds%3, 1+rounds), admin.Get(m.path).Text("[state,version]"), m.path)
}

// alerts opens incidents and resolves them.
type alerts struct{ service, key string }

func newAlerts(admin rig.Client, name string) alerts {
	service := admin.Post("/services", `{"name": "`+name+`"}`).Text("id")
	return alerts{
		service, admin.Post("/api-keys", `{"name": "alerts `+name+`", "service_id": "`+service+`"}`).Text("secret"),
	}
}

func (a alerts) round(ctx context.Context, c *client, n int) error {
	event := func(action string) rig.Request {
		return post("/v2/enqueue", "", fmt.Sprintf(`{"routing_key": %q, "event_action": %q, "dedup_key": "%d",
			"payload": {"summary": "Disk full", "source": "db-1", "severity": "critical"}}`, a.key, action, n))
	}
	if err := c.write(ctx, event("trigger"), "incident.created"); err != nil {
		return err
	}
	return c.write(ctx, event("resolve"), "incident.resolve")
}

func (a alerts) check(admin rig.Client, rounds int) {
	var found []string
	for _, incident := range admin.All("/incidents") {
		if incident.Get("service_id").String() == a.service {
			found = append(found, incident.Get("dedup_key").String())
			assert.Equal(admin.T, `["resolved",2]`, incident.Get("[state,version]").Raw)
		}
	}
	assert.ElementsMatch(admin.T, numbers(rounds), found, "incidents")
}

// creates makes projects, as a user.
type creates struct{ token string }

func (p creates) round(ctx context.Context, c *client, n int) error {
	return c.write(ctx, post("/api/v1/projects", p.token, fmt.Sprintf(`{"name": "%d"}`, n)), "project.created")
}

func (creates) check(admin rig.Client, rounds int) {
	var found []string
	for _, project := range admin.All("/projects") {
		found = append(found, project.Get("name").String())
	}
	assert.ElementsMatch(admin.T, numbers(rounds), found, "projects")
}

func numbers(n int) (all []string) {
	for i := range n {
		all = append(all, strconv.Itoa(i))
	}
	return all
}

// agent has one tool.
type agent struct{ path, key, tool string }

func newAgent(admin rig.Client, tool string) agent {
	id := admin.Post("/agents", `{"name": "`+tool+`", "agent_type": "ai", "tools": {"`+tool+`": {}}}`).Text("id")
	admin.Post("/agents/"+id+"/transitions", `{"to": "active"}`)
	return agent{
		"/agents/" + id, admin.Post("/api-keys", `{"name": "`+tool+`", "agent_id": "`+id+`"}`).Text("secret"), tool,
	}
}

func (a agent) call(n int) rig.Request {
	return post("/api/v1"+a.path+"/tool-calls", a.key, fmt.Sprintf(`{"tool": %q, "input": {"n": %d}}`, a.tool, n))
}

func (a agent) check(admin rig.Client, rounds int) {
	assert.Equal(admin.T, strconv.Itoa(rounds), admin.Get(a.path).Text("tool_usage."+a.tool+".calls"), "calls of "+a.tool)
}

// toolCalls are counted, and nothing but the idempotency key keeps one from counting twice.
type toolCalls struct{ agent }

func (a toolCalls) round(ctx context.Context, c *client, n int) error {
	return c.write(ctx, a.call(n), "tool."+a.tool)
}

// approvals has each call of an agent held, approved by someone, and repeated.
type approvals struct {
	agent
	approver string
}

func newApprovals(admin rig.Client) approvals {
	invitation := admin.Post("/invitations", `{"email": "approver@example.com", "role": "admin"}`).Text("token")
	rig.Client{
		T: admin.T, Server: admin.Server,
	}.Post("/invitations/accept", `{"token": "`+invitation+`", "password": "`+rig.Password+`"}`)
	policy := "/policies/" + admin.Post("/policies", `{"name": "Payments", "policy_type": "custom", "rules": [
		{"name": "hold", "effect": "require_approval", "actions": ["tool.pay"],
		 "approval": {"minimum_approvals": 1}}]}`).Text("id")
	admin.Post(policy+"/transitions", `{"to": "pending_approval"}`)
	admin.Post(policy+"/transitions", `{"to": "active"}`)
	return approvals{newAgent(admin, "pay"), admin.Server.SignIn("approver@example.com", rig.Password).Token}
}

func (a approvals) round(ctx context.Context, c *client, n int) error {
	call := a.call(n)
	held, err := c.send(ctx, call)
	if err != nil {
		return err
	}
	if held.Text("code") != "approval_required" {
		return fmt.Errorf("a call that needs approval was answered with %d: %s", held.Status, held.Body)
	}
	vote := post("/api/v1/approvals/"+held.Text("approval_id")+"/votes", a.approver, `{"decision": "approve"}`)
	if err := c.write(ctx, vote, "approval.voted"); err != nil {
		return err
	}
	return c.write(ctx, call, "tool."+a.tool)
}

func (a approvals) check(admin rig.Client, rounds int) {
	a.agent.check(admin, rounds)
	states := map[string]int{}
	for _, approval := range admin.All("/approvals") {
		if approval.Get("action").String() == "tool."+a.tool {
			states[approval.Get("state").String()]++
		}
	}
	assert.Equal(admin.T, map[string]int{"used": rounds}, states, "approvals")
}
