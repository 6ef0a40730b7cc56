package controls_test

import (
	"net/http"
	"testing"

	"commandcentral/internal/app/apptest"
)

func TestAPauseStopsTheMovesWhoseEdgeNamesItsControl(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, withExampleCatalog)
	owner := s.NewOrganization()
	machine := func(control string) JSON {
		return JSON{"initial": "staged", "states": []string{"staged", "live", "dropped"}, "transitions": []JSON{
			{"name": "deploy", "from": []string{"staged"}, "to": "live", "control": control, "requires": []string{"artifact"}},
			{"name": "drop", "from": []string{"staged"}, "to": "dropped"},
		}}
	}
	owner.Put("/state-machines/release", machine("deploy.prod")).Invalid("transitions[0].control")
	owner.Put("/state-machines/release", machine("deploy.production")).Want(http.StatusCreated)
	const first, second = "/entity-states/ci/release/1", "/entity-states/ci/release/2"
	owner.Put(first, JSON{"state_machine": "release"}).Want(http.StatusCreated)
	id := s.Owner.Create(activations, pause(defaultWorkspace(owner), JSON{"control_key": "deploy.production"}))

	owner.Move(first, "live").Refused(http.StatusUnprocessableEntity, "requirements_missing")
	deploy := JSON{"to": "live", "input": JSON{"artifact": "v1"}}
	for eventType, dryRun := range map[string]bool{"transition_denied": false, "transition_attempt": true} {
		deploy["dry_run"] = dryRun
		owner.Post(first+"/transitions", deploy).Refused(http.StatusLocked, "control_paused").Has(JSON{
			"control.source_activation_id": id,
		})
		owner.Get(first + "/history").Has(JSON{
			"items.@reverse.0.[event_type,event_name,transition_name,failure_reason,success,extra_data.action]": []any{
				eventType, "control.blocked", "deploy", "control_paused", false, "entity_state.deploy",
			},
		})
	}
	owner.Get(first).Has(JSON{"state": "staged", "version": 1})
	owner.Put(second, JSON{"state_machine": "release"}).Want(http.StatusCreated)
	owner.Move(second, "dropped").Want(http.StatusOK)

	s.Owner.Delete(activations + "/" + id).Want(http.StatusNoContent)
	deploy["dry_run"] = false
	owner.Post(first+"/transitions", deploy).Want(http.StatusOK).Has(JSON{"state": "live"})
}
