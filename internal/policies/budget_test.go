package policies_test

import (
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

const amount = "action.properties.input.amount"

func budget(effect string, limit JSON, actions ...string) JSON {
	r := rule(effect, "", actions...)
	r["name"], r["limit"] = "budget", limit
	return r
}

func daily(effect string, most float64) JSON {
	return budget(effect, JSON{"max": most, "window_seconds": 86400, "amount": amount, "per": "subject.id"}, "tool.pay")
}

func keyed(rules ...JSON) JSON {
	policy := apptest.Policy(rules...)
	policy["key"] = "spending"
	return policy
}

func pay(agent *apptest.Client, amount any) *apptest.Response {
	return agent.CallTool("pay", JSON{"amount": amount})
}

func used(c *apptest.Client, policy string) float64 {
	return c.Get("/policies/" + policy + "/usage").Want(http.StatusOK).Get("items.0.used").Float()
}

func TestExactlyTenOfFiftyPaymentsPassOnTwoServersAndNoneAfterARestart(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	servers := []*apptest.Server{s, s.Replica()}
	// Several agents, since one's calls take turns anyway.
	agents := []*apptest.Client{
		s.Owner.NewAgent(), s.Owner.NewAgent(), s.Owner.NewAgent(), s.Owner.NewAgent(), s.Owner.NewAgent(),
	}
	policy := s.Owner.Enact(budget("deny", JSON{"max": 1000, "window_seconds": 86400, "amount": amount}, "tool.pay"))
	answers := apptest.Together(50, func(i int) *apptest.Response { return pay(agents[i%5].On(servers[i%2]), 100) })
	assert.Equal(t, map[int]int{http.StatusOK: 10, http.StatusForbidden: 40}, apptest.Statuses(answers))

	refused := pay(agents[0].On(s.Replica()), 0.01).Refused(http.StatusForbidden, "policy_denied")
	assert.Contains(t, refused.Text("detail"), "Its budget of 1000 has 0 left.")
	s.Owner.Get("/policies/" + policy + "/usage").
		Has(JSON{"items": []JSON{{"rule": "budget", "per": "", "used": 1000, "max": 1000, "window_seconds": 86400}}})
}

func TestABudgetIsExactForMovesThatShareCommits(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	servers := []*apptest.Server{s, s.Replica()}
	entity := func(i int) string { return fmt.Sprint(deployment, i) }
	for i := range 40 {
		s.Owner.Put(entity(i), JSON{"state": "staging"}).Want(http.StatusCreated)
	}
	s.Owner.Enact(budget("deny", JSON{"max": 7, "window_seconds": 3600}, "entity_state.*"))
	answers := apptest.Together(40, func(i int) *apptest.Response {
		return servers[i%2].Owner.Move(entity(i), "production")
	})
	assert.Equal(t, map[int]int{http.StatusOK: 7, http.StatusForbidden: 33}, apptest.Statuses(answers))
}

func TestABudgetIsExactWhileItsPolicyIsReplacedAgainAndAgain(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	servers := []*apptest.Server{s, s.Replica()}
	agents := []*apptest.Client{s.Owner.NewAgent(), s.Owner.NewAgent(), s.Owner.NewAgent(), s.Owner.NewAgent()}
	version := keyed(budget("deny", JSON{"max": 150, "window_seconds": 86400}, "tool.pay"))
	policy := s.Owner.EnactAt("/policies", version)
	var (
		passed atomic.Int64
		paying sync.WaitGroup
	)
	for i, agent := range agents {
		paying.Go(func() {
			for pay(agent.On(servers[i%2]), 1).Status == http.StatusOK {
				passed.Add(1)
			}
		})
	}
	for range 8 {
		policy = s.Owner.EnactAt("/policies", version)
	}
	paying.Wait()
	assert.EqualValues(t, 150, passed.Load())
	assert.EqualValues(t, 150, used(s.Owner, policy))
}

func TestTotalsCarryOverOnceWhenAPolicyIsSupersededByHand(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	agent := owner.NewAgent()
	old := owner.EnactAt("/policies", keyed(daily("deny", 100)))
	pay(agent, 30).Want(http.StatusOK)
	replacement := owner.Enact(daily("deny", 80))
	pay(agent, 20).Want(http.StatusOK)
	owner.Post("/policies/"+old+"/transitions", JSON{"to": "superseded", "input": JSON{"superseded_by": replacement}}).
		Want(http.StatusOK)
	assert.EqualValues(t, 50, used(owner, replacement))
	assert.Equal(t, []string{replacement}, owner.All("/policies?key=spending&state=active", "id"))
	pay(agent, 31).Want(http.StatusForbidden)
	pay(agent, 30).Want(http.StatusOK)
}

func TestOnlyWhatCommitsIsSpent(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.Owner
	agent, approver := owner.NewAgent(), owner.NewMember("member")
	policy := owner.Enact(daily("require_approval", 100), rule("deny", amount+" == 13", "tool.pay"))
	question := asking(of("agent", agent.ID), "tool.pay", of("agent", agent.ID))
	asked := func(amount int) JSON {
		question["action"] = JSON{"name": "tool.pay", "properties": JSON{"input": JSON{"amount": amount}}}
		return question
	}

	pay(agent, 13).Refused(http.StatusForbidden, "policy_denied")
	for range 2 {
		pay(agent.With("Idempotency-Key", "one"), 60).Want(http.StatusOK)
		assert.Equal(t, "grant", reason(owner, asked(40)))
		assert.Equal(t, "approval_required", reason(owner, asked(41)))
		owner.Post("/policies/"+policy+"/simulate", JSON{"requests": []JSON{asked(41)}}).Has(JSON{
			"results.0.effect": "require_approval",
		})
	}
	approval := pay(agent, 41).Held()
	assert.EqualValues(t, 60, used(owner, policy))
	approver.Approve(approval).Want(http.StatusOK)
	pay(agent, 41).Want(http.StatusOK)
	assert.EqualValues(t, 101, used(owner, policy))
	pay(owner.NewAgent(), 100).Want(http.StatusOK)

	// These pass the rules, and are then rolled back.
	policy = owner.Enact(budget("deny", JSON{"max": 2, "window_seconds": 60}, "project.*"))
	project := "/projects/" + owner.Create("/projects", JSON{"name": "A"})
	owner.Post("/projects", JSON{"name": "A"}).Want(http.StatusConflict)
	owner.Post(project+"/transitions", JSON{"to": "active", "dry_run": true}).Want(http.StatusOK)
	assert.EqualValues(t, 1, used(owner, policy))
}

func TestAmountsAreDecimalsInASlidingWindow(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	agent := s.Owner.NewAgent()
	s.Owner.Enact(daily("deny", 0.3))
	for _, wrong := range []any{-0.1, "0.1", nil} {
		assert.Contains(t, pay(agent, wrong).Refused(http.StatusForbidden, "policy_denied").Text("detail"), "its amount")
	}
	pay(agent, 0.1).Want(http.StatusOK)
	s.Clock.Advance(12 * time.Hour)
	pay(agent, 0.2).Want(http.StatusOK)
	pay(agent, 1e-300).Want(http.StatusForbidden)
	s.Clock.Advance(12 * time.Hour)
	pay(agent, 0.11).Want(http.StatusForbidden)
	require.NoError(t, s.App.Sweep(t.Context()))
	assert.Equal(t, 1, s.DB.Count(t, "budget_spends"))
	pay(agent, 0.1).Want(http.StatusOK)
	pay(agent, 0.01).Want(http.StatusForbidden)
}

func TestARotatedKeyKeepsItsTotal(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	key := s.Owner.NewKey("*")
	s.Owner.Enact(budget("deny", JSON{"max": 2, "window_seconds": 60, "per": "'key ' + subject.id"}, "workspace.created"))
	for _, want := range []int{http.StatusCreated, http.StatusCreated, http.StatusForbidden} {
		key.Post("/workspaces", JSON{"name": apptest.Unique("workspace")}).Want(want)
		rotated := s.Owner.Post("/api-keys/"+key.ID+"/rotate", JSON{})
		key = s.Bearer(rotated.Text("secret"))
		key.ID = rotated.Text("id")
	}
	s.Owner.NewKey("*").Create("/workspaces", JSON{"name": "Another key's"})
}

func TestAWrongLimitIsRefusedByItsField(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	for field, wrong := range map[string]JSON{
		"rules[0].limit.window_seconds": budget("deny", JSON{"max": 1}, "*"),
		"rules[0].limit.max":            budget("deny", JSON{"max": -1, "window_seconds": 1}, "*"),
		"rules[0].limit.amount":         budget("deny", JSON{"max": 1, "window_seconds": 1, "amount": "subject.id"}, "*"),
		"rules[0].limit.per":            budget("deny", JSON{"max": 1, "window_seconds": 1, "per": "subject.idd"}, "*"),
		"rules[0].limit":                budget("allow", JSON{"max": 1, "window_seconds": 1}, "*"),
	} {
		owner.Post("/policies", apptest.Policy(wrong)).Invalid(field)
	}
	owner.Post("/policies", apptest.Policy(budget("deny", JSON{"window_seconds": 1}, "*"))).Invalid("rules[0].limit.max")
	owner.Post("/policies", apptest.Policy(budget("deny", JSON{"max": nil, "window_seconds": 1}, "*"))).Invalid(
		"rules[0].limit.max")
	lenient := apptest.Policy()
	lenient["approval"] = JSON{"owner_may_vote": true}
	owner.Post("/policies", lenient).Invalid("approval.owner_may_vote")
	owner.Post("/platform/policies", apptest.Policy(daily("deny", 1))).Invalid("rules[0].limit")
}

func TestOnePolicyIsActiveForEachKey(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner, agent := s.Owner, s.Owner.NewAgent()
	first := owner.EnactAt("/policies", keyed(daily("deny", 100)))
	pay(agent, 100).Want(http.StatusOK)
	var drafts [4]string
	for i := range drafts {
		drafts[i] = "/policies/" + owner.Create("/policies", keyed(daily("deny", 100)))
		owner.Move(drafts[i], "pending_approval").Want(http.StatusOK)
	}
	question := asking(of("agent", agent.ID), "tool.pay", file)
	question["action"] = JSON{"name": "tool.pay", "properties": JSON{"input": JSON{"amount": 1}}}
	owner.Post(drafts[0]+"/simulate", JSON{"requests": []JSON{question}}).Has(JSON{"results.0.effect": "deny"})

	renamed := daily("deny", 150)
	renamed["name"] = "150 a day"
	assert.Contains(t, owner.Post("/policies", keyed(renamed)).Text("warnings.0"),
		"rules[0].limit: This budget starts from zero")

	guard := owner.Enact(rule("deny", "", "policy.supersede"))
	owner.Move(drafts[0], "active").Refused(http.StatusForbidden, "policy_denied")
	owner.Move("/policies/"+guard, "suspended").Want(http.StatusOK)

	answers := apptest.Together(len(drafts), func(i int) *apptest.Response { return owner.Move(drafts[i], "active") })
	assert.Equal(t, map[int]int{http.StatusOK: len(drafts)}, apptest.Statuses(answers))
	assert.Len(t, owner.All("/policies?key=spending&state=active", "id"), 1)
	assert.Contains(t, drafts,
		"/policies/"+owner.Get("/policies/"+first).Has(JSON{"state": "superseded"}).Text("superseded_by"))
	pay(agent, 1).Want(http.StatusForbidden)
}

func TestAMonitoringPolicyStopsNothingAndCountsWhatItWouldHave(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	agent := owner.NewAgent()
	body := keyed(daily("require_approval", 100),
		rule("deny", "action.properties.input.payee == 'x'", "tool.pay"), rule("allow", "", "print"))
	body["enforcement"] = "monitor"
	policy := owner.EnactAt("/policies", body)
	monitored := func(input JSON) *apptest.Response {
		agent.CallTool("pay", input).Want(http.StatusOK)
		return owner.LastEntry("event_name=tool.pay")
	}
	assert.False(t, monitored(JSON{"amount": 100, "payee": "y"}).Get("extra_data.monitored").Exists())
	monitored(JSON{"amount": 1, "payee": "x"}).
		Has(JSON{
			"extra_data.monitored.#.effect": []string{"require_approval", "deny"}, "extra_data.monitored.0.policy_id": policy,
		})
	assert.Contains(t, monitored(JSON{"amount": 1}).Text("extra_data.monitored.1.failure"), "payee")
	assert.Empty(t, owner.All("/approvals", "id"))
	assert.Equal(t, "no_grant", reason(owner, asking(of("user", "ana"), "print", file)))
	owner.Get("/policies/" + policy + "/usage").
		Has(JSON{"monitored.#.rule": []string{"budget", "deny"}, "monitored.#.count": []int{2, 2}, "items.0.used": 102})

	for range 2 {
		monitored(JSON{"amount": 1e308})
	}
	assert.Greater(t, used(owner, policy), 1e307)

	body["enforcement"] = "enforce"
	owner.EnactAt("/policies", body)
	agent.CallTool("pay", JSON{"amount": 1, "payee": "y"}).Held()
	body["enforcement"] = "monitor"
	assert.Contains(t, owner.Post("/policies", body).Text("warnings.0"), "supersedes the enforced policy")
}
