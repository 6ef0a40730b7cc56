//go:build e2e

package faults

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/stretchr/testify/assert"

	"commandcentral/e2e/rig"
)

// runs starts workflows and does not wait for them, so a fault finds them at any step.
// Each takes an entity of its own up a line, and every other one fails at the top and comes down again.
type runs struct{ token string }

var runEndings = []struct{ last, state, history string }{
	{"d", "completed", `["a","b","c","d"]`},
	{"a", "compensated", `["a","b","c","b","a"]`},
}

func newRuns(admin rig.Client) runs {
	admin.Do(http.MethodPut, "/state-machines/line", `{"initial": "a", "states": ["a", "b", "c", "d"], "transitions": [
		{"name": "first", "from": ["a"], "to": "b"}, {"name": "second", "from": ["b"], "to": "c"}, {"name": "third",
		 "from": ["c"], "to": "d"},
		{"name": "undo_second", "from": ["c"], "to": "b"}, {"name": "undo_first", "from": ["b"], "to": "a"}]}`)
	admin.Do(http.MethodPut, "/workflows/climb", `{"steps": [
		{"id": "first", "type": "transition", "target": "${input.entity}", "to": "b", "compensate": {"to": "a"}},
		{"id": "second", "after": ["first"], "type": "transition", "target": "${input.entity}", "to": "c",
		 "compensate": {"to": "b"}},
		{"id": "third", "after": ["second"], "type": "transition", "target": "${input.entity}", "to": "${input.last}"}]}`)
	return runs{admin.Post("/api-keys", `{"name": "runs", "scopes": ["*"]}`).Text("secret")}
}

func (runs) entity(n int) string { return fmt.Sprint("/entity-states/faults/line/", n) }

func (r runs) round(ctx context.Context, c *client, n int) error {
	time.Sleep(2 * pace) // a run is a dozen writes
	register := rig.Request{
		Method: http.MethodPut, Path: "/api/v1" + r.entity(n), Token: r.token, Body: `{"state_machine": "line"}`,
	}
	if _, err := c.send(ctx, register); err != nil {
		return err
	}
	start := fmt.Sprintf(`{"workflow": "climb", "input": {"entity": %q, "last": %q}}`, r.entity(n), runEndings[n%2].last)
	return c.write(ctx, post("/api/v1/workflow-runs", r.token, start), "workflow_run.created")
}

func (r runs) check(admin rig.Client, rounds int) {
	started := admin.All("/workflow-runs")
	assert.Len(admin.T, started, rounds, "runs")
	for i, run := range started {
		n := len(started) - 1 - i
		assert.Equal(admin.T, runEndings[n%2].state, run.Get("state").String(), "run %d", n)
		assert.Equal(admin.T, runEndings[n%2].history,
			admin.Get(r.entity(n)+"/history").Text("items.#(success==true)#.to_state"), r.entity(n))
	}
}
