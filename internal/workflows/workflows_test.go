package workflows_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

func child(id, workflow string, after ...string) JSON {
	return JSON{"id": id, "after": after, "type": "workflow", "workflow": workflow}
}

func body(steps ...JSON) JSON { return JSON{"steps": steps} }

func TestCyclesAmongStepsAndThroughChildrenAreRefusedWhenSaved(t *testing.T) {
	s := newShop(t)
	s.admin.Put("/workflows/a", body(task("x", "y"), task("y", "x"))).Invalid("steps[0].after")
	s.admin.Put("/workflows/a", body(child("x", "a"))).Invalid("steps[0].workflow")
	s.admin.Get("/workflows/a").Want(http.StatusNotFound)

	s.admin.Put("/workflows/a", body(task("x"))).Want(http.StatusCreated)
	s.admin.Put("/workflows/b", body(child("x", "a"))).Want(http.StatusCreated)
	s.admin.Put("/workflows/c", body(child("x", "b"), child("y", "a"))).Want(http.StatusCreated)
	refused := s.admin.Put("/workflows/a", body(task("x"), child("y", "b"))).Invalid("steps[1].workflow")
	assert.Contains(t, refused.Text("detail"), "a runs b runs a")
	s.admin.Put("/workflows/a", body(with(task("x"), JSON{"compensate": child("y", "c")}))).
		Invalid("steps[0].compensate.workflow")
	s.admin.Get("/workflows/a").Has(JSON{"version": 1})
}

func TestTwoSavesThatWouldTogetherMakeACycleCannotBothSucceed(t *testing.T) {
	s := newShop(t)
	keys := []string{s.define(task("x")), s.define(task("x"))}
	s.DB.Stall(t, `SELECT FROM workflows FOR UPDATE`, 2)
	answers := apptest.Together(2, func(i int) *apptest.Response {
		return s.admin.Put("/workflows/"+keys[i], body(child("x", keys[1-i])))
	})
	assert.Equal(t, map[int]int{http.StatusOK: 1, http.StatusUnprocessableEntity: 1}, apptest.Statuses(answers))
}

func TestWhatADefinitionNamesIsLookedUpWhenItIsSaved(t *testing.T) {
	s := newShop(t)
	id := uuid.NewString()
	for _, target := range []string{
		"/nothing/" + id, "/projects/7", "/projects/" + id + "?x", "/workspaces/" + id, "/platform/users/" + id,
		"/${input.kind}/x", "%",
	} {
		s.admin.Put("/workflows/a", body(JSON{"id": "x", "type": "transition", "to": "active", "target": target})).
			Invalid("steps[0].target")
	}
	for field, step := range map[string]JSON{
		"workflow":       child("x", "missing"),
		"assignee":       with(task("x"), JSON{"assignee": id}),
		"slot.client_id": with(task("x"), JSON{"slot": JSON{"client_id": id, "role_id": id}}),
		"approval.required_approvers[0]": {
			"id": "x", "type": "approval", "approval": JSON{"required_approvers": []string{id}},
		},
	} {
		s.admin.Put("/workflows/a", body(step)).Invalid("steps[0]." + field)
	}
	assert.Zero(t, s.DB.Count(t, "workflows"))
}

func TestARunStaysOnTheVersionThatItStartedWith(t *testing.T) {
	s := newShop(t)
	path := "/workflows/" + s.define(task("ask"), s.light("old", "ask"))
	key := s.admin.Put(path, body(task("ask"), s.light("old", "ask"))).Want(http.StatusOK).Has(JSON{"version": 1}).
		Text("key")
	run := s.start(s.admin, key, nil)
	s.admin.Put(path, body(s.light("new"))).Want(http.StatusOK).Has(JSON{"version": 2})

	s.endTask(s.admin, "completed")
	s.admin.Get(run).Has(JSON{"state": "completed", "workflow_version": 1})
	s.admin.Get(s.start(s.admin, key, nil)).Has(JSON{"state": "completed", "workflow_version": 2})
	assert.Equal(t, []string{"old on", "new on"}, s.switches())
	s.admin.Delete(path).Refused(http.StatusConflict, "in_use")
}

func TestAWorkflowThatAnotherRunsCannotBeDeleted(t *testing.T) {
	s := newShop(t)
	inner := s.define(task("x"))
	outer := s.define(child("x", inner))
	s.admin.Delete("/workflows/"+inner).Refused(http.StatusConflict, "in_use")
	s.admin.Delete("/workflows/" + outer).Want(http.StatusNoContent)
	s.admin.Delete("/workflows/" + inner).Want(http.StatusNoContent)
}

func TestAnInputThatDoesNotFitIsRefusedBeforeAnythingIsDone(t *testing.T) {
	s := newShop(t)
	inner := s.define(JSON{"id": "x", "type": "transition", "target": "/projects/${input.project}", "to": "active"})
	outer := s.define(s.light("a"), with(child("x", inner, "a"), JSON{"input": JSON{"project": "${input.id}"}}))
	start := func(workflow string, input JSON) *apptest.Response {
		return s.admin.Post("/workflow-runs", JSON{"workflow": workflow, "input": input})
	}
	start("missing", nil).Invalid("workflow")
	start(outer, nil).Invalid("input.id")
	assert.Contains(t, start(outer, JSON{"id": "../decisions/" + uuid.NewString()}).Invalid("input").Text("detail"),
		"must be a UUID")
	start(outer, JSON{"id": uuid.NewString(), "padding": strings.Repeat("x", 64<<10)}).Invalid("input")

	deep, wide := s.define(task("x")), s.define(task("x"))
	for range 6 {
		deep = s.define(child("x", deep))
	}
	for range 5 {
		wide = s.define(child("a", wide), child("b", wide), child("c", wide), child("d", wide))
	}
	assert.Contains(t, start(deep, nil).Invalid("workflow").Text("detail"), "deeper than 5")
	assert.Contains(t, start(wide, nil).Invalid("workflow").Text("detail"), "more than 1000")
	assert.Zero(t, s.DB.Count(t, "workflow_runs"))
}
