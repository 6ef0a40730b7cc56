package workflows_test

import (
	"net/http"
	"path"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

func move(id, to string, after ...string) JSON {
	return JSON{"id": id, "after": after, "type": "transition", "target": "${input.target}", "to": to}
}

func TestAWorkflowCannotDoWhatItsStarterMayNot(t *testing.T) {
	s := newShop(t)
	member := s.Owner.NewMember("member")
	direct := s.define(move("x", "${input.to}"))
	nested := s.define(with(child("x", direct), JSON{"input": JSON{"target": "${input.target}", "to": "${input.to}"}}))
	service, _ := s.Owner.NewService()
	theirs := s.NewOrganization().Create("/projects", JSON{"name": "Theirs"})
	denied := s.Owner.Create("/projects", JSON{"name": "Denied", "owner_id": member.ID})
	s.Owner.Enact(apptest.Rule("deny", "true", "project.activate"))

	for _, c := range [][3]string{
		{"/projects/" + s.Owner.Create("/projects", JSON{"name": "Hidden"}), "killed", "not_found"},
		{"/projects/" + theirs, "killed", "not_found"},
		{"/documents/" + s.Owner.Create("/documents",
			JSON{"title": "Restricted", "readers": []string{}}), "published", "not_found"},
		{"/documents/" + s.Owner.Create("/documents",
			JSON{"title": "Not theirs to edit", "editors": []string{}}), "published", "forbidden"},
		{"/api/v1/services/" + service, "archived", "forbidden"},
		{"/projects/" + denied, "active", "policy_denied"},
		{"/projects/" + denied, "completed", "invalid_transition"},
	} {
		input := JSON{"target": c[0], "to": c[1]}
		member.Get(s.start(member, direct, input)).Has(JSON{"state": "compensated", "failure.code": c[2]})
		member.Get(s.start(member, nested, input)).Has(JSON{"state": "compensated", "failure.code": "child_failed"})
	}
	assert.Zero(t, s.DB.Count(t,
		`audit_entries WHERE event_type = 'transition_success' AND entity_type IN ('project', 'document', 'service')`))
	s.Owner.LastEntry("event_type=permission_denied").Has(JSON{
		"actor_id": member.ID, "extra_data.permission": "services:write",
	})
	s.Owner.Post("/workflow-runs", JSON{
		"workflow": direct, "input": JSON{"target": "/platform/users/" + member.ID, "to": "disabled"},
	}).Invalid("input.target")

	s.Owner.Enact(apptest.Rule("deny", `resource.properties.workflow == "`+direct+`"`, "workflow_run.created"))
	run := s.start(member, nested, JSON{"target": "/projects/" + denied, "to": "killed"})
	member.Get(run).Has(JSON{"state": "compensated", "failure.code": "policy_denied"})
}

func TestAStarterWhoLosesTheirRightsCanDoNothingMoreNotEvenUndo(t *testing.T) {
	s := newShop(t)
	workflow := s.define(s.light("a"), with(task("hold", "a"), JSON{"assignee": s.admin.ID}), s.light("b", "hold"))
	scopes := []string{"workflow_runs:write", "entity_states:write"}
	lowered := s.Owner.NewMember("member")
	removed := s.Owner.NewMember("member")
	disabled := s.Owner.NewMember("member")
	revoked, narrowed := s.Owner.NewKey(scopes...), s.Owner.NewKey(scopes...)
	agent := s.Owner.NewAgent(scopes...)

	for _, c := range []struct {
		starter      *apptest.Client
		method, path string
		body         any
		code         string
	}{
		{lowered, http.MethodPatch, "/memberships/" + lowered.MembershipID, JSON{"role": "read_only"}, "forbidden"},
		{narrowed, http.MethodPatch, "/api-keys/" + narrowed.ID, JSON{"scopes": scopes[:1]}, "forbidden"},
		{removed, http.MethodDelete, "/memberships/" + removed.MembershipID, nil, "starter_gone"},
		{disabled, http.MethodPost, "/platform/users/" + disabled.ID +
			"/transitions", JSON{"to": "disabled"}, "starter_gone"},
		{revoked, http.MethodDelete, "/api-keys/" + revoked.ID, nil, "starter_gone"},
		{agent, http.MethodPost, "/agents/" + agent.ID + "/transitions", JSON{"to": "suspended"}, "starter_gone"},
	} {
		before := s.switches()
		run := s.start(c.starter, workflow, nil)
		assert.Less(t, s.Owner.Do(c.method, c.path, c.body).Status, 300)
		s.endTask(s.admin, "completed")
		s.admin.Get(run).Has(JSON{"state": "failed", "failure.code": c.code, "steps.0.compensation.error.code": c.code})
		assert.Equal(t, append(before, "a on"), s.switches(), c.path)
	}
}

func TestARunRestsWhileItsOrganizationIsSuspended(t *testing.T) {
	s := newShop(t)
	run := s.start(s.admin, s.define(JSON{"id": "wait", "type": "wait", "seconds": 60}, s.light("a", "wait")), nil)
	s.Suspend(s.Owner)
	s.advance(2 * time.Minute)
	s.admin.Get(run).Has(states("running", "waiting", "pending"))
	assert.Zero(t, s.DB.Count(t, `wakeups WHERE due_at < now() + interval '100 years'`),
		"a resting run would be queued again")
	s.Owner.Move("/platform/organizations/"+s.Owner.OrganizationID(), "active").Want(http.StatusOK)
	s.advance(time.Minute)
	s.admin.Get(run).Has(JSON{"state": "completed"})
}

func TestAStepWaitsForTheApprovalThatAPolicyDemandsAndThenRepeatsItsCall(t *testing.T) {
	s := newShop(t)
	approver := s.Owner.NewMember("member")
	inner := s.define(s.light("a"))
	hold := apptest.Needing(JSON{"minimum_approvals": 1}, "entity_state.transition", "workflow_run.created")
	s.Owner.Enact(with(hold, JSON{"when": `resource.type == "entity_state" || resource.properties.parent_id != null`}))
	run := s.start(s.admin, s.define(child("x", inner)), nil)
	s.admin.Get(run).Has(JSON{"steps.0.state": "waiting", "steps.0.run_id": nil})
	s.vote(approver, "approve")
	assert.Empty(t, s.switches())
	s.vote(approver, "approve")
	s.admin.Get(run).Has(JSON{"state": "completed", "steps.0.attempts": 1})
	assert.Equal(t, []string{"used", "used"}, s.admin.All("/approvals?requester_id="+s.admin.ID, "state"))

	run = s.start(s.admin, inner, nil)
	s.vote(approver, "reject")
	s.admin.Get(run).Has(JSON{"state": "compensated", "failure.code": "approval_rejected"})
	assert.Equal(t, []string{"a on"}, s.switches())
}

func TestAStepAsksAgainWhenItsTargetChangesAndForThoseForWhomTheRunWasStarted(t *testing.T) {
	s := newShop(t)
	author, approver := s.Owner.NewMember("member"), s.Owner.NewMember("member")
	workflow := s.define(s.light("a"))
	s.Owner.Enact(apptest.Needing(JSON{"minimum_approvals": 1}, "entity_state.transition"))
	run := s.start(s.admin.With("X-Requested-For", author.Email), workflow, nil)
	first := "/approvals/" + s.admin.Get(run).Text("steps.0.approval_id")

	s.admin.Patch(lamps+"a", JSON{"extra_data": JSON{"watts": 60}}).Want(http.StatusOK)
	s.admin.Get(first).Has(JSON{"end_reason": "target_changed"})
	s.advance(0)
	second := "/approvals/" + s.admin.Get(run).Has(JSON{"steps.0.state": "waiting"}).Text("steps.0.approval_id")
	s.admin.Get(second).Has(JSON{"state": "pending", "target.extra_data.watts": 60})
	author.Approve(second).Refused(http.StatusForbidden, "forbidden")
	s.vote(approver, "approve")
	s.admin.Get(run).Has(JSON{"state": "completed", "steps.0.attempts": 1})
}

func TestInputAndTargetsShowOnlyToThoseWhoCanReadEveryTarget(t *testing.T) {
	s := newShop(t)
	starter, other := s.Owner.NewMember("member"), s.Owner.NewMember("member")
	document := "/documents/" + starter.Create("/documents", JSON{"title": "Plan"})
	inner := s.define(with(task("x"), JSON{"title": "Read ${input.target}"}))
	run := s.start(starter, s.define(
		with(move("publish", "published"), JSON{"title": "Publish ${input.target}"}),
		with(child("read", inner, "publish"), JSON{"input": JSON{"target": "${input.target}"}}),
		with(task("help"), JSON{"assignee": other.ID}),
	), JSON{"target": document})
	childRun := "/workflow-runs/" + starter.Get(run).Text("steps.1.run_id")
	other.Get(run).Has(JSON{"input.target": document, "steps.0.target": document})

	starter.Patch(document, JSON{"readers": []string{}}).Want(http.StatusOK)
	s.Seal()
	starter.Get(run).Has(JSON{"input.target": document})
	for _, c := range []*apptest.Client{other, s.Owner} {
		c.Get(run).Has(JSON{"input": nil, "steps.0.target": nil, "steps.0.state": "completed"})
		for _, route := range []string{
			run, childRun, run + "/history", run + "/versions/1", "/workflow-runs", "/tasks", "/audit?limit=500",
			"/events?limit=500",
		} {
			assert.NotContains(t, c.Get(route).Want(http.StatusOK).Body, path.Base(document), route)
		}
	}

	project := starter.Create("/projects", JSON{"name": "Ours"})
	confined := "/workflow-runs/" +
		starter.Create("/workflow-runs", JSON{"workflow": inner, "project_id": project, "input": JSON{"target": "this"}})
	other.Get(confined).Want(http.StatusNotFound)
}

func TestARunInAClosedProjectCanBeReassignedAndCancelled(t *testing.T) {
	s := newShop(t)
	project := s.admin.Create("/projects", JSON{"name": "Doomed"})
	run := "/workflow-runs/" +
		s.admin.Create("/workflow-runs", JSON{"workflow": s.define(task("x")), "project_id": project})
	s.advance(0)
	s.admin.Move("/projects/"+project, "killed").Want(http.StatusOK)
	s.admin.Post(run+"/reassign", JSON{"task_id": path.Base(openTask(s.admin)), "assignee_id": s.Owner.ID}).
		Want(http.StatusOK)
	s.admin.Move(run, "compensating").Want(http.StatusOK)
	s.advance(0)
	s.admin.Get(run).Has(JSON{"state": "compensated"})
}

func TestRunsThatMakeTheSameMoveHaveAnApprovalEach(t *testing.T) {
	s := newShop(t)
	const lamp = "/entity-states/house/réverbère/"
	s.admin.Put(lamp+"a", JSON{"state": "off"}).Want(http.StatusCreated)
	s.admin.Put("/entity-states/house/r%C3%A9verb%C3%A8re/a%2Fb", JSON{"state": "off"}).Want(http.StatusCreated)
	workflow := s.define(JSON{"id": "x", "type": "transition", "target": lamp + "${input.id}", "to": "on"})
	s.admin.Get(s.start(s.admin, workflow, JSON{"id": "a/b"})).Has(JSON{"state": "completed"})

	s.Owner.Enact(apptest.Needing(JSON{"minimum_approvals": 1}, "entity_state.transition"))
	byHand := s.admin.Move(lamp+"a", "on").Held()
	one := s.start(s.admin, workflow, JSON{"id": "a"})
	other := s.start(s.admin, workflow, JSON{"id": "a"})
	s.admin.Move(one, "compensating").Want(http.StatusOK)
	s.advance(0)
	s.admin.Get(other).Has(states("running", "waiting"))
	s.admin.Get(byHand).Has(JSON{"state": "pending"})
}

func TestATaskIsOpenedWithItsStartersRights(t *testing.T) {
	s := newShop(t)
	agency, starter := s.Owner.Agency(), s.Owner.NewKey("workflow_runs:write")
	bySlot := s.define(with(task("x"), JSON{
		"slot": JSON{"client_id": agency.NewClient(), "role_id": agency.RoleID("brand_manager")},
	}))
	s.admin.Get(s.start(starter, bySlot, nil)).Has(JSON{"failure.code": "forbidden"})
	s.Owner.Enact(apptest.Rule("deny", "true", "task.created"))
	s.admin.Get(s.start(starter, s.define(task("x")), nil)).Has(JSON{"failure.code": "policy_denied"})
}
