package controls_test

import (
	"maps"
	"net/http"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/platform/config"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

const (
	activations = "/platform/control-activations"
	restore     = "restore.execute"
	decision    = "/controls/" + restore + "/decision"
)

func withExampleCatalog(f *config.Flags) { f.ControlsFile = "../../configs/controls.yaml" }

// pause is the body that pauses restores in a workspace, or everywhere if that is "".
func pause(workspace string, fields ...JSON) JSON {
	body := JSON{"control_key": restore, "scope_type": "global", "reason_text": "Backups are corrupt"}
	if workspace != "" {
		body["scope_type"], body["workspace_id"] = "workspace", workspace
	}
	for _, more := range fields {
		maps.Copy(body, more)
	}
	return body
}

func defaultWorkspace(c *apptest.Client) string {
	return c.Get("/workspaces?slug=default").Text("items.0.id")
}

func start(c *apptest.Client) *apptest.Response {
	return c.Post("/operation-runs", JSON{"type": restore})
}

func TestAControlIsEnabledUntilItIsPausedAndAgainOnceResumed(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	member := s.NewOrganization()
	enabled := JSON{"@this": JSON{
		"control_key": restore, "effective_state": "enabled", "matched_scope_type": "none",
		"workspace_id": nil, "reason_text": nil, "expires_at": nil, "source_activation_id": nil,
	}}
	member.Get(decision).Want(http.StatusOK).Has(enabled)

	id := s.Owner.Post(activations, pause("")).Want(http.StatusCreated).Has(JSON{
		"organization_id": nil, "workspace_id": nil, "created_by": s.Owner.ID, "updated_by": nil, "owner": s.Owner.ID,
	}).Text("id")
	member.Get(decision).Has(JSON{
		"effective_state": "paused", "matched_scope_type": "global", "reason_text": "Backups are corrupt", "source_activation_id": id,
	})
	member.Get("/controls").Has(JSON{
		"items.#.key":             []string{restore, "findings.lifecycle.backfill"},
		"items.#.effective_state": []string{"paused", "enabled"},
	})

	s.Owner.Delete(activations + "/" + id).Want(http.StatusNoContent)
	member.Get(decision).Has(enabled)
	s.Owner.Delete(activations + "/" + id).Want(http.StatusNotFound)
}

func TestGlobalWinsOverWorkspace(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner, neighbour := s.NewOrganization(), s.NewOrganization()
	workspace := owner.Create("/workspaces", JSON{"name": "Europe"})
	tenant := owner.Create("/tenants", JSON{"name": "Acme", "external_id": "acme", "workspace_id": workspace})
	matches := func(scope string, workspace, source any) {
		t.Helper()
		want := JSON{"matched_scope_type": scope, "workspace_id": workspace, "source_activation_id": source}
		owner.Get(decision + "?tenant_id=" + tenant).Has(want)
		owner.Post("/restore-runs", JSON{"tenant_id": tenant, "source": "x"}).Has(JSON{"control.source_activation_id": source})
	}

	local := s.Owner.Create(activations, pause(workspace))
	matches("workspace", workspace, local)
	owner.Get(decision + "?workspace_id=" + workspace).Has(JSON{"effective_state": "paused"})
	for _, elsewhere := range []*apptest.Client{owner, neighbour} {
		elsewhere.Get(decision).Has(JSON{"effective_state": "enabled"})
		start(elsewhere).Want(http.StatusCreated)
	}

	global := s.Owner.Create(activations, pause(""))
	matches("global", nil, global)
	s.Owner.Delete(activations + "/" + local).Want(http.StatusNoContent)
	local = s.Owner.Create(activations, pause(workspace))
	matches("global", nil, global)
	s.Owner.Delete(activations + "/" + global).Want(http.StatusNoContent)
	matches("workspace", workspace, local)
}

func TestAWrongPauseIsRefusedByItsField(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, withExampleCatalog)
	workspace := defaultWorkspace(s.Owner)
	for _, c := range []struct {
		field string
		body  JSON
	}{
		{"reason_text", pause("", JSON{"reason_text": ""})},
		{"reason_text", pause("", JSON{"reason_text": " \t\n\u00a0\u200b"})},
		{"expires_at", pause("", JSON{"expires_at": s.Clock.In(-time.Second)})},
		{"expires_at", pause("", JSON{"expires_at": "2999-01-01T00:00:00"})},
		{"control_key", pause("", JSON{"control_key": "restore.exekute"})},
		{"scope_type", pause(workspace, JSON{"control_key": "mail.bulk"})},
		{"scope_type", pause("", JSON{"scope_type": "tenant"})},
		{"workspace_id", pause("", JSON{"scope_type": "workspace"})},
		{"workspace_id", pause("", JSON{"workspace_id": workspace})},
		{"workspace_id", pause(uuid.NewString())},
		{"workspace_id", pause(uuid.Nil.String())},
	} {
		s.Owner.Post(activations, c.body).Invalid(c.field)
	}
	assert.Zero(t, s.DB.Count(t, "control_activations"))

	path := activations + "/" + s.Owner.Create(activations, pause("", JSON{"expires_at": "9999-12-31T23:59:59Z"}))
	s.Owner.Patch(path, JSON{"reason_text": " "}).Invalid("reason_text")
	s.Owner.Patch(path, JSON{"reason_text": nil}).Invalid("reason_text")
	s.Owner.Patch(path, JSON{"expires_at": s.Clock.In(-time.Second)}).Invalid("expires_at")
	s.Owner.Patch(path, JSON{"scope_type": "workspace"}).Invalid("scope_type")
}

func TestOfSimultaneousPausesOfOneScopeOneSucceeds(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	operators := []*apptest.Client{s.Owner, s.Replica().Owner}
	for _, workspace := range []string{"", defaultWorkspace(s.NewOrganization())} {
		// The second round has an expired row to clear away first.
		for range 2 {
			body := pause(workspace, JSON{"expires_at": s.Clock.In(time.Minute)})
			answers := apptest.Together(12, func(i int) *apptest.Response { return operators[i%2].Post(activations, body) })
			assert.Equal(t, map[int]int{http.StatusCreated: 1, http.StatusConflict: 11}, apptest.Statuses(answers))
			s.Owner.Post(activations, body).Refused(http.StatusConflict, "already_exists")
			s.Clock.Advance(time.Minute)
		}
	}
	assert.Equal(t, 4, s.DB.Count(t, "audit_entries WHERE event_name = 'control.pause'"))
	assert.Equal(t, 2, s.DB.Count(t, "audit_entries WHERE event_name = 'control.expire'"))
}

func TestAPauseIsAuditedWhereItApplies(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.NewOrganization()
	workspace := defaultWorkspace(owner)
	for _, scope := range []string{"", workspace} {
		path := activations + "/" + s.Owner.Create(activations, pause(scope))
		s.Owner.Patch(path, JSON{"reason_text": "Still corrupt"}).Want(http.StatusOK)
		s.Owner.Get(path + "/history").Has(JSON{
			"items.#.event_name":          []string{"control.pause", "control.update"},
			"items.1.changes.reason_text": JSON{"old": "Backups are corrupt", "new": "Still corrupt"},
		})
		s.Owner.Delete(path).Want(http.StatusNoContent)
	}
	const about = "/audit?entity_type=control_activation"
	names := []string{"control.resume", "control.update", "control.pause"}
	s.Owner.Get("/platform" + about).Has(JSON{"items.#.event_name": names, "items.0.organization_id": nil, "items.0.workspace_id": nil})
	owner.Get(about).Has(JSON{
		"items.#.event_name": names, "items.0.organization_id": owner.OrganizationID(), "items.0.workspace_id": workspace,
		"items.0.actor_id": s.Owner.ID, "items.0.extra_data.control_key": restore,
	})
	s.Owner.Get(about).Has(JSON{"items.#": 0})
	owner.Post("/audit", JSON{"event_name": "control.resume"}).Invalid("event_name")
}

func TestTheLastEditorOwnsAPause(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	second := s.Owner.NewMember("member")
	s.Owner.Patch("/platform/users/"+second.ID, JSON{"is_superuser": true}).Want(http.StatusOK)
	path := activations + "/" + s.Owner.Create(activations, pause("", JSON{"expires_at": s.Clock.In(time.Hour)}))

	second.Patch(path, JSON{"reason_text": "Backups are corrupt"}).Has(JSON{"version": 1, "owner": s.Owner.ID, "updated_by": nil})
	owned := JSON{"version": 2, "owner": second.ID, "updated_by": second.ID, "created_by": s.Owner.ID, "expires_at": nil}
	second.Patch(path, JSON{"expires_at": nil}).Has(owned)
	s.Owner.Get(path).Has(owned)
	s.Owner.With("If-Match", `"1"`).Delete(path).Refused(http.StatusPreconditionFailed, "version_conflict")
}

func TestOperatorsFindAndPauseAnyWorkspaceEvenOfASuspendedOrganization(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.NewOrganization()
	organization, workspace := owner.OrganizationID(), owner.Create("/workspaces", JSON{"name": "Süd"})
	s.Suspend(owner)
	assert.Len(t, s.Owner.All("/platform/workspaces?limit=2", "id"), 3)
	s.Owner.Get("/platform/workspaces?q=sud").Has(JSON{
		"items.#.id": []string{workspace}, "items.0.organization_id": organization, "items.0.organization_suspended": true,
	})

	once := s.Owner.With("Idempotency-Key", "pause-south")
	id := once.Create(activations, pause(workspace))
	assert.Equal(t, id, once.Create(activations, pause(workspace)))
	global := s.Owner.Create(activations, pause(""))
	assert.Equal(t, []string{global, id}, s.Owner.All(activations+"?limit=1", "id"))
	assert.Equal(t, []string{id}, s.Owner.All(activations+"?organization_id="+organization, "id"))
	assert.Equal(t, []string{global}, s.Owner.All(activations+"?scope_type=global&control_key="+restore, "id"))
}

func TestACallerWithoutAccessLearnsNothingAboutAPause(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner, outsider := s.NewOrganization(), s.NewOrganization()
	workspace := owner.Create("/workspaces", JSON{"name": "Europe"})
	tenant := owner.Create("/tenants", JSON{"name": "Acme", "external_id": "acme", "workspace_id": workspace})
	limited := owner.NewKeyWith(JSON{"scopes": []string{"*"}, "workspace_ids": []string{defaultWorkspace(owner)}})
	unentitled := owner.NewKey("projects:read")
	tries := func(c *apptest.Client, workspace, tenant string) (answers []string) {
		c = c.With("X-Request-ID", "same")
		for _, answer := range []*apptest.Response{
			c.Get(decision + "?workspace_id=" + workspace), c.Get(decision + "?tenant_id=" + tenant), c.Get("/controls?tenant_id=" + tenant),
			c.At(flags).Post("/"+restore, JSON{"context": JSON{"workspace_id": workspace}}),
			c.At(flags).Post("", JSON{"context": JSON{"tenant_id": tenant}}),
			c.Post("/operation-runs", JSON{"type": restore, "workspace_id": workspace}),
			c.Post("/restore-runs", JSON{"tenant_id": tenant, "source": "nightly"}),
		} {
			assert.GreaterOrEqual(t, answer.Status, http.StatusBadRequest, answer.Body)
			answers = append(answers, answer.Body)
		}
		return answers
	}
	imaginary, forbidden := tries(outsider, uuid.NewString(), uuid.NewString()), tries(unentitled, workspace, tenant)

	for _, scope := range []string{workspace, ""} {
		s.Owner.Create(activations, pause(scope))
		// The owner's check comes first, so that the others meet a server that remembers the answer.
		owner.Get(decision + "?tenant_id=" + tenant).Has(JSON{"effective_state": "paused"})
		assert.Equal(t, imaginary, tries(outsider, workspace, tenant))
		assert.Equal(t, imaginary, tries(limited, workspace, tenant))
		assert.Equal(t, forbidden, tries(unentitled, workspace, tenant))
	}
	assert.Zero(t, s.DB.Count(t, "audit_entries WHERE event_name = 'control.blocked'"))
}

func TestACheckForgetsATargetThatIsGoneOrOutOfSight(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	member := s.Owner.NewMember("member").On(s.Replica())
	workspace := s.Owner.Create("/workspaces", JSON{"name": "Europe"})
	tenant := s.Owner.Create("/tenants", JSON{"name": "Acme", "external_id": "acme"})

	member.Get(decision + "?tenant_id=" + tenant).Want(http.StatusOK)
	member.Get(decision + "?tenant_id=" + tenant + "&workspace_id=" + workspace).Invalid("tenant_id")
	s.Owner.Delete("/tenants/" + tenant).Want(http.StatusNoContent)
	member.Get(decision+"?tenant_id="+tenant).Refused(http.StatusNotFound, "not_found")

	member.Get(decision).Want(http.StatusOK)
	member.Get(decision + "?workspace_id=" + uuid.Nil.String()).Want(http.StatusNotFound)
	member.Get("/controls/nothing/decision").Want(http.StatusNotFound)
	s.Owner.Patch("/memberships/"+member.MembershipID, JSON{"workspace_ids": []string{workspace}}).Want(http.StatusOK)
	member.Get(decision).Invalid("workspace_id")
}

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
		owner.Post(first+"/transitions", deploy).Refused(http.StatusLocked, "control_paused").Has(JSON{"control.source_activation_id": id})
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

func TestWithTheDatabaseDownACheckAnswers503(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	key := s.Owner.NewKey("*")
	key.Get(decision).Want(http.StatusOK)
	key.At(flags).Post("/"+restore, JSON{}).Want(http.StatusOK)

	plugIn := s.DB.Unplug(t)
	for _, caller := range []*apptest.Client{key, s.Owner} {
		caller.Get(decision).Refused(http.StatusServiceUnavailable, "unavailable")
		caller.Get("/controls").Want(http.StatusServiceUnavailable)
		caller.At(flags).Post("/"+restore, JSON{}).Want(http.StatusServiceUnavailable).Has(JSON{"errorCode": "GENERAL"})
		caller.At(flags).Post("", JSON{}).Want(http.StatusServiceUnavailable)
	}
	plugIn()
	eventually(t, "checks work again", func() bool { return key.Get(decision).Status == http.StatusOK })
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	require.Eventually(t, holds, 30*time.Second, 5*time.Millisecond, what)
}
