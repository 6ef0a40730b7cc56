package demo

import (
	"net/http"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"commandcentral/configs"
)

// governance puts the example policies in place, and leaves an agent and a release waiting for approval.
func (s *story) governance() {
	s.at(150 * time.Second)
	for i, example := range [][]byte{configs.FourEyes, configs.SpendingLimit, configs.WeekendFreeze} {
		policy := "/policies/" + s.maya.call(http.MethodPost, "/policies", jsontext.Value(example)).Get("id").String()
		if i < 2 { // the freeze stays a draft, so that the sample behaves alike on every day
			s.maya.move(policy, "pending_approval")
			s.maya.move(policy, "active")
		}
	}
	id := s.maya.create("/agents", object{
		"name": "Ad buyer", "description": "Tops up campaigns that are about to run dry.", "agent_type": "ai",
		"capabilities": []string{"budgeting", "reporting"},
		"permissions":  object{"granted": []string{"projects:read", "approvals:read"}},
		"tools": object{
			"pay": object{"description": "Add money to a campaign."}, "search": object{"description": "Look up campaigns."},
		},
	})
	s.maya.move("/agents/"+id, "active")
	buyer := s.maya.newKey(object{"name": "Ad buyer", "agent_id": id})
	calls := "/agents/" + id + "/tool-calls"
	pay := func(amount int) object {
		return object{"tool": "pay", "input": object{"campaign": "Spring sale", "amount": amount}}
	}
	buyer.post(calls, object{"tool": "search", "input": object{"query": "spring"}})
	buyer.post(calls, pay(40))
	buyer.refused(calls, pay(9000))
	s.wait(time.Minute)
	buyer.refused(calls, pay(750))

	s.pipeline.refused("/entity-states/ci/deployment/checkout-2.16.0/transitions", object{
		"to": "production", "rationale": "Staging has been clean for a day.",
	})
	release := s.jonas.get("/approvals?action=entity_state.promote").Get("items.0.id").String()
	s.jonas.post("/approvals/"+release+"/votes", object{
		"decision": "approve", "comment": "I have checked the error rates.",
	})
}
