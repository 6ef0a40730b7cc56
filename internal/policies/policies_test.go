package policies_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/configs"
	"commandcentral/internal/app/apptest"
)

var rule, policy = apptest.Rule, apptest.Policy

func TestAPolicyBecomesActiveOnlyOnceItsOwnApprovalIsMet(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner, admin := s.Owner, s.Owner.NewMember("admin")
	body := policy(rule("deny", "", "project.created"))
	body["approval"] = JSON{"minimum_approvals": 1}
	path := "/policies/" + owner.Create("/policies", body)
	owner.Move(path, "active").Refused(http.StatusConflict, "invalid_transition")

	approval := "/approvals/" + owner.Move(path, "pending_approval").Want(http.StatusOK).Text("approval_id")
	admin.Get(approval).Has(JSON{
		"action": "policy.approve", "changes.rules.new.0.effect": "deny", "missing": []string{"approvals:1"},
	})
	owner.Patch(path, JSON{"rules": nil}).Refused(http.StatusConflict, "not_editable")
	owner.Delete(path).Refused(http.StatusConflict, "not_editable")
	owner.Move(path, "active").Refused(http.StatusUnprocessableEntity, "requirements_missing").Has(JSON{
		"missing": []string{"approval"},
	})
	owner.Approve(approval).Refused(http.StatusForbidden, "forbidden")
	admin.Approve(approval).Has(JSON{"state": "approved"})

	// What was approved is not what an edited draft would say.
	owner.Move(path, "draft").Has(JSON{"approval_id": nil})
	owner.Get(approval).Has(JSON{"state": "expired"})
	approval = "/approvals/" + owner.Move(path, "pending_approval").Text("approval_id")
	owner.Move(path, "active").Refused(http.StatusUnprocessableEntity, "requirements_missing")
	admin.Approve(approval).Want(http.StatusOK)
	owner.Create("/projects", JSON{"name": "Before"})
	owner.Move(path, "active").Want(http.StatusOK)
	owner.Get(approval).Has(JSON{"state": "used"})
	owner.Post("/projects", JSON{"name": "After"}).Refused(http.StatusForbidden, "policy_denied")
}

func TestAnOrganizationSetsAFloorUnderAPolicysApprovals(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.NewOrganization()
	admin := owner.NewMember("admin")
	organization := "/organizations/" + owner.OrganizationID()
	early := "/policies/" + admin.Create("/policies", policy())
	admin.Move(early, "pending_approval").Want(http.StatusOK)

	floor := JSON{"minimum_policy_approvals": 1}
	admin.Patch(organization, floor).Refused(http.StatusForbidden, "forbidden")
	s.Owner.Patch("/platform"+organization, floor).Invalid("minimum_policy_approvals")
	owner.Patch(organization, floor).Has(floor)
	admin.Move(early, "active").Refused(http.StatusUnprocessableEntity, "requirements_missing")

	admin.Move(early, "draft").Want(http.StatusOK)
	approval := "/approvals/" + admin.Move(early, "pending_approval").Text("approval_id")
	owner.Approve(approval).Has(JSON{"state": "approved", "requirements.minimum_approvals": 1})
	admin.Move(early, "active").Want(http.StatusOK)
}

func TestAPolicyIsSupersededOnlyByAnotherThatIsActive(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	old := owner.Enact(rule("deny", "", "project.created"))
	draft := owner.Create("/policies", policy())
	supersede := func(by string) *apptest.Response {
		return owner.Post("/policies/"+old+"/transitions", JSON{"to": "superseded", "input": JSON{"superseded_by": by}})
	}
	for _, unfit := range []string{"", "nonsense", old, draft} {
		supersede(unfit).Refused(http.StatusUnprocessableEntity, "requirements_missing").Has(JSON{
			"missing": []string{"superseded_by"},
		})
	}
	replacement := owner.Enact()
	supersede(replacement).Has(JSON{"state": "superseded", "superseded_by": replacement})
	owner.Create("/projects", JSON{"name": "Free again"})
	owner.Move("/policies/"+old, "archived").Want(http.StatusOK)
}

func TestAMistakeInARuleIsRefusedWithItsPosition(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	for when, at := range map[string][2]int{
		"subject.id ==":                             {1, 14},
		"true &&\n  subject.nmae == 'x'":            {2, 10},
		"subject.id > 5":                            {1, 12},
		"'é東' == 'x' && user.id == 'x'":             {1, 16},
		"context.s.replace('', context.s) == ''":    {1, 18},
		"context.l.map(a, a + a).exists(b, 1 in b)": {1, 31},
		"subject.id":                                {1, 1},
		"now > timestamp('soon')":                   {1, 17},
		"resource.id.matches('(')":                  {1, 21},
		"action.properties.to.frobnicate('x')":      {1, 32},
	} {
		answer := owner.Post("/policies", policy(rule("allow", "", "a"), rule("deny", when, "a"))).Invalid("rules[1].when")
		assert.Equal(t, at, [2]int{int(answer.Get("errors.0.line").Int()), int(answer.Get("errors.0.column").Int())},
			"%s: %s", when, answer.Body)
	}
	owner.Get("/policies").Has(JSON{"items.#": 0})

	for field, change := range map[string]JSON{
		"scope.type":                          {"scope": JSON{"type": "global"}},
		"scope.resource_type":                 {"scope": JSON{"type": "resource_type"}},
		"scope.entity_ids":                    {"scope": JSON{"type": "organization", "entity_ids": []string{"1"}}},
		"scope.when":                          {"scope": JSON{"type": "custom", "when": "1 +"}},
		"engine_type":                         {"engine_type": "rego"},
		"approval.minimum_approvals":          {"approval": JSON{"minimum_approvals": nil}},
		"rules[0].approval.minimum_approvals": {"rules": []JSON{apptest.Needing(JSON{"minimum_approvals": nil}, "a")}},
		"rules[1].name":                       {"rules": []JSON{rule("deny", "", "a"), rule("deny", "", "b")}},
		"rules[0].actions":                    {"rules": []JSON{rule("deny", "")}},
		"rules[0].approval.external[0]":       {"rules": []JSON{apptest.Needing(JSON{"external": []string{"sms"}}, "a")}},
		"rules[0].approval.required_approvers[0]": {
			"rules": []JSON{apptest.Needing(JSON{"required_approvers": []string{owner.MembershipID}}, "a")},
		},
	} {
		change["name"], change["policy_type"] = "Unfit", "custom"
		owner.Post("/policies", change).Invalid(field)
	}
}

func TestASimulationShowsWhatEachRuleOfADraftWouldDo(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	pay := func(input JSON) JSON {
		return JSON{
			"subject": JSON{"type": "agent", "id": "any"}, "resource": JSON{"type": "agent", "id": "any"},
			"action": JSON{"name": "tool.pay", "properties": JSON{"input": input}},
		}
	}
	limit := "/policies/" + owner.Create("/policies", string(configs.SpendingLimit)) + "/simulate"
	owner.Post(limit, JSON{
		"requests": []JSON{pay(JSON{"amount": 100}), pay(JSON{"amount": 100.01}), pay(JSON{"amount": 5001}), pay(JSON{})},
	}).
		Want(http.StatusOK).Has(JSON{
		"results.#.effect":                  []any{nil, "require_approval", "deny", "deny"},
		"results.1.approval.required_roles": []string{"admin"},
		"results.2.rules.#.matched":         []bool{false, true, true}, "results.3.rules.0.failure": "no such key: amount",
	})
	owner.Post(limit, JSON{
		"requests": []JSON{
			pay(JSON{"amount": -9000}), pay(JSON{"amount": 0}), pay(JSON{"amount": "50"}), pay(JSON{"amount": nil}),
		},
	}).
		Has(JSON{"results.#.effect": []string{"deny", "deny", "deny", "deny"}})
	owner.Post(limit, JSON{"requests": []JSON{{"subject": JSON{"type": "a", "id": "b"}}}}).Invalid("requests[0].action")

	freeze := "/policies/" + owner.Create("/policies", string(configs.WeekendFreeze)) + "/simulate"
	release := JSON{
		"subject": JSON{"type": "user", "id": owner.ID}, "resource": JSON{"type": "entity_state", "id": "1"},
		"action": JSON{"name": "entity_state.promote", "properties": JSON{"to": "production"}},
	}
	for now, effect := range map[string]any{
		"2027-01-08T16:59:00Z": nil, "2027-01-08T17:00:00Z": "deny", "2027-01-10T22:59:00Z": "deny",
		"2027-01-10T23:00:00Z": nil,
	} {
		owner.Post(freeze, JSON{"requests": []JSON{release}, "now": now}).Has(JSON{"results.0.effect": effect})
	}
}

func TestASimulationPaysForEachRuleOnce(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	// Each costs 40,000, so the budget of a question covers them once and not twice.
	rules := make([]JSON, 15)
	for i := range rules {
		rules[i] = rule("deny", "!context.text.contains(context.text)", "read")
		rules[i]["name"] = apptest.Unique("rule")
	}
	request := asking(of("user", "ana"), "read", file)
	request["context"] = JSON{"text": strings.Repeat("a", 2000)}

	owner.Post("/policies/"+owner.Create("/policies", policy(rules...))+"/simulate", JSON{"requests": []JSON{request}}).
		Want(http.StatusOK).Has(JSON{"results.0.effect": nil, "results.0.rules.#.failure": make([]any, len(rules))})
}

func TestTheFourEyesExampleHoldsProductionHoweverItIsSpelt(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	owner.EnactAt("/policies", string(configs.FourEyes))
	const entity = "/entity-states/shop/release/1"
	owner.Put(entity, JSON{"state": "built"}).Want(http.StatusCreated)
	for _, state := range []string{"production", "Production", "PRODUCTION"} {
		owner.Move(entity, state).Refused(http.StatusForbidden, "approval_required")
	}
	owner.Move(entity, "staging").Want(http.StatusOK)
	owner.Patch(entity, JSON{"extra_data": JSON{"commit": "abc"}}).Want(http.StatusOK)
}
