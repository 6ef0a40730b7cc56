package demo

import (
	"net/http"
	"time"

	"commandcentral/configs"
	"commandcentral/internal/platform/jsonx"
)

// governance puts the example policies in place, and leaves an agent and a release waiting for approval.
func (s *story) governance() {
	s.at(150 * time.Second)
	s.enact(jsonx.Object(configs.FourEyes))
	s.enact(jsonx.Object(configs.SpendingLimit))
	// This one stays a draft, so that the sample behaves alike on every day.
	s.maya.call(http.MethodPost, "/policies", jsonx.Object(configs.WeekendFreeze))
	s.enact(jsonx.Object(configs.DailyBudget))
	// The team tries the freeze out before it lets that stop anything.
	freeze := jsonx.Object(configs.IncidentFreeze).Members()
	freeze["enforcement"] = jsonx.MustMarshal("monitor")
	s.enact(jsonx.ObjectOf(freeze))
	s.killSwitches()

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

func (s *story) enact(policy jsonx.Object) {
	path := "/policies/" + s.maya.call(http.MethodPost, "/policies", policy).Get("id").String()
	s.maya.move(path, "pending_approval")
	s.maya.move(path, "active")
}

// killSwitches defines the team's own controls, one of which has been paused for a moment.
func (s *story) killSwitches() {
	s.maya.call(http.MethodPut, "/controls/agents", object{
		"label": "All agents", "description": "Stops every tool call of every agent.", "operation_types": []string{"tool.*"},
	})
	s.maya.call(http.MethodPut, "/controls/new-checkout", object{
		"label": "New checkout", "description": "The storefront asks for this flag, and falls back to the old checkout.",
	})
	s.jonas.post("/controls/new-checkout/pause", object{"reason_text": "Checkout errors are above 5%."})
	s.jonas.post("/controls/new-checkout/resume", object{"rationale": "The old checkout has the same errors."})
}
