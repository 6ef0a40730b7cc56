package audit_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

func TestEachFilterPicksItsEntries(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	workspace := owner.Create("/workspaces", JSON{"name": "Europe"})
	tenant := owner.Create("/tenants", JSON{"name": "Contoso", "external_id": "c", "workspace_id": workspace})
	project := owner.Create("/projects", JSON{"name": "Billing"})
	key := owner.NewKey("audit:write")
	post := func(c *apptest.Client, fields JSON) string {
		if fields["event_name"] == nil {
			fields["event_name"] = "billing.charged"
		}
		return c.Create("/audit", fields)
	}
	post(owner, JSON{})
	byKey := post(key, JSON{})
	ofTenant := post(owner, JSON{"tenant_id": tenant})
	for filter, want := range map[string]string{
		"event_type=service_call":                              post(owner, JSON{"event_type": "service_call"}),
		"event_name=billing.refund":                            post(owner, JSON{"event_name": "billing.refund"}),
		"entity_type=invoice":                                  post(owner, JSON{"entity_type": "invoice"}),
		"entity_id=A%2F1":                                      post(owner, JSON{"entity_id": "A/1"}),
		"success=false":                                        post(owner, JSON{"success": false}),
		"request_id=request-7":                                 post(owner.With("X-Request-ID", "request-7"), JSON{}),
		"correlation_id=order-7":                               post(owner.With("X-Correlation-ID", "order-7"), JSON{}),
		"actor_type=api_key":                                   byKey,
		"actor_id=" + key.ID:                                   byKey,
		"event_name=billing.charged&tenant_id=" + tenant:       ofTenant,
		"event_name=billing.charged&workspace_id=" + workspace: ofTenant,
		"event_name=billing.charged&project_id=" + project:     post(owner, JSON{"project_id": project}),
	} {
		assert.Equal(t, []string{want}, owner.All("/audit?"+filter, "id"), filter)
	}
	assert.Equal(t, []string{"project.created"}, owner.All("/audit?entity_id="+strings.ToUpper(project), "event_name"))
	owner.Get("/audit?event_type=anything").Invalid("event_type")
	owner.Get("/audit?cursor=anything").Invalid("cursor")
	owner.Get("/audit/"+uuid.NewString()).Refused(http.StatusNotFound, "not_found")
}

func TestSinceIncludesItsInstantAndUntilExcludesIt(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	reported := owner.Post("/audit", []JSON{{"event_name": "step.a"}, {"event_name": "step.b"}, {"event_name": "step.c"}})
	middle := reported.Want(http.StatusCreated).Get("1.occurred_at").Time()
	names := func(bound string, at time.Time) []string {
		return owner.All("/audit?event_type=service_event&limit=1&"+bound+"="+url.QueryEscape(at.Format(time.RFC3339Nano)),
			"event_name")
	}
	assert.Equal(t, []string{"step.c", "step.b"}, names("since", middle))
	assert.Equal(t, []string{"step.c"}, names("since", middle.Add(time.Microsecond)))
	assert.Equal(t, []string{"step.a"}, names("until", middle.In(time.FixedZone("", 5*3600+1800))))
	assert.Len(t, names("since", time.Date(1900, 1, 1, 0, 0, 0, 0, time.UTC)), 3)
	assert.Len(t, names("until", time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)), 3)
	owner.Get("/audit?since=2030-01-01T00:00:00").Invalid("since")
}

func TestAnEntryIsSeenByThoseWhoSeeItsPlace(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	member := owner.NewMember("member")
	europe := owner.Create("/workspaces", JSON{"name": "Europe"})
	limited := owner.NewKeyWith(JSON{"scopes": []string{"audit:read"}, "workspace_ids": []string{europe}})
	theirs := owner.Create("/projects", JSON{"name": "Theirs", "team_ids": []string{member.ID}})
	european := owner.Create("/projects", JSON{"name": "European", "workspace_id": europe})

	const created = "/audit?event_name=project.created"
	assert.Equal(t, []string{european, theirs}, owner.All(created, "entity_id"))
	assert.Equal(t, []string{theirs}, member.All(created, "entity_id"))
	assert.Equal(t, []string{european}, limited.All(created, "entity_id"))
	member.Get("/audit/"+owner.LastEntry("entity_id="+european).Text("id")).Refused(http.StatusNotFound, "not_found")

	// What only admins can read stays theirs in the trail too.
	for _, kind := range []string{"api_key", "invitation"} {
		assert.NotEmpty(t, owner.All("/audit?entity_type="+kind, "id"))
		assert.Empty(t, member.All("/audit?entity_type="+kind, "id"))
	}
}

func TestAServiceReportsSinglyOrInBatches(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	key := owner.NewKey("audit:write")
	one := key.Post("/audit", `{"event_name": "billing.charged", "occurred_at": "2020-01-01T01:00:00+01:00",
		"changes": {"cents": {"old": null, "new": 12345678901234567890}}, "extra_data": {"rate": 1.10}}`).
		Want(http.StatusCreated)
	one.Has(JSON{"event_type": "service_event", "success": true, "actor_type": "api_key", "actor_id": key.ID,
		"extra_data.reported_at": "2020-01-01T00:00:00Z"})
	assert.WithinDuration(t, time.Now(), one.Get("occurred_at").Time(), time.Minute)
	stored := owner.Get("/audit/" + one.Text("id")).Want(http.StatusOK)
	assert.Equal(t, one.Body, stored.Body)
	assert.Equal(t, []string{"12345678901234567890", "1.10"}, []string{
		stored.Get("changes.cents.new").Raw, stored.Get("extra_data.rate").Raw,
	})

	key.Post("/audit", []JSON{{"event_name": "batch.a"}, {"event_name": "batch.b"}}).Want(http.StatusCreated).
		Has(JSON{"#.event_name": []string{"batch.a", "batch.b"}})
	key.Post("/audit", []JSON{{"event_name": "batch.c"}, {"event_name": "batch.d", "project_id": uuid.NewString()}}).
		Invalid("[1].project_id")
	assert.Empty(t, owner.All("/audit?event_name=batch.c", "id"), "a batch is taken whole or not at all")

	tooMany := make([]JSON, 501)
	for i := range tooMany {
		tooMany[i] = JSON{"event_name": "batch.e"}
	}
	for _, body := range []any{[]JSON{}, tooMany} {
		key.Post("/audit", body).Refused(http.StatusUnprocessableEntity, "validation_failed")
	}
}

func TestAReportCannotPassAsTheServersOwn(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.NewOrganization()
	project := owner.Create("/projects", JSON{"name": "Billing"})

	names := []string{
		"project.kill", "Project.Kill", "permission.denied", "audit.sealed_late", "job.failed", "request.throttled",
	}
	for _, name := range append(names, s.Owner.All("/platform/audit", "event_name")...) {
		owner.Post("/audit", JSON{"event_name": name}).Invalid("event_name")
	}
	for field, value := range (JSON{
		"event_type": "transition_success", "actor_id": s.Owner.ID, "actor_type": "system", "entity_version": 2,
	}) {
		owner.Post("/audit", JSON{"event_name": "billing.charged", field: value}).Invalid(field)
	}

	owner.Create("/audit", JSON{
		"event_name": "billing.renamed", "entity_type": "project", "entity_id": project,
		"changes": JSON{"name": JSON{"old": "a", "new": "b"}},
	})
	assert.Len(t, owner.All("/audit?entity_id="+project, "id"), 2)
	assert.Equal(t, []string{"project.created"}, owner.All("/projects/"+project+"/history", "event_name"))
	owner.Get("/projects/" + project + "/versions/1").Has(JSON{"name": "Billing"})
}

func TestThePlatformsTrailHoldsOnlyWhatIsInNoOrganization(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Anonymous().Post("/auth/login", JSON{"email": apptest.AdminEmail, "password": "not the password"}).
		Want(http.StatusUnauthorized)
	inside := s.Owner.Create("/audit", JSON{"event_name": "billing.charged"})

	failed := s.Owner.Get("/platform/audit?event_type=auth_failed").Has(JSON{
		"items.#": 1, "items.0.organization_id": nil, "items.0.success": false,
	})
	assert.NotContains(t, failed.Body, "not the password")
	s.Owner.Get("/platform/audit/" + failed.Text("items.0.id")).Want(http.StatusOK)
	s.Owner.Get("/audit/" + failed.Text("items.0.id")).Want(http.StatusNotFound)
	s.Owner.Get("/platform/audit/" + inside).Want(http.StatusNotFound)
	assert.Empty(t, strings.Join(s.Owner.All("/platform/audit", "organization_id"), ""))
}
