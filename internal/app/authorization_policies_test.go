package app_test

import (
	"net/http"

	"commandcentral/internal/app/apptest"
)

var (
	scanned  = JSON{"name": "scan", "evidence": JSON{"clean": true}}
	question = JSON{
		"subject": JSON{"type": "user", "id": "ana"}, "action": JSON{"name": "read"},
		"resource": JSON{"type": "file", "id": "1"},
	}
)

func (w *world) policy() string       { return w.owner.Create("/policies", apptest.Policy()) }
func (w *world) globalPolicy() string { return w.Owner.Create("/platform/policies", apptest.Policy()) }

func submitted(by *apptest.Client, collection string, external ...string) string {
	policy := apptest.Policy()
	policy["approval"] = JSON{"minimum_approvals": 3, "external": external}
	return by.Move(collection+"/"+by.Create(collection, policy), "pending_approval").Want(http.StatusOK).
		Text("approval_id")
}

func (w *world) approval() string {
	return submitted(w.owner.NewMember("admin"), "/policies", "custom:scan")
}

func (w *world) platformApproval() string { return submitted(w.Owner, "/platform/policies") }

func (w *world) agent() string { return w.owner.NewAgent().ID }

func policyCases(prefix string, create func(*world) string) cases {
	return cases{
		"create-" + prefix + "policy":      func(*world) call { return call{body: apptest.Policy()} },
		"list-" + prefix + "policies":      listing(create),
		"get-" + prefix + "policy":         on(create, nil),
		"get-" + prefix + "policy-history": on(create, nil),
		"update-" + prefix + "policy":      on(create, rename),
		"delete-" + prefix + "policy":      on(create, nil),
		"transition-" + prefix + "policy":  on(create, JSON{"to": "pending_approval"}),
		"simulate-" + prefix + "policy":    on(create, JSON{"requests": []JSON{question}}),
	}
}

func approvalCases(prefix, path string, create func(*world) string, newVoter func(*world) *apptest.Client) cases {
	voting := func(prepare func(voter *apptest.Client, approval string) any) func(*world) call {
		return func(w *world) call {
			voter := newVoter(w)
			id := create(w)
			return call{args: []string{id}, as: voter, body: prepare(voter, path+id)}
		}
	}
	return cases{
		"list-" + prefix + "approvals":       listing(create),
		"get-" + prefix + "approval":         on(create, nil),
		"get-" + prefix + "approval-history": on(create, nil),
		"transition-" + prefix + "approval":  on(create, JSON{"to": "cancelled"}),
		"vote-on-" + prefix + "approval": voting(func(*apptest.Client, string) any {
			return JSON{"decision": "approve"}
		}),
		"challenge-" + prefix + "approval": voting(func(voter *apptest.Client, _ string) any {
			voter.EnrolKey()
			return nil
		}),
		"verify-" + prefix + "approval": voting(func(voter *apptest.Client, approval string) any {
			voter.Approve(approval).Want(http.StatusOK)
			return JSON{"totp": voter.EnrolTOTP().Code()}
		}),
	}
}

func init() {
	register(cases{
		"get-policy-usage":      on((*world).policy, nil),
		"get-policy-vocabulary": plain,
	})
	register(policyCases("", (*world).policy))
	register(policyCases("platform-", (*world).globalPolicy))
	register(approvalCases("", "/approvals/", (*world).approval, func(w *world) *apptest.Client {
		return w.owner.NewMember("member")
	}))
	register(approvalCases("platform-", "/platform/approvals/", (*world).platformApproval, func(w *world) *apptest.Client {
		operator := w.owner.NewMember("member")
		w.Owner.Patch("/platform/users/"+operator.ID, JSON{"is_superuser": true}).Want(http.StatusOK)
		return operator
	}))
	register(cases{
		"attest-approval": func(w *world) call {
			return call{args: []string{w.approval()}, body: scanned, as: w.owner.NewKey("approvals:attest")}
		},

		"evaluate-access":           func(*world) call { return call{body: question} },
		"evaluate-accesses":         func(*world) call { return call{body: JSON{"evaluations": []JSON{question}}} },
		"get-authzen-configuration": plain,

		"create-agent": func(*world) call {
			return call{
				body: JSON{"name": "Agent", "agent_type": "ai", "authentication": JSON{"credentials": JSON{"crm": "a secret"}}},
			}
		},
		"list-agents":       listing((*world).agent),
		"get-agent":         on((*world).agent, nil),
		"get-agent-history": on((*world).agent, nil),
		"update-agent":      on((*world).agent, rename),
		"transition-agent":  on((*world).agent, JSON{"to": "suspended"}),
		"delete-agent": func(w *world) call {
			return call{args: []string{w.owner.Create("/agents", JSON{"name": "Unused", "agent_type": "ai"})}}
		},
		"call-tool-of-agent": on((*world).agent, JSON{"tool": "search"}),
		"issue-agent-token": func(w *world) call {
			return call{as: w.owner.NewAgent(), send: func(c *apptest.Client) *apptest.Response {
				return c.Post("/oauth/token", "grant_type=client_credentials&client_secret="+c.Token)
			}}
		},
	})
}
