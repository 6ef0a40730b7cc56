package approvals_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

var needing = apptest.Needing

// guarded is an organization in which an agent's payments need approval.
type guarded struct {
	*apptest.Server
	agent, admin, member *apptest.Client
}

func guard(t *testing.T, requirements JSON) guarded {
	s := apptest.New(t)
	g := guarded{s, s.Owner.NewAgent(), s.Owner.NewMember("admin"), s.Owner.NewMember("member")}
	s.Owner.Enact(needing(requirements, "tool.pay"))
	return g
}

func (g guarded) pay(amount any) *apptest.Response {
	return g.agent.CallTool("pay", JSON{"amount": amount})
}

func TestAnApprovalCoversOnlyItsRequesterTargetVersionAndInput(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	admin, other := owner.NewMember("admin"), owner.NewMember("admin")
	first := "/projects/" + owner.Create("/projects", JSON{"name": "A"})
	second := "/projects/" + owner.Create("/projects", JSON{"name": "B"})
	owner.Enact(needing(JSON{}, "project.activate", "project.kill"))
	const asked = `{"to": "active", "input": {"budget": 9007199254740993, "note": "x"}}`
	approval := owner.Post(first+"/transitions", asked).Held()
	admin.Approve(approval).Has(JSON{
		"state": "approved", "from_state": "proposed", "to_state": "active", "target_name": "A", "target_version": 1,
	})

	for _, different := range []*apptest.Response{
		other.Post(first+"/transitions", asked),
		owner.Post(second+"/transitions", asked),
		owner.Post(first+"/transitions", `{"to": "active", "input": {"budget": 9007199254740992, "note": "x"}}`),
		owner.Post(first+"/transitions", `{"to": "killed", "input": {"budget": 9007199254740993, "note": "x"}}`),
	} {
		assert.NotEqual(t, approval, different.Held())
	}
	const respelt = `{"input": {"note": "x", "budget": 9007199254740993}, "to": "active", "dry_run": true}`
	owner.Post(first+"/transitions", respelt).Want(http.StatusOK)
	owner.Get(approval).Has(JSON{"state": "approved"})

	owner.Patch(first, JSON{"name": "Changed"}).Want(http.StatusOK)
	before := len(owner.All("/approvals", "id"))
	assert.False(t, owner.Post(first+"/transitions", respelt).Refused(http.StatusForbidden, "approval_required").
		Get("approval_id").Exists())
	assert.Len(t, owner.All("/approvals", "id"), before)
	assert.NotEqual(t, approval, owner.Post(first+"/transitions", asked).Held())
}

func TestCreatesEditsAndDeletesAreApprovedWithWhatTheyWouldChange(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	admin, member := owner.NewMember("admin"), owner.NewMember("member")
	owner.Enact(needing(JSON{}, "project.*", "api_key.created"))
	approved := func(call func() *apptest.Response, shown JSON) *apptest.Response {
		t.Helper()
		admin.Approve(call().Held()).Has(shown)
		return call()
	}
	create := func() *apptest.Response { return member.Post("/projects", JSON{"name": "A"}) }
	member.Get(create().Held()).Want(http.StatusOK)
	path := "/projects/" + approved(create, JSON{"target_id": nil, "changes.name.new": "A"}).Want(http.StatusCreated).
		Text("id")
	approved(func() *apptest.Response {
		return member.Patch(path, JSON{"name": "B"})
	}, JSON{"changes": JSON{"name": JSON{"old": "A", "new": "B"}}}).
		Has(JSON{"name": "B"})
	approved(func() *apptest.Response {
		return member.Delete(path)
	}, JSON{"action": "project.deleted"}).Want(http.StatusNoContent)

	// A key has a random part, which is another on the repeat.
	approved(func() *apptest.Response {
		return owner.Post("/api-keys", JSON{"name": "K"})
	}, JSON{"changes.name.new": "K"}).Want(http.StatusCreated)
}

func TestAnApprovalIsOpenedOnceAndUsedOnceUnderConcurrency(t *testing.T) {
	t.Parallel()
	g := guard(t, JSON{"minimum_approvals": 2})
	agents := []*apptest.Client{g.agent, g.agent.On(g.Replica())}
	together := func() []*apptest.Response {
		return apptest.Together(12, func(i int) *apptest.Response { return agents[i%2].CallTool("pay", JSON{"amount": 5}) })
	}
	for round := 1; round <= 3; round++ {
		approval := g.pay(5).Held()
		for _, answer := range together() {
			require.Equal(t, approval, answer.Held())
		}
		voters := []*apptest.Client{g.admin, g.member}
		votes := apptest.Together(6, func(i int) *apptest.Response { return voters[i%2].Approve(approval) })
		require.Equal(t, map[int]int{http.StatusOK: 2, http.StatusConflict: 4}, apptest.Statuses(votes))
		require.Equal(t, map[int]int{http.StatusOK: 1, http.StatusForbidden: 11}, apptest.Statuses(together()))
		g.Owner.Get("/agents/" + g.agent.ID).Has(JSON{"tool_usage.pay.calls": round})
		g.Owner.Get("/approvals?state=pending").Has(JSON{"items.#": 1})
	}
}

func TestAMoveThatFailsLeavesItsApprovalUnused(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	admin := owner.NewMember("admin")
	taken := owner.Create("/projects", JSON{"name": "Taken"})
	owner.Enact(needing(JSON{}, "project.created"))
	approval := owner.Post("/projects", JSON{"name": "Taken"}).Held()
	admin.Approve(approval).Want(http.StatusOK)
	owner.Post("/projects", JSON{"name": "Taken"}).Refused(http.StatusConflict, "already_exists")
	owner.Get(approval).Has(JSON{"state": "approved"})
	owner.Delete("/projects/" + taken).Want(http.StatusNoContent)
	owner.Create("/projects", JSON{"name": "Taken"})
}

func TestAnApprovalExpiresByTheClockWhetherPendingOrApproved(t *testing.T) {
	t.Parallel()
	g := guard(t, JSON{"timeout_seconds": 60})
	pending, approved := g.pay(1).Held(), g.pay(2).Held()
	g.admin.Approve(approved).Has(JSON{"state": "approved"})
	g.Clock.Advance(time.Minute)
	assert.NotEqual(t, approved, g.pay(2).Held())
	g.admin.Approve(pending).Refused(http.StatusConflict, "state_conflict").Has(JSON{"state": "expired"})
	assert.Equal(t, []string{"system", "system"}, g.admin.All("/audit?event_name=approval.expire", "actor_type"))
}

func TestATimeoutIsAuditedThoughNobodyLooks(t *testing.T) {
	t.Parallel()
	g := guard(t, JSON{"timeout_seconds": 1})
	g.pay(1).Held()
	g.RunBackground()
	assert.Eventually(t, func() bool {
		return g.DB.Count(t, `approvals WHERE state = 'expired'`) == 1
	}, 30*time.Second, 50*time.Millisecond)
}

func TestOnlyItsRequesterOrAnAdminCancelsOneAndItFollowsItsProject(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	asker := owner.NewMember("member")
	peer := owner.NewMember("member")
	outsider := owner.NewMember("member")
	project := "/projects/" + asker.Create("/projects", JSON{"name": "P", "team_ids": []string{peer.ID}})
	asker.Move(project, "active").Want(http.StatusOK)
	asker.Move(project, "paused").Want(http.StatusOK)
	owner.Enact(needing(JSON{}, "*"))

	approval := asker.Move(project, "active").Held()
	outsider.Approve(approval).Refused(http.StatusNotFound, "not_found")
	outsider.Get("/approvals?state=pending").Has(JSON{"items.#": 0})
	peer.Move(approval, "cancelled").Refused(http.StatusForbidden, "forbidden")
	asker.Move(approval, "cancelled").Has(JSON{"state": "cancelled"})

	// Neither the paused project nor the rule about everything stands in the way of the vote.
	peer.Approve(asker.Move(project, "active").Held()).Has(JSON{"state": "approved"})
	asker.Move(project, "active").Want(http.StatusOK)
}

func TestAnApprovalShowsNothingThatItsReaderCouldNotSee(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	member, asker := owner.NewMember("member"), owner.NewMember("member")
	owner.Enact(needing(JSON{}, "invitation.created", "project.created"))
	for _, approval := range []string{
		owner.Post("/invitations", JSON{"email": "unannounced@example.com", "role": "admin"}).Held(),
		asker.Post("/projects", JSON{"name": "unannounced"}).Held(),
	} {
		assert.Contains(t, owner.Get(approval).Body, "unannounced")
		member.Approve(approval).Refused(http.StatusNotFound, "not_found")
	}
	assert.NotContains(t, member.Get("/approvals").Body+member.Get("/audit?limit=500").Body, "unannounced")
}

func TestAnApprovalDoesNotPassToAnotherKeyOrToWiderRights(t *testing.T) {
	t.Parallel()
	g := guard(t, JSON{})
	g.admin.Approve(g.pay(1).Held()).Has(JSON{"state": "approved"})
	g.admin.NewKeyWith(JSON{"agent_id": g.agent.ID}).Post("/agents/"+g.agent.ID+"/tool-calls", JSON{
		"tool": "pay", "input": JSON{"amount": 1},
	}).Held()

	maker := g.Owner.NewKey("api_keys:write")
	g.Owner.Enact(needing(JSON{}, "api_key.created"))
	everything := JSON{"name": "K", "scopes": []string{"*"}}
	g.admin.Approve(maker.Post("/api-keys", everything).Held()).Has(JSON{"changes.scopes.new": []string{"api_keys:write"}})
	g.Owner.Patch("/api-keys/"+maker.ID, JSON{"scopes": []string{"*"}}).Want(http.StatusOK)
	maker.Post("/api-keys", everything).Held()
}

func TestAnApprovalToCreateOneThingIsNotSpentOnAnother(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	admin, key := owner.NewMember("admin"), "/api-keys/"+owner.NewKey("projects:read").ID
	owner.Enact(needing(JSON{}, "person.created", "api_key.created"))

	// Once Ana exists, Ben's row is the first that creates someone.
	const file = "email,name\nana@example.com,Sam\nben@example.com,Sam\n"
	admin.Approve(owner.Import("", file).Held()).Has(JSON{"state": "approved", "changes.email.new": "ana@example.com"})
	ana := JSON{"email": "ana@example.com", "full_name": "Sam"}
	admin.Approve(owner.Post("/people", ana).Held()).Want(http.StatusOK)
	owner.Create("/people", ana)
	owner.Get(owner.Import("", file).Held()).Has(JSON{"state": "pending", "changes.email.new": "ben@example.com"})

	admin.Approve(owner.Post(key+"/rotate", JSON{}).Held()).Has(JSON{"changes.scopes.new": []string{"projects:read"}})
	owner.Patch(key, JSON{"scopes": []string{"policies:write"}}).Want(http.StatusOK)
	owner.Get(owner.Post(key+"/rotate", JSON{}).Held()).Has(JSON{
		"state": "pending", "changes.scopes.new": []string{"policies:write"},
	})
}

func TestAnApprovalOfAFileCoversItsBytesAndItsTypeAndItsDryRun(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	admin := owner.NewMember("admin")
	content := "/documents/" + owner.Create("/documents", JSON{"title": "Terms"}) + "/content"
	owner.Enact(needing(JSON{}, "document.updated", "person.created"))
	plain := owner.With("Content-Type", "text/plain")
	admin.Approve(plain.Put(content, `{"a":1,"b":2}`).Held()).Has(JSON{"state": "approved"})
	plain.Put(content, `{"b": 2, "a": 1}`).Held()
	owner.With("Content-Type", "text/html").Put(content, `{"a":1,"b":2}`).Held()
	plain.Put(content, `{"a":1,"b":2}`).Want(http.StatusOK)

	const file = "email\nana@example.com\n"
	admin.Approve(owner.Import("", file).Held()).Has(JSON{"state": "approved"})
	owner.Import("?dry_run=true", file).Want(http.StatusOK)
	owner.Import("?dry_run=false", file).Want(http.StatusOK).Has(JSON{"created": 1})
}

func TestTheRepeatOfACreateMayOrderItsKeysAnotherWay(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	admin := owner.NewMember("admin")
	owner.Put("/workflows/rest", JSON{"steps": []JSON{{"id": "a", "type": "task"}}}).Want(http.StatusCreated)
	owner.Enact(needing(JSON{}, "operation_run.created", "workflow_run.created"))
	for path, start := range map[string]string{
		"/operation-runs": `{"type": "sync", "context": `, "/workflow-runs": `{"workflow": "rest", "input": `,
	} {
		admin.Approve(owner.Post(path, start+`{"a": 1, "b": 2}}`).Held()).Has(JSON{"state": "approved"})
		owner.Post(path, start+`{"b":2,"a":1}}`).Want(http.StatusCreated)
	}
}
