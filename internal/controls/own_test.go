package controls_test

import (
	"fmt"
	"maps"
	"net/http"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

const deploys = "/controls/deploys"

var trouble = JSON{"reason_text": "The last release broke checkout"}

func with(body JSON, field string, value any) JSON {
	body = maps.Clone(body)
	body[field] = value
	return body
}

// defineDeploys defines a control that covers some runs, every tool call and the moves of a machine.
func defineDeploys(owner *apptest.Client) {
	owner.Put(deploys, JSON{"operation_types": []string{"deploy.*", "tool.*"}}).Want(http.StatusCreated)
	owner.Put("/state-machines/loop", JSON{"initial": "on", "states": []string{"on"}, "transitions": []JSON{
		{"name": "again", "from": []string{"on"}, "to": "on", "control": "deploys"},
	}}).Want(http.StatusCreated)
}

func TestAnOwnPauseHoldsWhereverThePlatformsDo(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.NewOrganization()
	defineDeploys(owner)
	member, agent := owner.NewMember("member"), owner.NewAgent()
	const entity = "/entity-states/lab/loop/1"
	owner.Put(entity, JSON{"state_machine": "loop"}).Want(http.StatusCreated)
	replica := owner.NewKey("*").On(s.Replica())
	repeated := agent.With("Idempotency-Key", "one")
	check := func(paused bool) {
		t.Helper()
		for _, answer := range []*apptest.Response{
			replica.Move(entity, "on"), replica.Post("/operation-runs", JSON{"type": "Deploy.Production"}),
			agent.CallTool("search", nil), repeated.CallTool("pay", nil),
		} {
			assert.Equal(t, paused, answer.Status == http.StatusLocked, answer.Body)
			assert.Equal(t, !paused, answer.Status < 300, answer.Body)
		}
		replica.At("").Post("/ofrep/v1/evaluate/flags/deploys", JSON{}).Has(JSON{"value": !paused})
		reason := replica.At("").Post("/access/v1/evaluation", JSON{
			"subject": JSON{"type": "agent", "id": agent.ID}, "action": JSON{"name": "tool.pay"},
			"resource": JSON{"type": "agent", "id": agent.ID},
		}).Text("context.reason")
		assert.Equal(t, paused, reason == "control_paused", reason)
		assert.Equal(t, paused, len(replica.All("/controls/paused", "key")) == 1)
		replica.Post("/operation-runs", JSON{"type": "deployment"}).Want(http.StatusCreated)
	}
	check(false)
	member.Post(deploys+"/pause", trouble).
		Has(JSON{"effective_state": "paused", "matched_scope_type": "global", "paused_by": "organization"})
	check(true)
	member.Post(deploys+"/pause", trouble).Refused(http.StatusConflict, "already_exists")
	owner.LastEntry("event_name=control.pause").Has(JSON{"actor_id": member.ID, "extra_data.control_key": "deploys"})

	member.Post(deploys+"/resume", JSON{"rationale": "Fixed"}).Has(JSON{"effective_state": "enabled", "paused_by": nil})
	check(false)
	member.Post(deploys+"/resume", JSON{}).Refused(http.StatusConflict, "state_conflict")
	owner.LastEntry("event_name=control.resume").Has(JSON{"rationale": "Fixed"})

	member.Post(deploys+"/pause", with(trouble, "workspace_id", defaultWorkspace(owner))).
		Has(JSON{"matched_scope_type": "workspace"})
	check(true)
}

func TestNoMoveRunOrToolCallCommitsAfterAnOwnPauseHasBeenAnswered(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	defineDeploys(s.Owner)
	entity := func(i int) string { return fmt.Sprint("/entity-states/lab/loop/", i) }
	var agents [racers]string
	for i := range racers {
		s.Owner.Put(entity(i), JSON{"state_machine": "loop"}).Want(http.StatusCreated)
		agents[i] = s.Owner.NewAgent().ID
	}
	own := pauser{decision: deploys + "/decision", pause: func(c *apptest.Client, workspace string) func(*apptest.Client) {
		scope := JSON{}
		if workspace != "" {
			scope["workspace_id"] = workspace
		}
		c.Post(deploys+"/pause", with(scope, "reason_text", "Trouble")).Want(http.StatusOK)
		return func(c *apptest.Client) { c.Post(deploys+"/resume", scope).Want(http.StatusOK) }
	}}
	const written = `audit_entries WHERE success AND event_name IN ('entity_state.again', 'tool.pay',
		'operation_run.created')`
	own.race(t, s, 12, written, func(c *apptest.Client, i int) *apptest.Response {
		switch i % 3 {
		case 0:
			return c.Move(entity(i), "on")
		case 1:
			return c.Post("/agents/"+agents[i]+"/tool-calls", JSON{"tool": "pay"})
		}
		return c.Post("/operation-runs", JSON{"type": "deploy.production"})
	})
}

func TestOnlyItsOrganizationSeesAControlAndOnlyOperatorsTouchThePlatforms(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	ours, theirs := s.NewOrganization(), s.NewOrganization()
	ours.Put(deploys, JSON{}).Has(JSON{"label": "deploys"})
	for _, answer := range []*apptest.Response{
		theirs.Get(deploys), theirs.Get(deploys + "/decision"), theirs.Get(deploys + "/history"), theirs.Delete(deploys),
		theirs.Post(deploys+"/pause", trouble), theirs.Post(deploys+"/resume", JSON{}),
	} {
		answer.Want(http.StatusNotFound)
	}
	assert.NotContains(t, theirs.All("/controls", "key"), "deploys")
	theirs.Put(deploys, JSON{}).Want(http.StatusCreated)
	theirs.Post(deploys+"/pause", with(trouble, "workspace_id", defaultWorkspace(ours))).Invalid("workspace_id")
	theirs.Post(deploys+"/pause", trouble).Want(http.StatusOK)
	ours.Get(deploys + "/decision").Has(JSON{"effective_state": "enabled"})
	assert.Empty(t, s.Owner.All(activations, "id"))

	s.Owner.Create(activations, pause(defaultWorkspace(ours)))
	platforms := "/controls/" + restore
	ours.Put(platforms, JSON{}).Refused(http.StatusConflict, "already_exists")
	ours.Delete(platforms).Want(http.StatusForbidden)
	ours.Post(platforms+"/pause", trouble).Want(http.StatusForbidden)
	ours.Post(platforms+"/resume", JSON{"workspace_id": defaultWorkspace(ours)}).Want(http.StatusForbidden)
	ours.Get(decision).Has(JSON{"effective_state": "paused", "paused_by": "platform"})
}

func TestAWrongDefinitionOrPauseIsRefusedByItsField(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Owner.Put("/controls/paused", JSON{}).Invalid("key")
	s.Owner.Put("/controls/two%20words", JSON{}).Invalid("key")
	s.Owner.Put(deploys, JSON{"operation_types": []string{"*.deploy"}}).Invalid("operation_types[0]")
	s.Owner.Put(deploys, JSON{"operation_types": []string{"tools.*", "entity_state.promote", "tool.*", "deploy.*"}}).
		Has(JSON{"warnings.#": 2})
	s.Owner.Post(deploys+"/pause", JSON{"reason_text": " "}).Invalid("reason_text")
	s.Owner.Post(deploys+"/pause", with(trouble, "expires_at", s.Clock.In(-time.Second))).Invalid("expires_at")
	s.Owner.Post(deploys+"/pause", with(trouble, "resume_on_incident_id", uuid.NewString())).Invalid(
		"resume_on_incident_id")
}

func TestAControlThatIsPausedOrNamedStays(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.Owner
	defineDeploys(owner)
	owner.Post(deploys+"/pause", with(trouble, "expires_at", s.Clock.In(time.Minute))).Want(http.StatusOK)
	owner.Get(deploys).Has(JSON{"pauses.#": 1})
	owner.Put(deploys, JSON{"operation_types": []string{"deploy.*", "tool.pay"}}).Refused(http.StatusConflict, "in_use")
	owner.Put(deploys, JSON{"operation_types": []string{"*"}}).Want(http.StatusOK)
	inUse := func() string { return owner.Delete(deploys).Refused(http.StatusConflict, "in_use").Text("detail") }
	assert.Contains(t, inUse(), "paused")

	s.Clock.Advance(time.Minute)
	assert.Contains(t, inUse(), "loop")
	owner.Delete("/state-machines/loop").Want(http.StatusNoContent)
	policy := owner.Enact(apptest.Rule("deny", "paused('deploys')", "project.created"))
	assert.Contains(t, inUse(), "policy")
	owner.Move("/policies/"+policy, "suspended").Want(http.StatusOK)
	owner.Delete(deploys).Want(http.StatusNoContent)
	owner.LastEntry("event_name=control.expire").Has(JSON{"actor_type": "system"})
}

func TestNothingHoldsAPauseButAPolicyCanHoldAResumption(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.NewOrganization()
	defineDeploys(owner)
	member, agent := owner.NewMember("member"), owner.NewAgent("controls:pause")
	owner.Enact(apptest.Needing(JSON{}, "control.*"), apptest.Rule("deny", "", "*.deleted", "*.created"))
	agent.Post(deploys+"/pause", trouble).Want(http.StatusOK)
	agent.Post(deploys+"/resume", JSON{}).Refused(http.StatusForbidden, "forbidden")
	approval := member.Post(deploys+"/resume", JSON{}).Held()
	owner.Approve(approval).Has(JSON{"state": "approved", "target.reason_text": trouble["reason_text"]})
	member.Post(deploys+"/resume", JSON{}).Want(http.StatusOK)

	scoped := apptest.Policy(apptest.Rule("deny", "", "control.resume"))
	for resourceType, warnings := range map[string]int{"control": 1, "control_pause": 0} {
		scoped["scope"] = JSON{"type": "resource_type", "resource_type": resourceType}
		s.Owner.Post("/policies", scoped).Has(JSON{"warnings.#": warnings})
	}

	s.Suspend(owner)
	member.Post(deploys+"/pause", trouble).Want(http.StatusOK)
}

func TestAResumptionThatNamesItsPauseEndsNoLaterOne(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	owner.Put(deploys, JSON{}).Want(http.StatusCreated)
	drill := JSON{"pause_id": owner.Post(deploys+"/pause", JSON{"reason_text": "A drill"}).Text("source_activation_id")}
	owner.Post(deploys+"/resume", drill).Want(http.StatusOK)
	owner.Post(deploys+"/pause", trouble).Want(http.StatusOK)
	for _, late := range []*apptest.Response{owner.Post(deploys+"/resume", drill), owner.Post(deploys+"/pause", trouble)} {
		assert.Contains(t, late.Want(http.StatusConflict).Text("detail"), trouble["reason_text"])
	}
}

func TestSomeoneWhoIsLimitedPausesOnlyTheirWorkspaces(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	defineDeploys(owner)
	asia := owner.Create("/workspaces", JSON{"name": "Asia"})
	limited := owner.NewKeyWith(JSON{
		"scopes": []string{"controls:pause", "controls:read"}, "workspace_ids": []string{asia},
	})
	elsewhere := JSON{"workspace_id": defaultWorkspace(owner)}
	limited.Post(deploys+"/pause", trouble).Want(http.StatusForbidden)
	limited.Post(deploys+"/pause", with(elsewhere, "reason_text", "Trouble")).Invalid("workspace_id")
	limited.Post(deploys+"/pause", with(trouble, "workspace_id", asia)).Want(http.StatusOK)
	owner.Get(deploys + "/decision").Has(JSON{"effective_state": "enabled"})
	agent := owner.NewAgent()
	agent.CallTool("pay", nil).Want(http.StatusOK)
	inAsia := owner.NewKeyWith(JSON{"agent_id": agent.ID, "workspace_ids": []string{asia}})
	inAsia.Post("/agents/"+agent.ID+"/tool-calls", JSON{"tool": "pay"}).Want(http.StatusLocked)
	owner.At("").Post("/access/v1/evaluation", JSON{
		"subject": JSON{"type": "api_key", "id": inAsia.ID}, "action": JSON{"name": "tool.pay"},
		"resource": JSON{"type": "agent", "id": agent.ID},
	}).Has(JSON{"context.reason": "control_paused"})
	owner.Delete("/workspaces/"+asia).Refused(http.StatusConflict, "in_use")

	owner.Post(deploys+"/pause", with(elsewhere, "reason_text", "Trouble")).Want(http.StatusOK)
	owner.Post(deploys+"/pause", trouble).Want(http.StatusOK)
	limited.Get(deploys).Has(JSON{"pauses.#": 2})
	limited.Post(deploys+"/resume", JSON{}).Want(http.StatusForbidden)
	limited.Post(deploys+"/resume", JSON{"workspace_id": asia}).Has(JSON{
		"effective_state": "paused", "matched_scope_type": "global",
	})
}

func TestAnOwnPauseEndsWithItsIncidentOrItsTime(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.Owner
	owner.Put(deploys, JSON{}).Want(http.StatusCreated)
	service, _ := owner.NewService()
	incident := owner.NewIncident(service)
	owner.Post(deploys+"/pause", with(trouble, "resume_on_incident_id", incident)).Want(http.StatusOK)
	owner.Move("/incidents/"+incident, "resolved").Want(http.StatusOK)
	owner.Get(deploys + "/decision").Has(JSON{"effective_state": "enabled"})
	owner.Post(deploys+"/pause", with(trouble, "resume_on_incident_id", incident)).Invalid("resume_on_incident_id")

	owner.Post(deploys+"/pause", with(trouble, "expires_at", s.Clock.In(time.Second))).Want(http.StatusOK)
	s.RunBackground()
	eventually(t, "the expiry is audited", func() bool {
		return s.DB.Count(t, `audit_entries WHERE event_name = 'control.expire'`) == 1
	})
	assert.Zero(t, s.DB.Count(t, `control_pauses`))
}

func TestAPauseOfEitherHoldsOnceTheCatalogGainsTheKey(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	const path = "/controls/deploy.production"
	s.Owner.Put(path, JSON{}).Want(http.StatusCreated)
	owner := s.Replica(withExampleCatalog).Owner
	run := func() *apptest.Response { return owner.Post("/operation-runs", JSON{"type": "deploy.production"}) }
	owner.Post(path+"/pause", trouble).Want(http.StatusOK)
	run().Want(http.StatusLocked).Has(JSON{"control.paused_by": "organization"})
	owner.Create(activations, pause("", JSON{"control_key": "deploy.production"}))
	owner.Post(path+"/resume", JSON{}).Has(JSON{"effective_state": "paused", "paused_by": "platform"})
	run().Want(http.StatusLocked)
	owner.Get("/controls").Has(JSON{`items.#(key=="deploy.production")#|#`: 1})
}

func TestAStartForAllTenantsSkipsAnOrganizationThatHasPausedIt(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	paused := s.NewOrganization()
	for _, owner := range []*apptest.Client{s.Owner, paused} {
		owner.Create("/tenants", JSON{"name": "Acme", "external_id": "acme"})
		defineDeploys(owner)
	}
	paused.Post(deploys+"/pause", trouble).Want(http.StatusOK)
	s.Owner.Post("/platform/operation-runs", JSON{"type": "deploy.all"}).
		Has(JSON{"started": 1, "skipped.#.organization_id": []string{paused.OrganizationID()}})
}

func TestEveryOrganizationIsToldOfAGlobalPauseButNotWhoMadeIt(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.NewOrganization()
	owner.Create("/workspaces", JSON{"name": "Asia"})
	s.Owner.Create(activations, pause(defaultWorkspace(s.Owner)))
	path := activations + "/" + s.Owner.Create(activations, pause(""))
	s.Owner.Patch(path, JSON{"reason_text": "Still corrupt"}).Want(http.StatusOK)
	s.Owner.Delete(path).Want(http.StatusNoContent)
	s.Owner.Create(activations, pause("", JSON{"expires_at": s.Clock.In(time.Minute)}))
	s.Clock.Advance(time.Minute)
	s.Owner.Create(activations, pause(""))

	for _, c := range []*apptest.Client{owner, s.Owner} {
		told := c.Get("/audit?event_name=control.announced")
		assert.Equal(t, []string{"pause", "update", "resume", "pause", "expire", "pause"},
			told.Texts("items.@reverse.#.extra_data.change"))
		assert.NotContains(t, told.Body, s.Owner.ID)
	}
}
