package controls_test

import (
	"net/http"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

func TestAControlIsEnabledUntilItIsPausedAndAgainOnceResumed(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	member := s.NewOrganization()
	enabled := JSON{"@this": JSON{
		"control_key": restore, "effective_state": "enabled", "matched_scope_type": "none", "paused_by": nil,
		"workspace_id": nil, "reason_text": nil, "expires_at": nil, "source_activation_id": nil,
	}}
	member.Get(decision).Want(http.StatusOK).Has(enabled)

	id := s.Owner.Post(activations, pause("")).Want(http.StatusCreated).Has(JSON{
		"organization_id": nil, "workspace_id": nil, "created_by": s.Owner.ID, "updated_by": nil, "owner": s.Owner.ID,
	}).Text("id")
	member.Get(decision).Has(JSON{
		"effective_state": "paused", "matched_scope_type": "global", "reason_text": "Backups are corrupt",
		"source_activation_id": id,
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
		owner.Post("/restore-runs", JSON{"tenant_id": tenant, "source": "x"}).Has(JSON{
			"control.source_activation_id": source,
		})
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
			c.Get(decision + "?workspace_id=" + workspace), c.Get(decision + "?tenant_id=" + tenant),
			c.Get("/controls?tenant_id=" + tenant),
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
	imaginary := tries(outsider, uuid.NewString(), uuid.NewString())
	forbidden := tries(unentitled, workspace, tenant)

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
