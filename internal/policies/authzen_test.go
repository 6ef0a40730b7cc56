package policies_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

func of(kind, id string) JSON { return JSON{"type": kind, "id": id} }

var file = of("file", "1")

func asking(subject JSON, action string, resource JSON) JSON {
	return JSON{"subject": subject, "action": JSON{"name": action}, "resource": resource}
}

// reason asks, and checks that the decision is a yes for exactly the reasons that are one.
func reason(pep *apptest.Client, question JSON) string {
	answer := pep.At("/access/v1").Post("/evaluation", question).Want(http.StatusOK)
	why := answer.Text("context.reason")
	answer.Has(JSON{"decision": why == "role" || why == "grant" || why == "allow_rule"})
	return why
}

func TestTheDefaultIsNoAndARoleAGrantOrAnAllowRuleSaysYes(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	pep := owner.NewKey("policies:evaluate")
	member := owner.NewMember("member")
	key := owner.NewKey("projects:read")
	agent := owner.NewAgent("print")
	theirs := owner.Create("/projects", JSON{"name": "A", "team_ids": []string{member.ID}})
	other := owner.Create("/projects", JSON{"name": "B"})
	owner.Enact(rule("allow", "subject.properties.team == 'docs'", "*"))
	user := of("user", strings.ToUpper(member.ID))
	stranger := JSON{"type": "user", "id": "ana", "properties": JSON{"team": "docs", "role": "owner"}}

	for _, c := range []struct {
		subject  JSON
		action   string
		resource JSON
		want     string
	}{
		{of("user", "ana"), "read", file, "no_grant"}, // its allow rule fails, and so does not match
		{stranger, "read", file, "allow_rule"},
		{stranger, "document.print", file, "allow_rule"},
		{stranger, "projects:write", file, "no_grant"},
		{stranger, "project.kill", of("project", theirs), "no_grant"},
		{user, "read", file, "no_grant"},
		{user, "projects:write", file, "role"},
		{user, "api_keys:write", file, "no_grant"},
		{user, "project.kill", of("project", theirs), "role"},
		{user, "project.kill", of("project", other), "resource_not_found"},
		{user, "project.kill", of("project", uuid.NewString()), "resource_not_found"},
		{of("api_key", key.ID), "projects:read", of("project", other), "grant"},
		{of("agent", agent.ID), "print", file, "grant"},
		{of("agent", agent.ID), "tool.pay", file, "grant"},
		{JSON{"type": "agent", "id": agent.ID, "properties": JSON{"team": "docs"}}, "tool.shell", file, "no_grant"},
	} {
		assert.Equal(t, c.want, reason(pep, asking(c.subject, c.action, c.resource)), "%v", c)
	}
}

func TestADocumentHasItsSayInWhoChangesIt(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	editor := owner.NewMember("member")
	reader := owner.NewMember("member")
	admin := owner.NewMember("admin")
	document := of("document", owner.Create("/documents", JSON{"title": "Plan", "editors": []string{editor.ID}}))
	for action, want := range map[string][]string{
		"documents:read":   {"role", "role", "role"},
		"documents:write":  {"role", "denied_by_resource", "role"},
		"document.updated": {"role", "denied_by_resource", "role"}, // an admin may say who has access
		"document.publish": {"role", "denied_by_resource", "denied_by_resource"},
		"document.deleted": {"role", "denied_by_resource", "denied_by_resource"},
	} {
		for i, subject := range []*apptest.Client{editor, reader, admin} {
			assert.Equal(t, want[i], reason(owner, asking(of("user", subject.ID), action, document)), "%s by subject %d", action,
				i)
		}
	}
}

func TestAnInactiveSubjectARestrictingRuleOrAPauseOverridesAYesOnAnyServer(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.Owner
	pep := owner.NewKey("policies:evaluate").On(s.Replica())
	member := owner.NewMember("member")
	key := owner.NewKey()
	agent := owner.NewAgent()
	owner.Enact(rule("allow", "", "*"))
	overrides := func(question JSON, change func() *apptest.Response, want string) {
		t.Helper()
		assert.Equal(t, "allow_rule", reason(pep, question))
		assert.Less(t, change().Status, 300)
		assert.Equal(t, want, reason(pep, question))
	}
	overrides(asking(of("user", member.ID), "read", file),
		func() *apptest.Response { return owner.Move("/platform/users/"+member.ID, "disabled") }, "subject_inactive")
	overrides(asking(of("api_key", key.ID), "read", file), func() *apptest.Response {
		return owner.Delete("/api-keys/" + key.ID)
	}, "subject_inactive")
	overrides(asking(of("agent", agent.ID), "print", file),
		func() *apptest.Response {
			return owner.Patch("/agents/"+agent.ID, JSON{"permissions": JSON{"denied": []string{"print"}}})
		}, "denied_to_agent")
	overrides(asking(of("agent", agent.ID), "read", file),
		func() *apptest.Response { return owner.Move("/agents/"+agent.ID, "suspended") }, "subject_inactive")

	ana, workspace := of("user", "ana"), owner.Create("/workspaces", JSON{"name": "Paused"})
	restore := asking(ana, "restore.execute", file)
	restore["context"] = JSON{"workspace_id": workspace}
	overrides(restore, func() *apptest.Response {
		return owner.Post("/platform/control-activations",
			JSON{
				"control_key": "restore.execute", "scope_type": "workspace", "workspace_id": workspace, "reason_text": "Unsafe",
			})
	}, "control_paused")
	assert.Equal(t, "allow_rule", reason(pep, asking(ana, "restore.execute", file)))
	restore["context"] = JSON{"workspace_id": "paused"}
	assert.Equal(t, "workspace_not_found", reason(pep, restore))

	id := owner.Enact(rule("deny", "", "burn"), rule("require_approval", "", "burn", "sell"))
	pep.At("").Post("/access/v1/evaluation?record=true", asking(ana, "burn", file)).
		Has(JSON{"decision": false, "context.reason": "policy_denied", "context.policy_id": id, "context.rule": "deny"})
	owner.LastEntry("event_type=permission_check").Has(JSON{
		"success": false, "extra_data.action": "burn", "extra_data.context.rule": "deny",
	})
	assert.Equal(t, "approval_required", reason(pep, asking(ana, "sell", file)))
	owner.Get("/approvals?state=pending").Has(JSON{"items.#": 0})
}

func TestWhatIsStoredWinsOverWhatIsSentButOnlyInOnesOwnOrganization(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner, stranger := s.Owner, s.NewOrganization()
	member := owner.NewMember("member")
	project := owner.Create("/projects", JSON{"name": "Stored"})
	question := asking(
		JSON{"type": "user", "id": member.ID, "properties": JSON{"role": "owner", "shift": "night"}}, "export",
		JSON{"type": "project", "id": project, "properties": JSON{"name": "Sent"}})
	for _, c := range []*apptest.Client{owner, stranger} {
		c.Enact(
			rule("allow", "subject.properties.role == 'member' && subject.properties.shift == 'night' && "+
				"resource.properties.name == 'Stored'", "export"))
	}
	assert.Equal(t, "allow_rule", reason(owner, question))
	assert.Equal(t, "no_grant", reason(stranger, question))

	for _, kind := range s.App.Gate.Kinds() {
		if kind.ReadPermission.Grantable() {
			assert.Equal(t, "resource_not_found",
				reason(owner, asking(of("user", owner.ID), "projects:read", of(kind.Type, uuid.NewString()))), kind.Type)
		}
	}
}

func TestABatchHasDefaultsAndThreeSemantics(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	owner.Enact(rule("allow", "resource.id != '2' && context.zone == 'a'", "read"))
	pep := owner.At("/access/v1")
	batch := JSON{"subject": of("user", "ana"), "action": JSON{
		"name": "read",
	}, "context": JSON{"zone": "a"}, "evaluations": []JSON{
		{"resource": of("file", "1")}, {"resource": of("file", "2")}, {"resource": of("file", "3")},
		{"resource": file, "context": JSON{}}, {},
	}}
	pep.Post("/evaluations", batch).Has(JSON{
		"evaluations.#.decision":        []bool{true, false, true, false, false},
		"evaluations.4.context.failure": "evaluations[4].resource is required.",
	})
	for semantic, want := range map[string][]bool{"deny_on_first_deny": {true, false}, "permit_on_first_permit": {true}} {
		batch["options"] = JSON{"evaluations_semantic": semantic, "unknown": 1}
		pep.Post("/evaluations", batch).Has(JSON{"evaluations.#.decision": want})
	}
	batch["evaluations"], batch["resource"] = []JSON{}, file
	pep.Post("/evaluations", batch).Has(JSON{"decision": true})
	batch["options"] = JSON{"evaluations_semantic": "some"}
	pep.Post("/evaluations", batch).Refused(http.StatusBadRequest, "malformed_request")
}

func TestAMalformedQuestionIs400AndUnknownFieldsAreIgnored(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	pep := s.Owner.At("/access/v1")
	const rest = `"action": {"name": "read"}, "resource": {"type": "file", "id": "1", "colour": "red"}, "later": 1}`
	const sound = `{"subject": {"type": "user", "id": "ana"}, ` + rest
	answer := pep.With("X-Request-ID", "mine").With("Content-Type", "application/json; charset=utf-8").
		Post("/evaluation?x=1", "\ufeff"+sound)
	assert.Equal(t, "mine", answer.Want(http.StatusOK).Header.Get("X-Request-ID"))

	for _, body := range []string{
		"", "[]", "{", "{" + rest, `{"subject": "ana", ` + rest, `{"subject": {"type": "user"}, ` + rest,
		`{"subject": {"type": "user", "id": 1}, ` + rest,
		`{"subject": {"type": "user", "id": "a", "properties": []}, ` + rest,
		`{"subject": {"type": "user", "id": "\u0000"}, ` + rest,
		`{"subject": {"type": "user", "id": "` + strings.Repeat("a", 1001) + `"}, ` + rest,
		`{"deep": ` + strings.Repeat("[", 70) + strings.Repeat("]", 70) + "," + sound[1:],
	} {
		pep.Post("/evaluation", body).Refused(http.StatusBadRequest, "malformed_request")
	}
	for _, contentType := range []string{
		"text/plain", "application/x-www-form-urlencoded", "application/json; charset=ebcdic",
	} {
		pep.With("Content-Type", contentType).Post("/evaluation", sound).Refused(http.StatusBadRequest, "malformed_request")
	}
	s.Anonymous().At("").Get("/.well-known/authzen-configuration").Has(JSON{
		"policy_decision_point":       "https://cc.example.com",
		"access_evaluations_endpoint": "https://cc.example.com/access/v1/evaluations",
	})
}

func TestAToolIsGrantedOnlyWhereTheGateWouldLetItPass(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.NewOrganization()
	agent, muted := owner.NewAgent(), owner.NewAgent()
	owner.Patch("/agents/"+muted.ID, JSON{"permissions": JSON{"denied": []string{"agents:call"}}}).Want(http.StatusOK)
	paying := func(subject, resource *apptest.Client) string {
		return reason(owner, asking(of("agent", subject.ID), "tool.pay", of("agent", resource.ID)))
	}
	assert.Equal(t, "grant", paying(agent, agent))
	assert.Equal(t, "denied_to_agent", paying(muted, muted))
	assert.Equal(t, "denied_by_resource", paying(agent, muted))
	s.Suspend(owner)
	assert.Equal(t, "organization_suspended", paying(agent, agent))
}

func TestAUnitsAllowRuleEndsForSomeoneWhoHasLeftAndForTheirKeys(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	admin := owner.NewMember("admin")
	key := admin.NewKey("projects:read")
	unit := enactForUnitOf(owner, admin, rule("allow", "", "invoice.pay"))
	expect := func(want string) {
		assert.Equal(t, want, reason(owner, asking(of("user", admin.ID), "invoice.pay", of("unit", unit))))
		assert.Equal(t, want, reason(owner, asking(of("user", admin.ID), "invoice.pay", file)))
		assert.Equal(t, want, reason(owner, asking(of("api_key", key.ID), "invoice.pay", file)))
	}
	for _, c := range [][2]string{{"inactive", "no_grant"}, {"active", "allow_rule"}} {
		owner.Patch("/people/"+admin.ID, JSON{"employment_status": c[0]}).Want(http.StatusOK)
		expect(c[1])
	}
	owner.Delete("/memberships/" + admin.MembershipID).Want(http.StatusNoContent)
	expect("no_grant")
}

func TestABatchsItemsShareItsDefaultsAndNothingElse(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	pep := owner.NewKey("*").At("/access/v1")
	project := owner.Create("/projects", JSON{"name": "Apollo"})
	owner.Enact(rule("allow", "context.shift == 'day' && !has(context.workspace_id)", "read"))

	// A stored resource adds its place to the context, for its own item alone.
	batch := asking(of("user", "ana"), "read", file)
	batch["context"] = JSON{"shift": "day"}
	batch["evaluations"] = []JSON{{}, {"resource": of("project", project)}, {}}
	pep.Post("/evaluations", batch).Want(http.StatusOK).Has(JSON{"evaluations.#.decision": []bool{true, false, true}})

	batch["evaluations"] = make([]JSON, 100_000)
	pep.Post("/evaluations", batch).Want(http.StatusBadRequest).Has(JSON{
		"errors.0.message": "must have at most 500 items",
	})
}

func TestAnyRequestIDIsEchoed(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner.At("")
	for _, id := range []string{"plain", strings.Repeat("x", 1000), "größe"} {
		for _, body := range []any{asking(of("user", "ana"), "can_read", of("document", "1")), "{"} {
			assert.Equal(t, id, owner.With("X-Request-ID", id).Post("/access/v1/evaluation", body).Header.Get("X-Request-ID"))
		}
	}
}
