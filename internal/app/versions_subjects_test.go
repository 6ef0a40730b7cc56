package app_test

import (
	"net/http"

	"pgregory.net/rapid"

	"commandcentral/internal/app/apptest"
)

var (
	anyName   = rapid.StringMatching(`[a-zÄß東"\\<=][ a-z0-9é🚀"\\]{0,12}[a-z]`).AsAny()
	anySlug   = rapid.StringMatching(`[a-z]{12}`).AsAny()
	anyText   = rapid.OneOf(oneOf(nil, "", "two\nlines\t\u2028"), anyName)
	anyURL    = oneOf(nil, "https://example.com/a?b=1&c=2", "http://example.org")
	anyExpiry = oneOf(nil, "2100-01-01T00:00:00.123456+05:30", "2200-01-01T00:00:00Z")
	anyObject = oneOf(nil, JSON{}, JSON{"a": nil}, JSON{
		"big": uint64(12345678901234567890), "list": []any{1.5, "x", JSON{}},
	})
)

var approvalContent = []string{"target_name", "rationale", "input", "changes", "target"}

// subjects has, for each collection that has versions, a function that makes one of its resources.
var subjects = map[string]func(w *world) subject{
	"project": func(w *world) subject {
		return subject{path: "/projects/" + w.project(), states: []string{"active", "paused", "completed"}, fields: generated{
			"name": anyName, "slug": anySlug, "description": anyText, "settings": anyObject, "extra_data": anyObject,
			"repo_url": anyURL,
			"owner_id": oneOf(w.owner.ID, w.reader.ID),
			"team_ids": oneOf(nil, []string{w.reader.ID}, []string{w.owner.ID, w.reader.ID}),
		}}
	},
	"workspace": func(w *world) subject {
		return subject{path: "/workspaces/" + w.workspace(), fields: generated{"name": anyName, "slug": anySlug}}
	},
	"group": func(w *world) subject {
		return subject{path: "/groups/" + w.group(), fields: generated{"name": anyName, "slug": anySlug}}
	},
	"tenant": func(w *world) subject {
		return subject{path: "/tenants/" + w.tenant(), fields: generated{"name": anyName, "external_id": anySlug}}
	},
	"organization": func(w *world) subject {
		return subject{path: "/organizations/" + w.organization, fields: generated{"name": anyName}}
	},
	"platform-organization": func(w *world) subject {
		return subject{
			path: "/platform/organizations/" + w.ownerless(), as: w.Owner, fields: generated{"name": anyName},
			states: []string{"active", "suspended"},
		}
	},
	"platform-user": func(w *world) subject {
		return subject{
			path: "/platform/users/" + w.user(), as: w.Owner, states: []string{"active", "disabled"},
			untracked: []string{"last_login_at"},
			fields:    generated{"name": rapid.OneOf(anyName, oneOf(nil)), "is_superuser": oneOf(true, false)},
		}
	},
	"me": func(w *world) subject {
		member := w.owner.NewMember("member")
		return subject{
			path: "/me", as: member, fields: generated{"name": anyName, "avatar_url": anyURL},
			others: []func(){func() { w.SignIn(member.Email) }},
			untracked: []string{
				"last_login_at", "memberships", "organization_id", "role", "permissions", "project_ids", "active_project_id",
			},
		}
	},
	"factor": func(w *world) subject {
		member := w.owner.NewMember("member")
		return subject{path: "/me/factors/" + member.EnrolTOTP().ID, as: member, fields: generated{"name": anyName}}
	},
	"membership": func(w *world) subject {
		return subject{path: "/memberships/" + w.membership(), fields: generated{
			"role": oneOf("admin", "member", "read_only"), "workspace_ids": oneOf(nil, []string{}, []string{w.workspace()}),
			"permissions": oneOf(nil, JSON{"projects:write": false}, JSON{"audit:write": true}),
		}}
	},
	"invitation": func(w *world) subject {
		path := "/invitations/" + w.invitation()
		return subject{path: path, others: []func(){func() { w.owner.Delete(path) }}}
	},
	"api-key": func(w *world) subject {
		path := "/api-keys/" + w.apiKey()
		return subject{path: path, others: []func(){func() {
			w.owner.Post(path+"/rotate", JSON{"grace_seconds": 60})
		}}, fields: generated{
			"name": anyName, "scopes": oneOf(nil, []string{"*"}, []string{"audit:read"}), "expires_at": anyExpiry,
			"project_ids": oneOf(nil, []string{}, []string{w.project()}),
		}}
	},
	"state-machine": func(w *world) subject {
		path := "/state-machines/" + w.machine()
		return subject{path: path, others: []func(){
			func() { w.owner.Put(path, door) },
			func() { w.owner.Put(path, JSON{"initial": "one", "states": []string{"one"}}) },
		}}
	},
	"control": func(w *world) subject {
		path := "/controls/" + w.control()
		return subject{path: path, others: []func(){
			func() { w.owner.Put(path, JSON{"label": "Agents", "operation_types": []string{"tool.*"}}) },
			func() { w.owner.Put(path, JSON{"description": "Stops nothing."}) },
		}}
	},
	"entity-state": func(w *world) subject {
		machine := w.machine()
		path := "/entity-states/house/door/" + machine
		w.owner.Put(path, JSON{"state_machine": machine}).Want(http.StatusCreated)
		w.owner.Put("/state-machines/"+machine,
			JSON{"initial": "shut", "states": []string{"shut", "locked"}, "transitions": []JSON{
				{"name": "lock", "from": []string{"shut"}, "to": "locked"},
			}}).Want(http.StatusOK)
		migrate := func(version int, from, to string) func() {
			return func() {
				w.owner.Post("/state-machines/"+machine+"/migrate", JSON{"to_version": version, "state_map": JSON{from: to}}).
					Want(http.StatusOK)
			}
		}
		return subject{
			path: path, fields: generated{"extra_data": anyObject}, states: []string{"open", "shut", "locked"},
			others: []func(){migrate(2, "open", "shut"), migrate(1, "locked", "open")},
		}
	},
	"decision": func(w *world) subject {
		return subject{
			path: "/decisions/" + w.decision(), states: []string{"active", "decided", "archived"},
			input: JSON{"selected_option": "a"},
			fields: generated{
				"title": anyName, "context": anyText, "rationale": anyText, "tags": oneOf(nil, []string{"é", "b"}),
				"extra_data": anyObject,
				"options": oneOf([]JSON{
					{"id": "a", "label": "A", "pros": []string{"cheap"}}, {"id": "c", "label": "C", "description": "new"},
				}),
			},
		}
	},
	"platform-control-activation": func(w *world) subject {
		return subject{
			path: "/platform/control-activations/" + w.pause(), as: w.Owner,
			fields: generated{"reason_text": anyName, "expires_at": anyExpiry},
		}
	},
	"operation-run": func(w *world) subject {
		return subject{
			path: "/operation-runs/" + w.operationRun(), fields: generated{"context": anyObject},
			states: []string{"running", "completed"}, input: JSON{"outcome": "failed"},
		}
	},
	"restore-run": func(w *world) subject {
		return subject{path: "/restore-runs/" + w.restoreRun(), fields: generated{"context": anyObject}}
	},
	"service": func(w *world) subject {
		return subject{
			path: "/services/" + w.service(), fields: generated{"name": anyName, "slug": anySlug},
			states: []string{"active", "archived"},
		}
	},
	"incident": func(w *world) subject {
		path := "/incidents/" + w.incident()
		return subject{
			path: path, states: []string{"acknowledged", "resolved"}, untracked: []string{"alert_count", "last_event_at"},
			fields: generated{
				"title": anyName, "description": anyText, "severity": oneOf("info", "error"),
				"assignee_id": oneOf(nil, w.reader.ID),
			},
			others: []func(){func() { w.owner.Post(path+"/comments", JSON{"body": "Looking."}) }},
		}
	},
	"policy":          func(w *world) subject { return policySubject("/policies/"+w.policy(), w.owner) },
	"platform-policy": func(w *world) subject { return policySubject("/platform/policies/"+w.globalPolicy(), w.Owner) },
	"approval": func(w *world) subject {
		path := "/approvals/" + w.approval()
		return subject{path: path, states: []string{"cancelled"}, untracked: approvalContent, others: []func(){
			func() { w.owner.Post(path+"/votes", JSON{"decision": "approve", "comment": "é"}) },
			func() { w.owner.NewKey("approvals:attest").Post(path+"/attestations", scanned) },
		}}
	},
	"platform-approval": func(w *world) subject {
		return subject{
			path: "/platform/approvals/" + w.platformApproval(), as: w.Owner, states: []string{"cancelled"},
			untracked: approvalContent,
		}
	},
	"agent": func(w *world) subject {
		path := "/agents/" + w.agent()
		return subject{
			path: path, states: []string{"active", "suspended", "offline"}, untracked: []string{"tool_usage"},
			fields: generated{
				"name": anyName, "capabilities": oneOf(nil, []string{"read", "plan"}),
				"tools":          oneOf(nil, JSON{"search": JSON{"cost": 1.5}}),
				"permissions":    oneOf(JSON{}, JSON{"granted": []string{"projects:read"}, "roles": []string{"member"}}),
				"authentication": oneOf(JSON{"methods": []string{"jwt"}}, JSON{"credentials": JSON{"crm": "secret"}}),
			},
			others: []func(){func() { w.owner.Post(path+"/tool-calls", JSON{"tool": "search"}) }},
		}
	},
	"webhook": func(w *world) subject {
		path := "/webhooks/" + w.webhook()
		return subject{
			path: path, states: []string{"active", "disabled"},
			fields: generated{
				"url": oneOf(w.receiver()), "description": anyText,
				"event_names": oneOf(nil, []string{"project.*", "user.created"}),
			},
			others: []func(){func() { w.owner.Post(path+"/rotate", nil) }, func() { w.owner.Post(path+"/ping", nil) }},
		}
	},
}

func policySubject(path string, as *apptest.Client) subject {
	return subject{path: path, as: as, states: []string{
		"pending_approval", "draft", "active", "suspended",
	}, fields: generated{
		"name": anyName, "description": anyText, "approval": oneOf(JSON{}, JSON{"timeout_seconds": 600}),
		"rules": oneOf(nil, []JSON{apptest.Rule("deny", "subject.id == 'é'", "unheard.*")}, []JSON{
			apptest.Needing(JSON{"minimum_approvals": 2}, "unheard"),
		}),
	}}
}
