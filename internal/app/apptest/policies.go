package apptest

import "net/http"

// Rule is a policy's rule that is named after its effect.
func Rule(effect, when string, actions ...string) JSON {
	return JSON{"name": effect, "effect": effect, "actions": actions, "when": when}
}

// Needing is a rule that holds some actions until requirements are met.
func Needing(requirements JSON, actions ...string) JSON {
	return JSON{"name": "hold", "effect": "require_approval", "actions": actions, "approval": requirements}
}

// Policy is the body of a policy with these rules.
func Policy(rules ...JSON) JSON {
	return JSON{"name": Unique("policy"), "policy_type": "custom", "rules": rules}
}

// Enact activates a policy with these rules, and returns its id.
func (c *Client) Enact(rules ...JSON) string {
	c.t.Helper()
	return c.EnactAt("/policies", Policy(rules...))
}

// EnactAt is Enact for a whole body, in a collection.
func (c *Client) EnactAt(collection string, policy any) string {
	c.t.Helper()
	id := c.Create(collection, policy)
	c.Move(collection+"/"+id, "pending_approval").Want(http.StatusOK)
	c.Move(collection+"/"+id, "active").Want(http.StatusOK)
	return id
}

// Held insists that a policy holds the request, and returns the path of its approval.
func (r *Response) Held() string {
	r.t.Helper()
	return "/approvals/" + r.Refused(http.StatusForbidden, "approval_required").Text("approval_id")
}

// Approve votes for the approval at path.
func (c *Client) Approve(path string) *Response {
	return c.Post(path+"/votes", JSON{"decision": "approve"})
}

// NewAgent activates an agent with the tools pay and search, and returns a client that calls as it.
func (c *Client) NewAgent(granted ...string) *Client {
	c.t.Helper()
	id := c.Create("/agents", JSON{
		"name": Unique("agent"), "agent_type": "ai", "permissions": JSON{"granted": granted},
		"tools": JSON{"pay": JSON{}, "search": JSON{}},
	})
	c.Move("/agents/"+id, "active").Want(http.StatusOK)
	agent := c.NewKeyWith(JSON{"agent_id": id})
	agent.ID = id
	return agent
}

// CallTool has an agent ask for one of its tools.
func (c *Client) CallTool(tool string, input JSON) *Response {
	return c.Post("/agents/"+c.ID+"/tool-calls", JSON{"tool": tool, "input": input})
}
