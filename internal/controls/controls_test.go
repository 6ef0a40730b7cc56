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
	s.Owner.Get("/platform" + about).Has(JSON{
		"items.#.event_name": names, "items.0.organization_id": nil, "items.0.workspace_id": nil,
	})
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

	second.Patch(path, JSON{"reason_text": "Backups are corrupt"}).Has(JSON{
		"version": 1, "owner": s.Owner.ID, "updated_by": nil,
	})
	owned := JSON{"version": 2, "owner": second.ID, "updated_by": second.ID, "created_by": s.Owner.ID, "expires_at": nil}
	second.Patch(path, JSON{"expires_at": nil}).Has(owned)
	s.Owner.Get(path).Has(owned)
	s.Owner.With("If-Match", `"1"`).Delete(path).Refused(http.StatusPreconditionFailed, "version_conflict")
}

func TestOperatorsFindAndPauseAnyWorkspaceEvenOfASuspendedOrganization(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.NewOrganization()
	organization := owner.OrganizationID()
	workspace := owner.Create("/workspaces", JSON{"name": "Süd"})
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

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	require.Eventually(t, holds, 30*time.Second, 5*time.Millisecond, what)
}
