package workflows_test

import (
	"net/http"
	"path"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"

	"commandcentral/configs"
)

func TestTheExampleReleasesOrRollsBack(t *testing.T) {
	s := newShop(t)
	s.admin.Put("/state-machines/deployment", string(configs.DeploymentPipeline)).Want(http.StatusCreated)
	s.admin.Put("/workflows/release", string(configs.ReleaseWorkflow)).Want(http.StatusCreated).
		Has(JSON{"input_fields": []string{"checker", "deployment", "notes"}})
	approver, checker := s.Owner.NewMember("member"), s.Owner.NewMember("member")

	for check, want := range map[string][3]string{
		"completed": {"completed", "production", "published"}, "failed": {"compensated", "rolled_back", "draft"},
	} {
		deployment := "/entity-states/ci/deployment/web%2F" + check
		s.admin.Put(deployment, JSON{"state_machine": "deployment", "extra_data": JSON{"artifact": "web.tar"}}).
			Want(http.StatusCreated)
		s.admin.Move(deployment, "building").Want(http.StatusOK)
		s.admin.Move(deployment, "staging").Want(http.StatusOK)
		notes := s.admin.Create("/documents", JSON{"title": "Notes"})

		run := s.start(s.admin, "release", JSON{"deployment": "web/" + check, "notes": notes, "checker": checker.ID})
		s.admin.Get(run).Has(states("running", "waiting", "pending", "pending", "pending", "pending"))
		approver.Get("/approvals?state=pending").Has(JSON{
			"items.0.rationale": "Release web/" + check + " to production", "items.0.requester_id": s.admin.ID,
		})
		s.vote(approver, "approve")
		s.admin.Get(run).Has(states("running", "completed", "completed", "waiting", "waiting", "pending"))
		s.admin.LastEntry("event_name=entity_state.promote").Has(JSON{
			"actor_id": s.admin.ID, "correlation_id": path.Base(run),
			"extra_data": JSON{"workflow_run_id": path.Base(run), "step_id": "promote"},
		})

		s.endTask(checker, check)
		s.advance(time.Minute)
		assert.Equal(t, want, [3]string{
			s.admin.Get(run).Text("state"), s.admin.Get(deployment).Text("state"),
			s.admin.Get("/documents/" + notes).Text("state"),
		})
	}
	assert.Equal(t, []string{"used", "used"}, s.admin.All("/approvals", "state"))
	assert.Zero(t, s.DB.Count(t, "wakeups"))
}

func TestTheQueueAdvancesRunsOnSeveralServersWithEachEffectOnce(t *testing.T) {
	s := newShop(t)
	workflow := s.define(s.light("a"), s.light("b"), JSON{
		"id": "pause", "after": []string{"a", "b"}, "type": "wait", "seconds": 3600,
	}, s.light("c", "pause"))
	s.RunBackground()
	s.Replica().RunBackground()
	const runs = 10
	for range runs {
		s.admin.Create("/workflow-runs", JSON{"workflow": workflow})
	}
	await := func(rows string, n int) {
		require.Eventually(t, func() bool { return s.DB.Count(t, rows) == n }, time.Minute, 100*time.Millisecond, rows)
	}
	await(`workflow_runs WHERE progress -> 2 ->> 'state' = 'waiting'`, runs)
	s.Clock.Advance(time.Hour)
	await(`workflow_runs WHERE state = 'completed'`, runs)
	assert.Len(t, s.switches(), 3*runs)
}

func TestAFailedRunIsCompensatedInTheReverseOfTheOrderInWhichItsStepsFinished(t *testing.T) {
	s := newShop(t)
	// Neither the order of the definition nor that of the dependencies is the order of events.
	run := s.start(s.admin, s.define(
		s.light("late", "hold"), task("hold"), s.light("first"), s.light("second", "first"),
		with(s.light("kept", "second"), JSON{"compensate": nil}), task("check", "late", "kept"), s.light("never", "check"),
	), nil)
	s.endTask(s.admin, "completed")
	s.admin.Post(openTask(s.admin)+"/transitions", JSON{"to": "failed", "rationale": "Too dark."}).Want(http.StatusOK)
	s.advance(0)

	assert.Equal(t, []string{"first on", "second on", "kept on", "late on", "late off", "second off", "first off"},
		s.switches())
	s.admin.Get(run).Has(states("compensated", "compensated", "completed", "compensated", "compensated", "completed",
		"failed", "skipped")).
		Has(JSON{"failure": JSON{"step_id": "check", "code": "task_failed"}, "allowed_transitions": []string{}}).
		Has(JSON{"steps.5.error.detail": "Its assignee has failed the task."})
}

func TestARunFailsAtTheStepThatCannotBeUndone(t *testing.T) {
	s := newShop(t)
	stuck := with(s.light("b", "a"), JSON{"compensate": JSON{"from": "dim", "to": "off", "retries": 1}})
	run := s.start(s.admin, s.define(s.light("a"), stuck, task("check", "b")), nil)
	s.endTask(s.admin, "failed")
	s.admin.Get(run).Has(JSON{"state": "compensating", "steps.1.compensation.state": "retrying"})
	s.advance(time.Minute)
	s.admin.Get(run).Has(states("failed", "completed", "completed", "failed")).
		Has(JSON{"steps.1.compensation.attempts": 2, "steps.1.compensation.error.code": "state_conflict"})
	assert.Equal(t, []string{"a on", "b on"}, s.switches())
}

func TestCancellingStopsWhatIsOpenAndUndoesWhatIsDone(t *testing.T) {
	s := newShop(t)
	starter, other := s.Owner.NewMember("member"), s.Owner.NewMember("member")
	inner := s.define(s.light("inner"), task("inner task", "inner"))
	done := with(task("done"), JSON{
		"assignee": other.ID, "compensate": JSON{"type": "transition", "target": s.lamp("b"), "to": "off"},
	})
	run := s.start(starter, s.define(s.light("a"), done, child("child", inner, "a"), JSON{
		"id": "ask", "type": "approval",
	}, s.light("never", "done")), nil)

	other.Move(run, "compensating").Refused(http.StatusForbidden, "forbidden")
	starter.Move(run, "completed").Refused(http.StatusForbidden, "forbidden")
	starter.Move(run, "failed").Refused(http.StatusConflict, "invalid_transition")
	other.Move(openTask(other), "completed").Want(http.StatusOK) // and the run has not heard of it yet
	s.admin.Post(run+"/transitions", JSON{"to": "compensating", "input": JSON{"code": "forged"}}).Want(http.StatusOK)
	s.advance(0)

	starter.Get(run).Has(states("compensated", "compensated", "compensated", "cancelled", "cancelled", "skipped")).
		Has(JSON{"failure": JSON{"step_id": nil, "code": "cancelled"}})
	assert.Equal(t, []string{"a on", "inner on", "inner off", "b off", "a off"}, s.switches())
	assert.Equal(t, []string{"cancelled"}, starter.All("/tasks", "state"))
	assert.Equal(t, []string{"cancelled"}, starter.All("/approvals", "state"))
	assert.Equal(t, []string{"compensated"}, starter.All("/workflow-runs?parent_id="+path.Base(run), "state"))
}

func TestRetriesBackOffAndATimeoutEndsAnAttempt(t *testing.T) {
	s := newShop(t)
	picky := with(s.light("a"), JSON{"from": "ready", "retries": 3, "retry_delay_seconds": 100})
	run := s.start(s.admin, s.define(picky,
		with(task("slow", "a"), JSON{"due_seconds": 600, "timeout_seconds": 3600, "retries": 1})), nil)
	for _, c := range [][2]int{{80, 1}, {20, 2}, {180, 2}, {20, 3}} {
		s.advance(time.Duration(c[0]) * time.Second)
		s.admin.Get(run).Has(JSON{
			"steps.0.state": "retrying", "steps.0.attempts": c[1], "steps.0.error.code": "state_conflict",
		})
	}
	s.admin.Move(lamps+"a", "ready").Want(http.StatusOK)
	s.advance(400 * time.Second)
	s.admin.Get(run).Has(states("running", "completed", "waiting")).Has(JSON{"steps.0.error": nil})

	first := openTask(s.admin)
	s.admin.Get(first).Has(JSON{"overdue": false})
	s.advance(59 * time.Minute)
	s.admin.Get(first).Has(JSON{"overdue": true, "state": "open"})
	s.advance(time.Minute)
	s.admin.Move(first, "completed").Refused(http.StatusConflict, "invalid_transition")
	s.advance(10 * time.Second)
	assert.NotEqual(t, first, openTask(s.admin))
	s.advance(time.Hour)
	s.admin.Get(run).Has(JSON{"state": "compensated", "failure.code": "timeout", "steps.1.attempts": 2})
}

func TestAWaitEndsAtItsTimeUnlessItsTimeoutComesFirst(t *testing.T) {
	s := newShop(t)
	workflow := s.define(JSON{"id": "wait", "type": "wait", "until": "${input.at}", "timeout_seconds": 7200})
	soon := s.start(s.admin, workflow, JSON{"at": s.Clock.In(time.Hour)})
	late := s.start(s.admin, workflow, JSON{"at": s.Clock.In(3 * time.Hour)})
	s.admin.Get(s.start(s.admin, workflow, JSON{"at": "0001-01-01T00:00:00Z"})).Has(JSON{"state": "completed"})
	s.advance(59 * time.Minute)
	s.admin.Get(soon).Has(states("running", "waiting"))
	s.advance(72 * time.Hour)
	s.admin.Get(soon).Has(JSON{"state": "completed"})
	s.admin.Get(late).Has(JSON{"state": "compensated", "failure.code": "timeout"})
}

func TestARejectionIsNotAskedAgain(t *testing.T) {
	s := newShop(t)
	voter := s.Owner.NewMember("member")
	run := s.start(s.Owner, s.define(s.light("a"), JSON{
		"id": "ask", "after": []string{"a"}, "type": "approval", "retries": 3,
	}), nil)
	approval := "/approvals/" + s.Owner.Get(run).Text("steps.1.approval_id")
	s.Owner.Post(approval+"/votes", JSON{"decision": "approve"}).Want(http.StatusForbidden)
	s.vote(voter, "reject")
	s.Owner.Get(run).Has(states("compensated", "compensated", "failed")).Has(JSON{"failure.code": "approval_rejected"})
}

func TestAChildGetsItsInputAndIsUndoneBeforeItsParent(t *testing.T) {
	s := newShop(t)
	inner := s.define(with(s.light("x"), JSON{"target": lamps + "${input.lamp}"}), task("check", "x"))
	outer := s.define(s.light("a"),
		with(child("inner", inner, "a"), JSON{"input": JSON{"lamp": "${input.name}"}, "timeout_seconds": 60}),
		s.light("z", "inner"))
	s.lamp("b")
	for _, c := range []struct {
		end   func()
		state JSON
		moves []string
	}{
		{func() { s.endTask(s.admin, "completed") }, JSON{"state": "completed"}, []string{"z on"}},
		{func() {
			s.endTask(s.admin, "failed")
		}, JSON{"state": "compensated", "failure.code": "child_failed"}, []string{"b off", "a off"}},
		{func() {
			s.advance(time.Minute)
		}, JSON{"state": "compensated", "failure.code": "timeout"}, []string{"b off", "a off"}},
	} {
		before := len(s.switches())
		run := s.start(s.admin, outer, JSON{"name": "b"})
		s.admin.Get("/workflow-runs/" + s.admin.Get(run).Text("steps.1.run_id")).Has(JSON{
			"parent_id": path.Base(run), "input": JSON{"lamp": "b"},
		})
		c.end()
		s.admin.Get(run).Has(c.state)
		assert.Equal(t, append([]string{"a on", "b on"}, c.moves...), s.switches()[before:])
	}
}

func TestATaskGoesToItsSlotsHolderWhoAloneCanEndIt(t *testing.T) {
	s := newShop(t)
	starter := s.Owner.NewMember("member")
	holder := s.Owner.NewMember("member")
	deputy := s.Owner.NewMember("member")
	agency := s.Owner.Agency()
	client, role := agency.NewClient(), agency.RoleID("brand_manager")
	workflow := s.define(with(task("review"), JSON{"slot": JSON{"client_id": "${input.client}", "role_id": role}}))
	starter.Get(s.start(starter, workflow, JSON{"client": client})).Has(JSON{"failure.code": "no_assignee"})

	agency.Assign(client, "", role, holder.ID)
	run := s.start(starter, workflow, JSON{"client": client})
	review := openTask(holder)
	assert.Empty(t, starter.All("/tasks", "id"))
	starter.Get(review).Want(http.StatusOK)
	starter.Move(review, "completed").Refused(http.StatusForbidden, "forbidden")
	starter.Patch(review, JSON{"assignee_id": starter.ID}).Refused(http.StatusForbidden, "forbidden")
	deputy.Get(review).Want(http.StatusNotFound)
	holder.Move(review, "cancelled").Refused(http.StatusForbidden, "forbidden")

	holder.Patch(review, JSON{"assignee_id": deputy.ID}).Want(http.StatusOK)
	s.advance(0)
	holder.Get(review).Want(http.StatusNotFound)
	starter.Get(run).Has(JSON{"steps.0.assignee_id": deputy.ID})

	service := s.Owner.NewKey("tasks:read", "tasks:write")
	s.Owner.Post(run+"/reassign", JSON{"task_id": client, "assignee_id": service.ID}).Invalid("task_id")
	s.Owner.Post(run+"/reassign", JSON{"task_id": path.Base(review), "assignee_id": client}).Invalid("assignee_id")
	s.Owner.Post(run+"/reassign", JSON{"task_id": path.Base(review), "assignee_id": service.ID}).Has(JSON{
		"steps.0.assignee_id": service.ID,
	})
	service.Post(openTask(service)+"/transitions", JSON{"to": "completed", "input": JSON{"score": 9}}).
		Has(JSON{"result.score": 9})
	s.advance(0)
	starter.Get(run).Has(JSON{"state": "completed"})
}

func TestWhatCanNeverActIsGivenNoTaskAndNoDocument(t *testing.T) {
	s := newShop(t)
	agentsKey := s.Owner.NewKeyWith(JSON{"agent_id": s.Owner.NewAgent("tasks:write").ID})
	revoked := s.Owner.NewKey("*")
	s.Owner.Delete("/api-keys/" + revoked.ID).Want(http.StatusNoContent)
	retired := s.Owner.NewAgent()
	s.Owner.Move("/agents/"+retired.ID, "decommissioned").Want(http.StatusOK)
	workflow := s.define(with(task("x"), JSON{"assignee": "${input.who}"}))
	for _, id := range []string{agentsKey.ID, revoked.ID, retired.ID} {
		s.admin.Get(s.start(s.admin, workflow, JSON{"who": id})).Has(JSON{"failure.code": "no_assignee"})
		s.Owner.Post("/documents", JSON{"title": "Brief", "owner_id": id}).
			Refused(http.StatusUnprocessableEntity, "validation_failed")
	}
}

func TestATaskWithADueTimeOpensOnceItIsApproved(t *testing.T) {
	s := newShop(t)
	approver := s.Owner.NewMember("admin")
	s.Owner.Enact(apptest.Needing(JSON{}, "task.created"))
	run := s.start(s.admin, s.define(with(task("x"), JSON{"due_seconds": 60, "assignee": approver.ID})), nil)
	s.vote(approver, "approve")
	s.admin.Get(run).Has(JSON{"steps.0.state": "waiting", "steps.0.assignee_id": approver.ID})
}
