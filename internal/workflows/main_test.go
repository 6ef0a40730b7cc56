package workflows_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

// shop is a server whose runs advance only when a test says so. Its admin is a key, which outlasts any jump of the
// clock.
type shop struct {
	*apptest.Server
	t     *testing.T
	admin *apptest.Client
}

func newShop(t *testing.T) *shop {
	t.Parallel()
	s := apptest.New(t)
	return &shop{s, t, s.Owner.NewKey("*")}
}

// advance lets time pass, and takes every run as far as it goes.
func (s *shop) advance(d time.Duration) {
	s.t.Helper()
	s.Clock.Advance(d)
	require.NoError(s.t, s.App.AdvanceWorkflows(s.t.Context()))
}

// define saves a workflow, and returns its key.
func (s *shop) define(steps ...JSON) string {
	s.t.Helper()
	key := apptest.Unique("workflow")
	s.admin.Put("/workflows/"+key, JSON{"steps": steps}).Want(http.StatusCreated)
	return key
}

// start runs a workflow as far as it goes, and returns the run's path.
func (s *shop) start(starter *apptest.Client, workflow string, input JSON) string {
	s.t.Helper()
	run := "/workflow-runs/" + starter.Create("/workflow-runs", JSON{"workflow": workflow, "input": input})
	s.advance(0)
	return run
}

const lamps = "/entity-states/house/lamp/"

// lamp registers an entity that is off. It has no machine, so a move that came twice would pass twice.
func (s *shop) lamp(name string) string {
	s.admin.Put(lamps+name, JSON{"state": "off"})
	return lamps + name
}

// light is a step that switches the lamp of its name on, and off again as its compensation.
func (s *shop) light(name string, after ...string) JSON {
	return JSON{
		"id": name, "after": after, "type": "transition", "target": s.lamp(name), "to": "on", "compensate": JSON{"to": "off"},
	}
}

func task(id string, after ...string) JSON { return JSON{"id": id, "after": after, "type": "task"} }

func with(step, more JSON) JSON {
	for field, value := range more {
		step[field] = value
	}
	return step
}

// switches lists the moves of lamps in the order that they happened, as "a on".
func (s *shop) switches() []string {
	moves := []string{}
	for _, e := range s.admin.Get("/audit?limit=500&entity_type=entity_state&event_type=transition_success").Get(
		"items.@reverse").Array() {
		moves = append(moves, e.Get("entity_name").Str[len("house/lamp/"):]+" "+e.Get("to_state").Str)
	}
	return moves
}

// openTask returns the path of the one task that waits for c.
func openTask(c *apptest.Client) string {
	return "/tasks/" + c.Get("/tasks?state=open").Has(JSON{"items.#": 1}).Text("items.0.id")
}

func (s *shop) endTask(c *apptest.Client, to string) {
	s.t.Helper()
	c.Move(openTask(c), to).Want(http.StatusOK)
	s.advance(0)
}

func (s *shop) vote(c *apptest.Client, decision string) {
	s.t.Helper()
	approval := c.Get("/approvals?state=pending").Has(JSON{"items.#": 1}).Text("items.0.id")
	require.Less(s.t, c.Post("/approvals/"+approval+"/votes", JSON{"decision": decision}).Status, 300)
	s.advance(0)
}

func states(run string, steps ...string) JSON { return JSON{"state": run, "steps.#.state": steps} }
