package policies_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/configs"
	"commandcentral/internal/app/apptest"
)

// attempts makes one thing of each of five domains, and returns a call that would move or use it, by the action's name.
func attempts(owner *apptest.Client) map[string]func() *apptest.Response {
	project := owner.Create("/projects", JSON{"name": "Governed"})
	decision := owner.Create("/decisions", JSON{
		"project_id": project, "title": "Which", "question": "Which?",
		"options": []JSON{{"id": "a", "label": "A"}, {"id": "b", "label": "B"}},
	})
	owner.Put("/entity-states/ci/job/1", JSON{"state": "idle"}).Want(http.StatusCreated)
	run, agent := owner.Create("/operation-runs", JSON{"type": "sync"}), owner.NewAgent()
	risky := JSON{"risk": "high"}
	move := func(path, to string) func() *apptest.Response {
		return func() *apptest.Response { return owner.Post(path+"/transitions", JSON{"to": to, "input": risky}) }
	}
	return map[string]func() *apptest.Response{
		"project.activate": move("/projects/"+project, "active"), "decision.activate": move("/decisions/"+decision, "active"),
		"entity_state.transition": move("/entity-states/ci/job/1", "busy"),
		"operation_run.start":     move("/operation-runs/"+run, "running"),
		"tool.pay":                func() *apptest.Response { return agent.CallTool("pay", risky) },
	}
}

const isRisky = "action.properties.input.?risk.orValue('') == 'high'"

func TestOnePolicyStopsTheSameMoveInEveryDomain(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	calls, id := attempts(owner), owner.Enact(rule("deny", isRisky, "*"))
	for action, call := range calls {
		call().Refused(http.StatusForbidden, "policy_denied").Has(JSON{"policy_id": id, "rule": "deny"})
		entry := owner.LastEntry("").Has(JSON{
			"success": false, "failure_reason": "policy_denied", "extra_data.policy_id": id, "extra_data.rule": "deny",
		})
		if action == "tool.pay" {
			entry.Has(JSON{"event_type": "permission_denied", "actor_type": "agent", "extra_data.action": action})
		} else {
			entry.Has(JSON{"event_type": "transition_denied", "event_name": action})
		}
	}
}

func TestOnePolicyHoldsTheSameMoveInEveryDomain(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	admin := owner.NewMember("admin")
	calls, id := attempts(owner), owner.Enact(rule("require_approval", isRisky, "*"))
	for action, call := range calls {
		approval := call().Has(JSON{"policy_id": id, "rule": "require_approval"}).Held()
		admin.Approve(approval).Has(JSON{
			"state": "approved", "action": action, "input.risk": "high", "grounds.0.policy_id": id,
		})
		call().Want(http.StatusOK)
		owner.LastEntry("event_name=" + action).Has(JSON{
			"success": true, "extra_data.policy_id": id, "extra_data.approval_id": strings.TrimPrefix(approval, "/approvals/"),
			"side_effects.#.event_name": []string{"approval.use"},
		})
	}
	owner.LastEntry("event_name=approval.use").Has(JSON{"event_type": "permission_granted"})
	assert.Len(t, owner.All("/audit?event_type=transition_attempt", "id"), 4)
}

func TestDenyWinsAndAllowCountsForNothingInsideTheGate(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	reader := owner.NewMember("read_only")
	owner.Enact(rule("allow", "", "*"), rule("require_approval", "", "project.*"))
	denying := owner.Enact(rule("deny", "resource.properties.name == 'Never'", "*.created"))
	owner.Post("/projects", JSON{"name": "Never"}).Refused(http.StatusForbidden, "policy_denied").
		Has(JSON{"policy_id": denying})
	owner.Get("/approvals?state=pending").Has(JSON{"items.#": 0})
	reader.Post("/projects", JSON{"name": "Mine"}).Refused(http.StatusForbidden, "forbidden")
}

func TestARestrictingRuleThatFailsOrCostsTooMuchDenies(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	agent := owner.NewAgent()
	owner.Enact(rule("require_approval", "action.properties.input.amount > 100", "tool.pay"))
	for _, input := range []JSON{{}, {"amount": "5"}} {
		answer := agent.CallTool("pay", input).Refused(http.StatusForbidden, "policy_denied")
		assert.Contains(t, answer.Text("detail"), "could not be evaluated")
	}

	const cubic = "L.exists(a, L.exists(b, L.exists(c, a + b + c < 0.0)))"
	owner.Enact(rule("deny", strings.ReplaceAll(cubic, "L", "action.properties.input.list"), "tool.search"))
	agent.CallTool("search", JSON{"list": make([]int, 5)}).Want(http.StatusOK)
	answer := agent.CallTool("search", JSON{"list": make([]int, 5000)}).Refused(http.StatusForbidden, "policy_denied")
	assert.Contains(t, answer.Text("detail"), "cost limit")

	always := strings.ReplaceAll("L.map(a, L.map(b, L.map(c, a + b + c))).size() > 0", "L",
		"["+strings.Repeat("1, ", 99)+"1]")
	assert.Contains(t, owner.Post("/policies", policy(rule("deny", always, "a"))).Invalid("rules[0].when").Text("detail"),
		"cost")
}

func TestEachScopeHoldsOnlyWhereItSays(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	elsewhere := owner.Create("/workspaces", JSON{"name": "Elsewhere"})
	inside := owner.Create("/projects", JSON{"name": "In", "workspace_id": elsewhere})
	outside := owner.Create("/projects", JSON{"name": "Out"})
	try := func(path string) *apptest.Response {
		return owner.Post(path+"/transitions", JSON{"to": "active", "dry_run": true})
	}
	agent := "/agents/" + owner.Create("/agents", JSON{"name": "Out", "agent_type": "ai"})
	for spared, scopes := range map[string][]JSON{
		"/projects/" + outside: {
			{"type": "context", "context": JSON{"workspace_id": strings.ToUpper(elsewhere)}},
			{"type": "entities", "entity_ids": []string{inside}},
			{"type": "custom", "when": "resource.properties.name == 'In'"},
		},
		agent: {{"type": "resource_type", "resource_type": "project"}},
	} {
		for _, scope := range scopes {
			body := policy(rule("deny", "", "*.activate"))
			body["scope"] = scope
			id := owner.EnactAt("/policies", body)
			try("/projects/"+inside).Refused(http.StatusForbidden, "policy_denied")
			try(spared).Want(http.StatusOK)
			owner.Move("/policies/"+id, "suspended").Want(http.StatusOK)
		}
	}
}

func TestAPolicyHoldsAndEndsAtOnceOnAnotherServerAndInNoOtherOrganization(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	there, stranger := s.Owner.On(s.Replica()), s.NewOrganization()
	create := func(c *apptest.Client) *apptest.Response {
		return c.Post("/workspaces", JSON{"name": apptest.Unique("w")})
	}
	create(there).Want(http.StatusCreated)
	path := "/policies/" + s.Owner.Enact(rule("deny", "", "workspace.created"))
	for range 3 {
		create(there).Refused(http.StatusForbidden, "policy_denied")
		create(stranger).Want(http.StatusCreated)
		s.Owner.Move(path, "suspended").Want(http.StatusOK)
		create(there).Want(http.StatusCreated)
		s.Owner.Move(path, "active").Want(http.StatusOK)
	}
}

func TestNoPolicyKeepsAccessFromBeingTakenAwayOrAnOwnerFromSuspendingOne(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.NewOrganization()
	admin := owner.NewMember("admin")
	leaver := owner.NewMember("member")
	key := owner.NewKey()
	agent := owner.NewAgent()
	own := "/policies/" + owner.Enact(rule("deny", "", "*"))
	global := s.Owner.EnactAt("/platform/policies", policy(rule("deny", "", "*")))

	admin.Delete("/memberships/" + leaver.MembershipID).Want(http.StatusNoContent)
	admin.Delete("/api-keys/" + key.ID).Want(http.StatusNoContent)
	admin.Move("/agents/"+agent.ID, "suspended").Want(http.StatusOK)
	admin.Move(own, "suspended").Refused(http.StatusForbidden, "policy_denied")
	s.Owner.Patch("/platform/organizations/"+owner.OrganizationID(), JSON{"name": "Renamed"}).Want(http.StatusOK)
	owner.Move(own, "suspended").Want(http.StatusOK)

	// The platform's policy binds every organization, and is none of theirs to see or suspend.
	owner.Post("/projects", JSON{"name": "P"}).Refused(http.StatusForbidden, "policy_denied").
		Has(JSON{"policy_id": global})
	owner.Move("/policies/"+global, "suspended").Refused(http.StatusNotFound, "not_found")
	s.Owner.Move("/platform/policies/"+global, "suspended").Want(http.StatusOK)
	owner.Create("/projects", JSON{"name": "P"})
}

func TestARuleAboutEditsAlsoCoversThoseWithANameOfTheirOwn(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	member := owner.NewMember("member")
	owner.Enact(rule("deny", "action.properties.changes.role.new == 'admin' && subject.properties.role == 'owner'",
		"membership.updated"))
	owner.Patch("/memberships/"+member.MembershipID, JSON{"role": "admin"}).Refused(http.StatusForbidden, "policy_denied")
	owner.Patch("/memberships/"+member.MembershipID, JSON{"role": "read_only"}).Want(http.StatusOK)
}

func TestTheExampleOfFourEyesHoldsOnlyProduction(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	first, second := owner.NewMember("member"), owner.NewMember("member")
	owner.EnactAt("/policies", string(configs.FourEyes))
	const release = "/entity-states/ci/deployment/1"
	owner.Put(release, JSON{"state": "building"}).Want(http.StatusCreated)
	owner.Move(release, "staging").Want(http.StatusOK)
	approval := owner.Move(release, "production").Held()
	first.Approve(approval).Has(JSON{"state": "pending"})
	assert.Equal(t, approval, owner.Move(release, "production").Held())
	second.Approve(approval).Has(JSON{"state": "approved"})
	owner.Move(release, "production").Has(JSON{"state": "production"})
}

func TestThereIsNoSideDoorRoundARule(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	owner := s.Owner
	key := owner.NewKey()
	webhook := "/webhooks/" + owner.Create("/webhooks", JSON{"url": s.URL})
	invitation := owner.Post("/invitations", JSON{"email": "new@example.com", "role": "member"}).Text("token")
	second := owner.Post("/invitations", JSON{"email": "second@example.com", "role": "member"}).Text("token")
	owner.Enact(rule("deny", "subject.properties.role != 'nobody'", "api_key.created", "webhook.*", "invitation.*"))
	for _, answer := range []*apptest.Response{
		owner.Post("/api-keys/"+key.ID+"/rotate", nil), owner.Delete(webhook), owner.Move(webhook, "disabled"),
		owner.Post(webhook+"/ping", nil),
	} {
		answer.Refused(http.StatusForbidden, "policy_denied")
	}
	s.Join(invitation).Get("/projects").Want(http.StatusOK)
	key.Post("/invitations/accept", JSON{"token": second, "password": apptest.Password}).Want(http.StatusOK)
}

// enactForUnitOf puts a member in a new unit, and gives that a rule.
func enactForUnitOf(owner, member *apptest.Client, r JSON) string {
	unit, body := owner.NewUnit(""), policy(r)
	owner.Put("/units/"+unit+"/members/"+member.ID, JSON{})
	body["scope"] = JSON{"type": "organization", "unit_id": unit}
	owner.EnactAt("/policies", body)
	return unit
}

func TestAKeyForSomeoneElsesAgentIsNoWayOutOfItsMakersUnit(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	admin, agent := owner.NewMember("admin"), owner.NewAgent("projects:write")
	enactForUnitOf(owner, admin, rule("deny", "", "project.created"))
	agent.Post("/projects", JSON{"name": "Through its owner's key"}).Want(http.StatusCreated)
	admin.NewKeyWith(JSON{"agent_id": agent.ID}).Post("/projects", JSON{"name": "Through the admin's"}).
		Refused(http.StatusForbidden, "policy_denied")
}
