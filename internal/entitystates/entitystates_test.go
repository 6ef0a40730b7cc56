package entitystates_test

import (
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

const deployment = "/entity-states/ci/deployment/web-1"

// pipeline defines the example machine, and registers a deployment on it.
func pipeline(t *testing.T) *apptest.Server {
	s := apptest.New(t)
	definition, err := os.ReadFile("../../configs/deployment-pipeline.json")
	assert.NoError(t, err)
	s.Owner.Put("/state-machines/pipeline", string(definition)).Want(http.StatusCreated)
	s.Owner.Put(deployment, JSON{"state_machine": "pipeline"}).Want(http.StatusCreated)
	return s
}

// star is a machine whose first state leads to each of the others.
func star(first string, others ...string) JSON {
	var edges []JSON
	for _, to := range others {
		edges = append(edges, JSON{"name": "to_" + to, "from": []string{first}, "to": to})
	}
	return JSON{"initial": first, "states": append([]string{first}, others...), "transitions": edges}
}

func TestRegisteringAgainChangesNothing(t *testing.T) {
	t.Parallel()
	owner := pipeline(t).Owner
	owner.Move(deployment, "building").Want(http.StatusOK)
	owner.Put(deployment, JSON{"state_machine": "pipeline", "extra_data": JSON{"late": true}}).Want(http.StatusOK).
		Has(JSON{"state": "building", "version": 2, "extra_data": JSON{}})
	for field, other := range map[string]JSON{
		"state_machine": {"state": "pending"},
		"workspace_id":  {"state_machine": "pipeline", "workspace_id": owner.Create("/workspaces", JSON{"name": "Other"})},
		"project_id":    {"state_machine": "pipeline", "project_id": owner.Create("/projects", JSON{"name": "Other"})},
	} {
		owner.Put(deployment, other).Refused(http.StatusConflict, "already_exists").Has(JSON{"errors.0.field": field})
	}
	owner.Get(deployment + "/history").Has(JSON{"items.#": 2})

	answers := apptest.Together(16, func(int) *apptest.Response {
		return owner.Put(deployment+"-new", JSON{"state_machine": "pipeline"})
	})
	assert.Equal(t, map[int]int{http.StatusCreated: 1, http.StatusOK: 15}, apptest.Statuses(answers))
}

func TestRegistrationCannotGoRoundTheMachine(t *testing.T) {
	t.Parallel()
	owner := pipeline(t).Owner
	const path = "/entity-states/ci/deployment/new"
	owner.Put(path, JSON{"state_machine": "pipeline", "state": "production"}).Invalid("state")
	owner.Put(path, JSON{"state_machine": "pipeline", "state_machine_version": 7}).Invalid("state_machine_version")
	owner.Put(path, JSON{"state_machine": "unknown"}).Invalid("state_machine")
	owner.Put(path, nil).Invalid("state")
	owner.Patch(deployment, JSON{"state": "production"}).Invalid("state")
}

func TestAnEntitysIDIsAnyText(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	for _, id := range []string{
		"a/b", "a%2Fb", "50% off?#", "history", "x/history", " spaced ", "caf\u00e9", "cafe\u0301", "日本語+🚀", "a;b",
	} {
		path := "/entity-states/svc/thing/" + url.PathEscape(id)
		owner.Put(path, JSON{"state": "new"}).Want(http.StatusCreated).Has(JSON{"entity_id": id})
		owner.Move(path, "anything").Has(JSON{
			"state": "anything", "last_transition_from": "new", "allowed_transitions": []string{},
		})
		owner.Get("/entity-states?entity_id=" + url.QueryEscape(id)).Has(JSON{"items.#.entity_id": []string{id}})
	}
	owner.Put("/entity-states/svc/thing/a%00b", JSON{"state": "new"}).Invalid("entity_id")
	owner.Put("/entity-states/svc/thing/a%FFb", JSON{"state": "new"}).Invalid("entity_id")
}

func TestAnEdgeAsksForItsRequirementsAndPermission(t *testing.T) {
	t.Parallel()
	owner := pipeline(t).Owner
	member := owner.NewMember("member")
	member.Move(deployment, "building").Want(http.StatusOK)
	member.Post(deployment+"/transitions", JSON{"to": "staging", "input": JSON{"artifact": nil}}).
		Refused(http.StatusUnprocessableEntity, "requirements_missing").Has(JSON{"missing": []string{"artifact"}})
	member.Post(deployment+"/transitions", JSON{"to": "staging", "input": JSON{"artifact": "a"}, "dry_run": true}).
		Want(http.StatusOK)
	member.Patch(deployment, JSON{"extra_data": JSON{"artifact": "web:1"}}).Want(http.StatusOK)
	member.Move(deployment, "staging").Want(http.StatusOK)

	member.Move(deployment, "production").Refused(http.StatusForbidden, "forbidden")
	owner.Post(deployment+"/transitions", JSON{"to": "production", "rationale": "Green", "input": JSON{"ticket": 7}}).
		Want(http.StatusOK)
	member.Delete(deployment).Want(http.StatusForbidden)
	owner.Get(deployment + "/history").Has(JSON{
		"items.#.event_type": []string{
			"entity_created", "transition_success", "transition_denied", "transition_attempt", "entity_updated",
			"transition_success", "permission_denied", "transition_success", "permission_denied",
		},
		"items.6.extra_data.permission": "entity_states:approve",
		"items.7.event_name":            "entity_state.promote",
		"items.7.rationale":             "Green",
		"items.7.extra_data.input":      JSON{"ticket": 7},
	})
}

func TestOfSimultaneousMovesOutOfOneStateOneWins(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	var targets []string
	for i := range 32 {
		targets = append(targets, fmt.Sprint("end", i))
	}
	s.Owner.Put("/state-machines/race", star("start", targets...)).Want(http.StatusCreated)
	callers := []*apptest.Client{s.Owner, s.Replica().Owner}
	for round := range 5 {
		path := fmt.Sprint("/entity-states/a/b/", round)
		s.Owner.Put(path, JSON{"state_machine": "race"}).Want(http.StatusCreated)
		answers := apptest.Together(32, func(i int) *apptest.Response { return callers[i%2].Move(path, targets[i]) })
		assert.Equal(t, map[int]int{http.StatusOK: 1, http.StatusConflict: 31}, apptest.Statuses(answers))

		history, state := s.Owner.Get(path+"/history").Has(JSON{"items.#": 33}), ""
		for _, entry := range history.Get("items").Array() {
			assert.Equal(t, state, entry.Get("from_state").String())
			if entry.Get("success").Bool() {
				state = entry.Get("to_state").String()
			}
		}
		s.Owner.Get(path).Has(JSON{"state": state, "version": 2})
	}
}

func TestHistoryKeepsItsOrderWhenAClockIsBehind(t *testing.T) {
	t.Parallel()
	s := pipeline(t)
	s.Clock.Advance(-time.Minute)
	s.Owner.Move(deployment, "building").Want(http.StatusOK)
	s.Clock.Advance(-time.Minute)
	s.Owner.Move(deployment, "failed").Want(http.StatusOK)
	s.Owner.Get(deployment + "/history").Has(JSON{"items.#.to_state": []string{"pending", "building", "failed"}})
}

func TestTheSecondOfTwoWorkersIsToldTheCommittedState(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	const path = "/entity-states/mail/message/1"
	owner.Put(path, JSON{"state": "pending"}).Want(http.StatusCreated)
	owner.Post(path+"/transitions", JSON{"from": "pending", "to": "delivered"}).Want(http.StatusOK)
	owner.Post(path+"/transitions", JSON{"from": "pending", "to": "failed"}).
		Refused(http.StatusConflict, "state_conflict").Has(JSON{"state": "delivered"})
}

func TestAMachineWithMistakesIsRefusedAtTheirPlace(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	with := func(states []string, edges ...JSON) JSON {
		return JSON{"initial": "a", "states": states, "transitions": edges}
	}
	edge := func(extra JSON) JSON {
		e := JSON{"name": "go", "from": []string{"a"}, "to": "b"}
		maps.Copy(e, extra)
		return e
	}
	ab := []string{"a", "b"}
	for field, definition := range map[string]JSON{
		"initial":                   with([]string{"b"}),
		"states[1]":                 with(ab),
		"states[2]":                 with([]string{"a", "b", "a"}, edge(nil)),
		"states[0]":                 with([]string{"<script>"}),
		"transitions[0].to":         with(ab, edge(JSON{"to": "c"})),
		"transitions[0].from[1]":    with(ab, edge(JSON{"from": []string{"a", "c"}})),
		"transitions[0].from":       with(ab, edge(JSON{"from": "a"})),
		"transitions[1].from[0]":    with(ab, edge(nil), edge(JSON{"name": "again"})),
		"transitions[0].name":       with(ab, edge(JSON{"name": "deleted"})),
		"transitions[0].permission": with(ab, edge(JSON{"permission": "imaginary"})),
		"transitions[0].control":    with(ab, edge(JSON{"control": "imaginary"})),
	} {
		owner.Put("/state-machines/broken", definition).Invalid(field)
	}
	owner.Get("/state-machines").Has(JSON{"items.#": 0})
}

func TestEntitiesStayOnTheirVersionUntilTheyAreMigrated(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	const machine, first, second = "/state-machines/review", "/entity-states/a/b/1", "/entity-states/a/b/2"
	owner.Put(machine, star("draft", "done")).Want(http.StatusCreated)
	owner.Put(machine, star("draft", "done")).Want(http.StatusOK).Has(JSON{"version": 1})
	for _, path := range []string{first, second} {
		owner.Put(path, JSON{"state_machine": "review"}).Want(http.StatusCreated)
	}
	owner.Put(machine, star("new", "done", "dropped")).Want(http.StatusOK).Has(JSON{"version": 2})
	owner.Move(first, "dropped").Want(http.StatusConflict)
	owner.Move(first, "done").Has(JSON{"state_machine_version": 1})
	owner.Put("/entity-states/a/b/3", JSON{"state_machine": "review"}).Has(JSON{
		"state": "new", "state_machine_version": 2,
	})

	migrate := func(version int, states JSON) *apptest.Response {
		return owner.Post(machine+"/migrate", JSON{"to_version": version, "state_map": states})
	}
	migrate(3, nil).Invalid("to_version")
	migrate(2, JSON{"draft": "nowhere"}).Invalid("state_map.draft")
	migrate(2, JSON{"draft": "new", "dnoe": "dropped"}).Invalid("state_map.dnoe")
	migrate(2, nil).Invalid("state_map")
	owner.Get(first).Has(JSON{"state_machine_version": 1})

	migrate(2, JSON{"draft": "new"}).Has(JSON{"migrated": 2, "skipped": 0})
	migrate(2, nil).Has(JSON{"migrated": 0})
	owner.Get(second).Has(JSON{
		"state": "new", "state_machine_version": 2, "allowed_transitions": []string{"done", "dropped"},
	})
	owner.Get(second + "/history").Has(JSON{
		"items.1.event_name": "entity_state.migrated", "items.1.from_state": "draft", "items.1.to_state": "new",
	})
	owner.Delete(machine).Refused(http.StatusConflict, "in_use")
}

func TestAMigrationCoversManyEntitiesAndSkipsClosedProjects(t *testing.T) {
	t.Parallel()
	s := pipeline(t)
	project := s.Owner.Create("/projects", JSON{"name": "Closed"})
	s.Owner.Put("/entity-states/ci/deployment/closed", JSON{"state_machine": "pipeline", "project_id": project}).
		Want(http.StatusCreated)
	s.Owner.Move("/projects/"+project, "killed").Want(http.StatusOK)
	s.DB.Exec(t, `
		INSERT INTO entity_states (organization_id, id, version, created_at, updated_at, state, state_changed_at,
		                           service, entity_type, entity_id, state_machine, state_machine_id,
		                           state_machine_version, workspace_id, extra_data)
		SELECT organization_id, gen_random_uuid(), version, created_at, updated_at, state, state_changed_at, service,
		       entity_type, n, state_machine, state_machine_id, state_machine_version, workspace_id, extra_data
		FROM entity_states, generate_series(1, 1200) n WHERE project_id IS NULL`)

	s.Owner.Put("/state-machines/pipeline", star("queued")).Want(http.StatusOK)
	s.Owner.Post("/state-machines/pipeline/migrate", JSON{"to_version": 2, "state_map": JSON{"pending": "queued"}}).
		Has(JSON{"migrated": 1201, "skipped": 1})
	assert.Equal(t, 1201, s.DB.Count(t, `audit_entries WHERE event_name = 'entity_state.migrated'`))
	s.Owner.Get("/entity-states/summary").Has(JSON{
		"total": 1202, "items": []JSON{{"state": "pending", "count": 1}, {"state": "queued", "count": 1201}},
	})
	s.Owner.Get("/entity-states?service=ci&entity_type=deployment&state=pending").Has(JSON{
		"items.#.project_id": []string{project},
	})
}

func TestAMachineThatIsDefinedAgainAfterDeletionIsANewOne(t *testing.T) {
	t.Parallel()
	owner := pipeline(t).Owner
	owner.Delete(deployment).Want(http.StatusNoContent)
	owner.Delete("/state-machines/pipeline").Want(http.StatusNoContent)
	owner.Put("/state-machines/pipeline", star("pending", "gone")).Want(http.StatusCreated).Has(JSON{"version": 1})
	owner.Put(deployment, JSON{"state_machine": "pipeline"}).Has(JSON{"allowed_transitions": []string{"gone"}})
	owner.Get(deployment + "/history").Has(JSON{"items.#": 1})
}
