package workflows_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestNoStepOfAChildStartsAfterItsParentWasCancelled(t *testing.T) {
	s := newShop(t)
	inner := s.define(task("hold"), with(s.light("a", "hold"), JSON{"compensate": nil}))
	run := s.start(s.admin, s.define(child("x", s.define(child("y", inner)))), nil)
	hold := openTask(s.admin)
	s.admin.Post(run+"/transitions", JSON{"to": "compensating", "dry_run": true}).Want(http.StatusOK)
	assert.Equal(t, []string{"running", "running", "running"}, s.admin.All("/workflow-runs", "state"))

	s.admin.Move(run, "compensating").Want(http.StatusOK)
	s.admin.Move(hold, "completed").Want(http.StatusOK)
	s.advance(0)
	s.admin.Get(run).Has(JSON{"state": "compensated"})
	assert.Empty(t, s.switches())
}

func TestAWorkflowCompensatesInAClosedProject(t *testing.T) {
	s := newShop(t)
	undo := s.define(child("x", s.define(JSON{"id": "off", "type": "transition", "target": s.lamp("a"), "to": "off"})))
	step := with(s.light("a"), JSON{"compensate": JSON{"type": "workflow", "workflow": undo}})
	project := s.admin.Create("/projects", JSON{"name": "Doomed"})
	run := "/workflow-runs/" +
		s.admin.Create("/workflow-runs", JSON{"workflow": s.define(step, task("hold", "a")), "project_id": project})
	s.advance(0)
	s.admin.Move("/projects/"+project, "killed").Want(http.StatusOK)
	s.admin.Move(run, "compensating").Want(http.StatusOK)
	s.advance(0)
	s.admin.Get(run).Has(JSON{"state": "compensated"})
	assert.Equal(t, []string{"a on", "a off"}, s.switches())
}

func TestAWorkflowThatARunMayYetStartCannotBeDeleted(t *testing.T) {
	s := newShop(t)
	undo := s.define(JSON{"id": "off", "type": "transition", "target": s.lamp("a"), "to": "off"})
	parent := s.define(with(s.light("a"), JSON{"compensate": JSON{"type": "workflow", "workflow": undo}}),
		task("check", "a"))
	s.start(s.admin, parent, nil)
	s.admin.Put("/workflows/"+parent, JSON{"steps": []JSON{s.light("b")}}).Want(http.StatusOK)
	s.admin.Delete("/workflows/"+undo).Refused(http.StatusConflict, "in_use")
	s.endTask(s.admin, "completed")
	s.admin.Delete("/workflows/" + undo).Want(http.StatusNoContent)
}

func TestANoIsFinalThoughTheParentsStepRunsOutOfTimeWhileTheChildIsUndone(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		depth int
		code  string
	}{
		"a rejection": {1, "approval_rejected"}, "a rejection further down": {2, "approval_rejected"},
		"a cancellation": {1, "child_cancelled"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newShop(t)
			approver := s.Owner.NewMember("member")
			inner := s.define(with(s.light("a"), JSON{"compensate": JSON{"type": "task"}}), JSON{
				"id": "ok", "type": "approval", "after": []string{"a"},
			})
			for range c.depth - 1 {
				inner = s.define(child("x", inner))
			}
			run := s.start(s.admin, s.define(with(child("x", inner), JSON{"timeout_seconds": 60, "retries": 1})), nil)
			if c.code == "child_cancelled" {
				s.admin.Move("/workflow-runs/"+s.admin.Get(run).Text("steps.0.run_id"), "compensating").Want(http.StatusOK)
			} else {
				s.vote(approver, "reject")
			}
			s.advance(61 * time.Second)
			s.endTask(s.admin, "completed")
			s.advance(11 * time.Second)
			s.admin.Get(run).Has(JSON{"state": "compensated", "failure.code": c.code, "steps.0.attempts": 1})
		})
	}
}
