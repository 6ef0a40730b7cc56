package operations_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

const (
	restore  = "restore.execute"
	backfill = "findings.lifecycle.backfill"
)

// pause pauses a control in a workspace, or everywhere if that is "".
func pause(s *apptest.Server, control, workspace string) string {
	body := JSON{"control_key": control, "scope_type": "global", "reason_text": "Under repair"}
	if workspace != "" {
		body["scope_type"], body["workspace_id"] = "workspace", workspace
	}
	return s.Owner.Create("/platform/control-activations", body)
}

func newWorkspace(owner *apptest.Client, name string, tenants int) (workspace string, ids []string) {
	workspace = owner.Create("/workspaces", JSON{"name": name})
	for i := range tenants {
		ids = append(ids, owner.Create("/tenants", JSON{
			"workspace_id": workspace, "name": "Tenant", "external_id": fmt.Sprint(i),
		}))
	}
	return workspace, ids
}

func complete(c *apptest.Client, run string, outcome any) *apptest.Response {
	return c.Post("/operation-runs/"+run+"/transitions", JSON{"to": "completed", "input": JSON{"outcome": outcome}})
}

func TestARunIsQueuedStartedAndCompletedWithAnOutcome(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	member := owner.NewMember("member")
	workspace, tenants := newWorkspace(owner, "Europe", 1)
	id := member.Post("/operation-runs", JSON{"type": "sync", "tenant_id": tenants[0], "context": JSON{"full": true}}).
		Want(http.StatusCreated).Has(JSON{
		"state": "queued", "allowed_transitions": []string{"running", "completed"}, "workspace_id": workspace,
		"outcome": nil, "started_at": nil, "created_by": member.ID, "context": JSON{"full": true},
	}).Text("id")
	path := "/operation-runs/" + id

	started := member.Move(path, "running").Want(http.StatusOK).Text("state_changed_at")
	member.Patch(path, JSON{"context": JSON{"done": 3}}).Want(http.StatusOK)
	member.Patch(path, JSON{"type": restore}).Invalid("type")
	for _, wrong := range []any{nil, "fine", 1} {
		refused := complete(member, id, wrong).Refused(http.StatusUnprocessableEntity, "requirements_missing").Has(JSON{
			"missing": []string{"outcome"},
		})
		assert.Contains(t, refused.Text("detail"), "partially_succeeded")
	}
	completed := complete(member, id, "partially_succeeded").Want(http.StatusOK).Text("state_changed_at")
	member.Get(path).Has(JSON{
		"outcome": "partially_succeeded", "started_at": started, "completed_at": completed, "context": JSON{"done": 3},
	})
	member.Patch(path, JSON{"context": nil}).Refused(http.StatusConflict, "not_editable")
	complete(member, id, "failed").Refused(http.StatusConflict, "invalid_transition")

	other := member.Create("/operation-runs", JSON{"type": "scan"})
	for filter, want := range map[string]string{
		"type=sync": id, "state=queued": other, "outcome=partially_succeeded": id, "tenant_id=" + tenants[0]: id,
		"workspace_id=" + workspace: id,
	} {
		assert.Equal(t, []string{want}, member.All("/operation-runs?"+filter, "id"), filter)
	}
}

func TestOfWorkersThatClaimOneRunOneGetsIt(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	path := "/operation-runs/" + owner.Create("/operation-runs", JSON{"type": "sync"}) + "/transitions"
	answers := apptest.Together(8, func(int) *apptest.Response {
		return owner.Post(path, JSON{"from": "queued", "to": "running"})
	})
	assert.Equal(t, map[int]int{http.StatusOK: 1, http.StatusConflict: 7}, apptest.Statuses(answers))
}

func TestRunsAreSeenOnlyWithinTheCallersWorkspaces(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	europe, tenants := newWorkspace(owner, "Europe", 1)
	asia, _ := newWorkspace(owner, "Asia", 0)
	made := owner.Post("/restore-runs", JSON{"tenant_id": tenants[0], "source": "nightly"}).Want(http.StatusCreated)
	owner.Post("/operation-runs", JSON{"type": "sync", "tenant_id": tenants[0], "workspace_id": asia}).Invalid("tenant_id")

	for workspace, status := range map[string]int{europe: http.StatusOK, asia: http.StatusNotFound} {
		key := owner.NewKeyWith(JSON{"scopes": []string{"*"}, "workspace_ids": []string{workspace}})
		for collection, id := range map[string]string{
			"/restore-runs": made.Text("id"), "/operation-runs": made.Text("operation_run_id"),
		} {
			key.Get(collection + "/" + id).Want(status)
			assert.Equal(t, workspace == europe, len(key.All(collection, "id")) == 1)
		}
	}
}

func TestARestoreAndItsRunAreMadeTogetherOrNotAtAll(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	workspace, tenants := newWorkspace(s.Owner, "Europe", 1)
	key := s.Owner.NewKey("restore_runs:write")
	body := JSON{"tenant_id": tenants[0], "source": "nightly", "context": JSON{"mode": "full"}}
	key.Post("/restore-runs", JSON{"tenant_id": tenants[0], "source": " "}).Invalid("source")

	made := key.With("Idempotency-Key", "one").Post("/restore-runs", body).Want(http.StatusCreated)
	id, run := made.Text("id"), made.Text("operation_run_id")
	assert.Equal(t, made.Body, key.With("Idempotency-Key", "one").Post("/restore-runs", body).Body)
	s.Owner.Get("/operation-runs/" + run).Has(JSON{
		"type": restore, "state": "queued", "tenant_id": tenants[0], "workspace_id": workspace,
		"context": JSON{"mode": "full"},
	})
	s.Owner.LastEntry("entity_id=" + id).Has(JSON{
		"event_name": "restore_run.created", "side_effects.#.entity_id": []string{run},
	})
	assert.Equal(t, []string{id}, s.Owner.All("/restore-runs?operation_run_id="+run, "id"))

	key.Patch("/restore-runs/"+id, JSON{"context": nil}).Want(http.StatusOK).Has(JSON{"context": JSON{}})
	complete(s.Owner, run, "succeeded").Want(http.StatusOK)
	key.Patch("/restore-runs/"+id, JSON{"context": JSON{"late": true}}).Refused(http.StatusConflict, "not_editable")

	s.Faulty = true
	s.DB.Exec(t, `ALTER TABLE restore_runs ADD CHECK (false) NOT VALID`)
	key.Post("/restore-runs", body).Want(http.StatusInternalServerError)
	assert.Equal(t, 1, s.DB.Count(t, "operation_runs"))
}

func TestABlockedStartLeavesOneAuditEntryAndNothingElse(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.NewOrganization()
	workspace, tenants := newWorkspace(owner, "Europe", 1)
	organization := owner.OrganizationID()
	for _, scope := range [][2]string{{"workspace", workspace}, {"global", ""}} {
		id := pause(s, restore, scope[1])
		for _, try := range []struct {
			path, entityType string
			body             JSON
		}{
			{"/restore-runs", "restore_run", JSON{"tenant_id": tenants[0], "source": "nightly"}},
			{"/operation-runs", "operation_run", JSON{"tenant_id": tenants[0], "type": restore}},
			{"/operation-runs", "operation_run", JSON{"tenant_id": tenants[0], "type": " Restore.Execute "}},
		} {
			entries := s.DB.Count(t, "audit_entries")
			refused := owner.With("Idempotency-Key", "blocked").Post(try.path, try.body).
				Refused(http.StatusLocked, "control_paused").Has(JSON{
				"control.control_key": restore, "control.effective_state": "paused", "control.matched_scope_type": scope[0],
				"control.source_activation_id": id,
			})
			assert.Contains(t, refused.Text("detail"), "Under repair")
			assert.Equal(t, entries+1, s.DB.Count(t, "audit_entries"))
			owner.LastEntry("").Has(JSON{
				"event_name": "control.blocked", "success": false, "failure_reason": "control_paused", "actor_id": owner.ID,
				"organization_id": organization, "workspace_id": workspace, "tenant_id": tenants[0],
				"entity_type": try.entityType, "entity_id": nil, "extra_data.control.source_activation_id": id,
			})
		}
	}
	assert.Zero(t, s.DB.Count(t, "operation_runs")+s.DB.Count(t, "restore_runs")+s.DB.Count(t, "idempotency_records"))
	owner.Post("/operation-runs", JSON{"tenant_id": tenants[0], "type": backfill}).Want(http.StatusCreated)
}

func TestRunsThatExistGoOnDuringAPause(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	first := s.Owner.Create("/operation-runs", JSON{"type": restore})
	second := s.Owner.Create("/operation-runs", JSON{"type": restore})
	pause(s, restore, "")
	s.Owner.Move("/operation-runs/"+first, "running").Want(http.StatusOK)
	s.Owner.Patch("/operation-runs/"+first, JSON{"context": JSON{"done": 1}}).Want(http.StatusOK)
	complete(s.Owner, first, "succeeded").Want(http.StatusOK)
	complete(s.Owner, second, "cancelled").Want(http.StatusOK).Has(JSON{"started_at": nil})
}

func TestAStartForAllTenantsSkipsAndNamesWhatIsPausedOrSuspended(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	first := s.NewOrganization()
	second := s.NewOrganization()
	suspended := s.NewOrganization()
	_, firstTenants := newWorkspace(first, "Open", 2)
	paused, pausedTenants := newWorkspace(first, "Paused", 2)
	elsewhere, secondTenants := newWorkspace(second, "Open", 1)
	newWorkspace(suspended, "Frozen", 1)
	s.Suspend(suspended)
	pause(s, backfill, paused)
	pause(s, restore, elsewhere)

	s.Owner.Post("/platform/operation-runs", JSON{"type": backfill, "context": JSON{"a": strings.Repeat("a", 16<<10)}}).
		Invalid("context")
	operator := s.Owner.With("Idempotency-Key", "all")
	body := JSON{"type": backfill, "context": JSON{"batch": 7}}
	answer := operator.Post("/platform/operation-runs", body).Want(http.StatusCreated).Has(JSON{
		"started":                  3,
		"skipped.#.workspace_name": []string{"Paused", "Default", "Frozen"},
		"skipped.#.code":           []string{"control_paused", "organization_suspended", "organization_suspended"},
		"skipped.0.workspace_id":   paused, "skipped.0.organization_id": first.OrganizationID(),
	})
	assert.Equal(t, answer.Body, operator.Post("/platform/operation-runs", body).Body)

	assert.ElementsMatch(t, firstTenants, first.All("/operation-runs", "tenant_id"))
	assert.ElementsMatch(t, secondTenants, second.All("/operation-runs", "tenant_id"))
	assert.Empty(t, suspended.All("/operation-runs", "id"))
	second.Get("/operation-runs").Has(JSON{"items.0.context": JSON{"batch": 7}, "items.0.created_by": s.Owner.ID})
	second.LastEntry("").Has(JSON{"event_name": "operation_run.created", "tenant_id": secondTenants[0]})
	assert.ElementsMatch(t, pausedTenants,
		first.All("/audit?event_name=control.blocked&success=false&workspace_id="+paused, "tenant_id"))

	summary := s.Owner.Get("/platform/audit?limit=1").Has(JSON{
		"items.0.event_name": "operation_run.started_for_all", "items.0.extra_data.started": 3, "items.0.side_effects.#": 0,
	})
	for _, tenant := range append(firstTenants, pausedTenants...) {
		assert.NotContains(t, answer.Body+summary.Body, tenant)
	}
}

func TestAGlobalPauseBlocksAStartForAllTenantsWithNoOrganization(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	newWorkspace(s.Owner, "Europe", 2)
	id := pause(s, backfill, "")
	s.Owner.Post("/platform/operation-runs", JSON{"type": backfill}).Refused(http.StatusLocked, "control_paused").
		Has(JSON{"control.source_activation_id": id})

	assert.Zero(t, s.DB.Count(t, "operation_runs"))
	assert.Equal(t, 1, s.DB.Count(t, "audit_entries WHERE event_name = 'control.blocked'"))
	s.Owner.Get("/platform/audit?event_name=control.blocked").Has(JSON{
		"items.0.[organization_id,workspace_id,tenant_id]": []any{nil, nil, nil},
		"items.0.extra_data.requested_scope":               "all_tenants", "items.0.extra_data.operation_type": backfill,
	})
}
