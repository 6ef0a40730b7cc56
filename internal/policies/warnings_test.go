package policies_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

func TestAPolicyWarnsOfWhatIsProbablyAMistake(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Owner.Put("/state-machines/release", JSON{
		"initial": "staging", "states": []string{"staging", "production"},
		"transitions": []JSON{{"name": "promote", "from": []string{"staging"}, "to": "production"}},
	}).Want(http.StatusCreated)
	project := s.Owner.Create("/projects", JSON{"name": "Shop"})

	for _, c := range []struct {
		action, when string
		scope        JSON
		want         string
	}{
		{
			action: "project.create",
			want: `rules[0].actions[0]: "project.create" matches none of the server's actions. ` +
				`Did you mean "project.created"?`,
		},
		{action: "Project.created", want: `mean "project.created"`},
		{action: "projects.created", want: `mean "project.created"`},
		{action: "project_created", want: `mean "project.created"`},
		{action: "projcet.created", want: `mean "project.created"`},
		{action: "projects*", want: `mean "project.*"`},
		{action: "entity_state.*", when: "action.properties['to'].lowerAscii() == 'Production'", want: `mean "production"`},
		{action: "projct.*", want: `mean "project.*"`},
		{action: "policies.submit", want: `mean "policy.submit"`},
		{action: "api-key.created", want: `mean "api_key.created"`},
		{action: "project", want: `mean "project.*"`},
		{action: "*.craeted", want: `mean "*.created"`},
		{action: "*.delete", want: `mean "*.deleted"`},
		{action: "projects:write", want: "is a permission"},
		{action: "auth.login", want: "no rule is asked"},
		{action: "entity_state.promot", want: `mean "entity_state.promote"`},
		{action: "tool.pay", want: "No agent has"},
		{action: "*", when: "action.name == 'project.kil'", want: `rules[0].when: "project.kil"`},
		{action: "*", when: "'projects' == resource.type", want: `mean "project"`},
		{action: "*", when: "subject.type in ['user', 'apikey']", want: `mean "api_key"`},
		{action: "*", when: "subject.properties.role != 'Admin'", want: `mean "admin"`},
		{action: "project.*", when: "resource.id == 'shop'", want: "always a UUID"},
		{action: "entity_state.*", when: "action.properties.to == 'Production'", want: `mean "production"`},
		{action: "entity_state.*", when: "action.properties.to == 'prod'", want: `mean "production"`},
		{action: "project.*", when: "action.properties.to == 'production'", want: "No machine"},
		{action: "entity_state.*", scope: JSON{
			"type": "entities", "entity_ids": []string{"D-1"},
		}, want: "scope.entity_ids[0]: "},
		{action: "tenant.*", scope: JSON{
			"type": "entities", "entity_ids": []string{project},
		}, want: "Nothing that you can see"},
		{action: "*", scope: JSON{"type": "resource_type", "resource_type": "Projects"}, want: `mean "project"`},
		{action: "tenant.*", scope: JSON{"type": "resource_type", "resource_type": "project"}, want: "never matches"},
		{action: "*", scope: JSON{"type": "context", "context": JSON{"workspace": project}}, want: `mean "workspace_id"`},
		{action: "*", scope: JSON{"type": "context", "context": JSON{"workspace_id": "europe"}}, want: "never matches"},

		{action: "project.created"},
		{action: "*.deleted"},
		{action: "tool.*"},
		{action: "membership.role_changed", when: "subject.properties.role != 'owner'"},
		{action: "entity_state.promote", when: "action.properties.to == 'production'"},
		{action: "project.*", scope: JSON{"type": "entities", "entity_ids": []string{project}}},
		{action: "product.created"},
		{action: "can_read", when: "subject.type == 'robot' && resource.id == 'D-1'"},
		{action: "invoice.pay", scope: JSON{"type": "entities", "entity_ids": []string{"D-1"}}},
	} {
		policy := apptest.Policy(apptest.Rule("deny", c.when, c.action))
		if c.scope != nil {
			policy["scope"] = c.scope
		}
		saved := s.Owner.Post("/policies", policy).Want(http.StatusCreated)
		if c.want == "" {
			assert.Equal(t, "[]", saved.Text("warnings"), c)
		} else {
			assert.Contains(t, saved.Text("warnings.0"), c.want, c)
		}
	}
}

func TestASimulationAndTheApprovalRepeatThePolicysWarnings(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	saved := s.Owner.Post("/policies", apptest.Policy(apptest.Rule("deny", "", "project.create"))).Want(http.StatusCreated)
	path, warning := "/policies/"+saved.Text("id"), saved.Text("warnings.0")
	s.Owner.Post(path+"/simulate", JSON{"requests": []JSON{{
		"subject": JSON{"type": "user", "id": "ana"}, "action": JSON{"name": "project.create"},
		"resource": JSON{"type": "project", "id": "1"},
	}}}).Has(JSON{"results.0.effect": "deny", "warnings.0": warning})

	approval := s.Owner.Post(path+"/transitions", JSON{"to": "pending_approval"}).Want(http.StatusOK).Text("approval_id")
	s.Owner.Get("/approvals/" + approval).Has(JSON{"warnings": []string{warning}})
	s.Owner.Post(path+"/transitions", JSON{"to": "draft"}).Want(http.StatusOK)
	s.Owner.Patch(path, JSON{"rules": []JSON{apptest.Rule("deny", "", "project.created")}}).Has(JSON{"warnings.#": 0})
}

func TestATimeZoneThatDoesNotExistIsRefusedWhenItIsSaved(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	save := func(zone string) *apptest.Response {
		return s.Owner.Post("/policies", apptest.Policy(apptest.Rule("deny", "now.getHours('"+zone+"') > 17", "*")))
	}
	for _, zone := range []string{"America/New York", "Local", "europe/berlin", "PST", "+25:00", "UTC+1:00"} {
		save(zone).Invalid("rules[0].when").Has(JSON{"errors.0.column": 14})
	}
	for _, zone := range []string{"America/New_York", "UTC", "+05:30", "-8:00"} {
		save(zone).Want(http.StatusCreated)
	}
}

func TestAnApprovalForOneAccountDoesNotPayItsNeighbour(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Owner.Put("/entity-states/bank/payment/1", JSON{"state": "new"}).Want(http.StatusCreated)
	s.Owner.Enact(apptest.Rule("deny", "action.properties.input.account > 7300000000000000002", "entity_state.*"),
		apptest.Rule("require_approval", "", "entity_state.transition"))
	key := s.Owner.NewKey("*")
	pay := func(account string) *apptest.Response {
		return key.Post("/entity-states/bank/payment/1/transitions", `{"to": "paid", "input": {"account": `+account+`}}`)
	}
	pay("7300000000000000003").Refused(http.StatusForbidden, "policy_denied")
	first := pay("7300000000000000001").Refused(http.StatusForbidden, "approval_required").Text("approval_id")
	second := pay("7300000000000000002").Refused(http.StatusForbidden, "approval_required").Text("approval_id")
	assert.NotEqual(t, first, second)
	assert.Contains(t, s.Owner.Get("/approvals/"+first).Body, "7300000000000000001")
}
