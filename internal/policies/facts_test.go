package policies_test

import (
	"net/http"
	"os"
	"path"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

func shipped(t *testing.T, name string) JSON {
	data, err := os.ReadFile("../../configs/policies/" + name + ".json")
	require.NoError(t, err)
	var policy JSON
	require.NoError(t, json.Unmarshal(data, &policy))
	return policy
}

// shop is an organization with the service shop, and a deployment that affects it.
type shop struct {
	*apptest.Server
	service string
}

const deployment = "/entity-states/ci/deployment/1"

func newShop(t *testing.T) shop {
	t.Parallel()
	s := apptest.New(t)
	service := s.Owner.Create("/services", JSON{"name": "Shop"})
	s.Owner.Put(deployment, JSON{"state": "staging", "affects": []string{"shop"}}).Want(http.StatusCreated)
	return shop{s, service}
}

func (s shop) open(c *apptest.Client, severity string) string {
	return "/incidents/" + c.Create("/incidents", JSON{
		"service_id": s.service, "title": "Checkout is down", "severity": severity,
	})
}

func TestTheFreezeRefusesAnApprovedMoveOnEitherServerUntilTheIncidentIsResolved(t *testing.T) {
	s := newShop(t)
	servers := []*apptest.Server{s.Server, s.Replica()}
	job, approver := s.Owner.NewKey("*"), s.Owner.NewMember("member")
	s.Owner.EnactAt("/policies", shipped(t, "incident-freeze"))
	s.Owner.Enact(apptest.Needing(JSON{}, "entity_state.transition"))
	s.open(s.Owner, "error")
	s.Owner.Create("/incidents", JSON{
		"service_id": s.Owner.Create("/services", JSON{"name": "Blog"}), "title": "Down", "severity": "critical",
	})

	for round := range 6 {
		approval := job.Move(deployment, "production").Held()
		approver.Approve(approval).Has(JSON{"state": "approved"})
		incident := s.open(servers[round%2].Owner, "critical")
		for _, server := range servers {
			job.On(server).Move(deployment, "production").Refused(http.StatusForbidden, "policy_denied").
				Has(JSON{"rule": "critical incident", "incidents.0.id": path.Base(incident), "incidents.0.service": "shop"})
			job.On(server).Post(deployment+"/transitions", JSON{"to": "production", "dry_run": true}).
				Refused(http.StatusForbidden, "policy_denied")
		}
		servers[round%2].Owner.Move(incident, "resolved").Want(http.StatusOK)
		job.On(servers[1-round%2]).Move(deployment, "production").Want(http.StatusOK)
		job.Get(approval).Has(JSON{"state": "used"})
	}

	job.Put(deployment+"0", JSON{"state": "staging"}).Want(http.StatusCreated)
	job.Move(deployment+"0", "production").Refused(http.StatusForbidden, "policy_denied").
		Has(JSON{"rule": "names its services"})
}

func TestOneGroupBreaksTheGlassWithAReason(t *testing.T) {
	s := newShop(t)
	responder := s.Owner.NewMember("member")
	s.Owner.Create("/groups", JSON{"name": "sre", "member_ids": []string{responder.ID}})
	for _, example := range []string{"break-glass", "group-approvers", "daily-budget", "incident-freeze"} {
		s.Owner.NewAgent()
		s.Owner.Put("/state-machines/m", JSON{"initial": "production", "states": []string{"production"}})
		s.Owner.Post("/policies", shipped(t, example)).Has(JSON{"warnings.#": 0})
	}
	s.Owner.EnactAt("/policies", shipped(t, "break-glass"))
	s.open(s.Owner, "critical")
	move := func(c *apptest.Client, rationale string) *apptest.Response {
		return c.Post(deployment+"/transitions", JSON{"to": "production", "rationale": rationale})
	}
	move(s.Owner, "It is the fix").Refused(http.StatusForbidden, "policy_denied")
	move(responder, "").Refused(http.StatusForbidden, "policy_denied")
	move(responder, " ").Refused(http.StatusForbidden, "policy_denied")
	move(responder, "It is the fix").Want(http.StatusOK)
}

func TestARefusalShowsNoIncidentThatItsCallerMayNotSee(t *testing.T) {
	s := newShop(t)
	s.service = s.Owner.Create("/services", JSON{
		"name": "Vault", "workspace_id": s.Owner.Create("/workspaces", JSON{"name": "Secret"}),
	})
	incident := path.Base(s.open(s.Owner, "critical"))
	limited := s.Owner.NewKeyWith(JSON{
		"scopes":        []string{"entity_states:write", "incidents:read"},
		"workspace_ids": []string{s.Owner.Get("/workspaces?slug=default").Text("items.0.id")},
	})
	for _, when := range []string{
		"size(open_incidents()) > 0", "context[open_incidents('vault')[0].title] == 1",
		"paused(open_incidents()[0].title)", "open_incidents().exists(i, size(open_incidents(i.title)) > 0)",
	} {
		policy := s.Owner.Enact(rule("deny", when, "entity_state.*"))
		for _, c := range []*apptest.Client{limited, s.Owner.NewKey("entity_states:write")} {
			answer := c.Move(deployment, "production").Refused(http.StatusForbidden, "policy_denied")
			for _, shown := range []string{answer.Body, s.Owner.Get(deployment + "/history").Body} {
				assert.NotContains(t, shown, "Checkout", when)
				assert.NotContains(t, shown, incident, when)
			}
		}
		s.Owner.Move("/policies/"+policy, "suspended").Want(http.StatusOK)
	}
}

func TestARuleSeesPausesInTheGateInTheSimulatorAndOverAuthZEN(t *testing.T) {
	s := newShop(t)
	owner := s.Owner
	owner.Put("/controls/deploys", JSON{}).Want(http.StatusCreated)
	asia := owner.Create("/workspaces", JSON{"name": "Asia"})
	policy := owner.Enact(rule("deny", "paused('deploys') || paused('restore.execute') || size(open_incidents()) > 0",
		"entity_state.*", "ship"))
	question := asking(of("user", "ana"), "ship", file)
	check := func(denied bool) {
		t.Helper()
		assert.Equal(t, denied, owner.Move(deployment, "qa").Text("code") == "policy_denied")
		assert.Equal(t, denied, reason(owner, question) == "policy_denied")
		owner.Post("/policies/"+policy+"/simulate", JSON{"requests": []JSON{question}}).
			Has(JSON{"results.0.rules.0.matched": denied, "results.0.rules.0.failure": nil})
	}
	owner.Post("/controls/deploys/pause", JSON{"reason_text": "Elsewhere", "workspace_id": asia}).Want(http.StatusOK)
	check(false)
	owner.Post("/controls/deploys/pause", JSON{"reason_text": "Everywhere"}).Want(http.StatusOK)
	check(true)
	owner.Post("/controls/deploys/resume", JSON{}).Want(http.StatusOK)
	pause := owner.Create("/platform/control-activations", JSON{
		"control_key": "restore.execute", "scope_type": "workspace", "reason_text": "Here",
		"workspace_id": owner.Get("/workspaces?slug=default").Text("items.0.id"),
	})
	check(true)
	owner.Delete("/platform/control-activations/" + pause).Want(http.StatusNoContent)
	check(false)
	s.open(owner, "info")
	check(true)
}

func TestAnUnknownNameGetsAWarningAndMakesTheRuleDeny(t *testing.T) {
	s := newShop(t)
	s.Owner.Create("/groups", JSON{"name": "sre"})
	for when, want := range map[string]string{
		"size(open_incidents('shopp')) > 0":                    `Did you mean "shop"?`,
		"paused('restore.execut')":                             `no control "restore.execut"`,
		"size(resource.properties.afects) == 0":                `Did you mean "affects"?`,
		"action.properties.inptu.amount > 1":                   `Did you mean "input"?`,
		"'SRE' in subject.properties.groups":                   `no group "SRE"`,
		"'checkout' in resource.properties.affects":            `no service "checkout"`,
		"open_incidents().exists(i, i.severity == 'Critical')": `Did you mean "critical"?`,
	} {
		warning := s.Owner.Post("/policies", apptest.Policy(rule("deny", when, "entity_state.*"))).Has(JSON{"warnings.#": 1}).
			Text("warnings.0")
		assert.True(t, strings.HasPrefix(warning, "rules[0].when: "), warning)
		assert.Contains(t, warning, want)
	}
	for _, when := range []string{
		"open_incidents().exists(i, i.severty == 'critical')", "paused()", "paused(1)", "open_incidents()",
	} {
		assert.NotContains(t, s.Owner.Post("/policies", apptest.Policy(rule("deny", when, "*"))).
			Invalid("rules[0].when").Body, "facts")
	}
	for when, want := range map[string]string{
		"size(open_incidents('shopp')) > 0": "shopp", "paused('nothing')": "nothing",
	} {
		policy := s.Owner.Enact(rule("deny", when, "entity_state.*"))
		assert.Contains(t, s.Owner.Move(deployment, "qa").Refused(http.StatusForbidden, "policy_denied").Text("detail"), want)
		s.Owner.Move("/policies/"+policy, "suspended").Want(http.StatusOK)
	}
}

func TestTheVocabularyHasTheOrganizationsNames(t *testing.T) {
	s := newShop(t)
	s.Owner.Put("/controls/deploys", JSON{}).Want(http.StatusCreated)
	s.Owner.Create("/groups", JSON{"name": "sre"})
	names := s.Owner.Get("/policies/vocabulary").Has(JSON{"services": []string{"shop"}, "groups": []string{"sre"}})
	assert.Contains(t, names.Texts("controls"), "deploys")
	assert.Contains(t, names.Texts("actions"), "control.resume")
}
