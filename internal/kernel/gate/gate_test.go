package gate_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

const entity = "/entity-states/svc/thing/1"

func TestIfTheAuditInsertFailsTheChangeIsNotThere(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	project := "/projects/" + s.Owner.Create("/projects", JSON{"name": "Before"})
	s.Owner.Put(entity, JSON{"state": "before"}).Want(http.StatusCreated)
	s.Faulty = true
	s.DB.Exec(t, `ALTER TABLE audit_entries ADD CONSTRAINT broken CHECK (false) NOT VALID`)

	for _, failed := range []*apptest.Response{
		s.Owner.With("Idempotency-Key", "k").Post("/projects", JSON{"name": "After"}),
		s.Owner.Patch(project, JSON{"name": "After"}),
		s.Owner.Move(project, "active"),
		s.Owner.Delete(project),
		s.Owner.Move(entity, "after"),
	} {
		failed.Refused(http.StatusInternalServerError, "internal")
		assert.NotRegexp(t, "audit_entries|broken|SQLSTATE", failed.Body)
		assert.Contains(t, s.Logs(), failed.Text("request_id"))
	}
	s.Owner.Get("/projects").Has(JSON{"items.#.name": []string{"Before"}, "items.0.version": 1})
	s.Owner.Get(entity).Has(JSON{"state": "before"})
	assert.Zero(t, s.DB.Count(t, "idempotency_records"))
}

func TestCodeCannotCommitChangedRowsWithoutAnEntry(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	ctx := gate.AsSystem(t.Context(), uuid.MustParse(s.Owner.OrganizationID()))
	const rename = `UPDATE workspaces SET name = 'Unaudited'`
	for _, change := range []func(*gate.Tx) ([]bool, error){
		func(tx *gate.Tx) ([]bool, error) { tx.SQL.Queue(rename); return nil, nil },
		func(tx *gate.Tx) ([]bool, error) { return postgres.Values[bool](tx.SQL, rename+` RETURNING true`) },
		func(tx *gate.Tx) ([]bool, error) {
			return postgres.Values[bool](tx.SQL, `WITH hidden AS (`+rename+` RETURNING true) SELECT * FROM hidden`)
		},
	} {
		for _, transact := range []func(context.Context, *gate.Gate, func(*gate.Tx) ([]bool, error)) ([]bool, error){
			gate.Write[[]bool], gate.Revoke[[]bool], gate.Snapshot[[]bool], gate.Read[[]bool],
		} {
			_, err := transact(ctx, s.App.Gate, func(tx *gate.Tx) ([]bool, error) {
				result, err := change(tx)
				return result, errors.Join(err, tx.SQL.Flush())
			})
			assert.Error(t, err)
		}
	}
	s.Owner.Get("/workspaces").Has(JSON{"items.0.name": "Default"})
}

func TestTheStepsComeInTheirOrder(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	reader, stranger := s.Owner.NewMember("read_only"), s.Owner.NewMember("read_only")
	project := s.Owner.Create("/projects", JSON{"name": "x", "team_ids": []string{reader.ID}})
	s.Owner.Put("/state-machines/m", JSON{"initial": "a", "states": []string{"a", "b"}, "transitions": []JSON{
		{"name": "go", "from": []string{"a"}, "to": "b", "requires": []string{"why"}},
		{"name": "back", "from": []string{"b"}, "to": "a"},
	}}).Want(http.StatusCreated)
	s.Owner.Put(entity, JSON{"state_machine": "m", "project_id": project}).Want(http.StatusCreated)
	s.Owner.Move("/projects/"+project, "killed").Want(http.StatusOK)

	// Each request mends only the fault that the one before was refused for.
	move := func(c *apptest.Client, etag string, body JSON) *apptest.Response {
		return c.With("If-Match", etag).Post(entity+"/transitions", body)
	}
	wrong := JSON{"from": "b", "to": "nowhere"}
	move(stranger, `"9"`, wrong).Refused(http.StatusNotFound, "not_found")
	move(reader, `"9"`, wrong).Refused(http.StatusForbidden, "forbidden")
	move(s.Owner, `"9"`, wrong).Refused(http.StatusPreconditionFailed, "version_conflict")
	move(s.Owner, `"1"`, wrong).Refused(http.StatusConflict, "state_conflict")
	move(s.Owner, `"1"`, JSON{"to": "nowhere"}).Refused(http.StatusConflict, "invalid_transition")
	move(s.Owner, `"1"`, JSON{"to": "b"}).Refused(http.StatusUnprocessableEntity, "requirements_missing")
	move(s.Owner, `"1"`, JSON{"to": "b", "input": JSON{"why": 1}}).Refused(http.StatusConflict, "project_closed")

	s.Owner.Get(entity + "/history").Has(JSON{"items.#.failure_reason": []any{
		nil, "forbidden", "version_conflict", "state_conflict", "invalid_transition", "requirements_missing",
		"project_closed",
	}})
	s.Owner.Get(entity).Has(JSON{"version": 1})
}

func TestADryRunAnswersAsTheRealCallAndWritesOnlyItsEntry(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	member := s.Owner.NewMember("member")
	project := "/projects/" + s.Owner.Create("/projects", JSON{"name": "x"})
	try := func(path, to string) *apptest.Response {
		return s.Owner.With("Idempotency-Key", "dry").Post(path+"/transitions", JSON{"to": to, "dry_run": true})
	}
	try(project, "active").Want(http.StatusOK).Has(JSON{"state": "active", "version": 2})
	try(project, "paused").Refused(http.StatusConflict, "invalid_transition")
	try("/platform/users/"+member.ID, "disabled").Want(http.StatusOK)

	member.Get("/me").Want(http.StatusOK)
	s.Owner.Get(project).Has(JSON{"state": "proposed", "version": 1})
	s.Owner.Get(project + "/history").Has(JSON{
		"items.#.event_type":     []string{"entity_created", "transition_attempt", "transition_attempt"},
		"items.#.success":        []bool{true, true, false},
		"items.#.entity_version": []int{1, 1, 1},
		"items.1.changes":        JSON{},
	})
}

func TestETagsGuardEditsAndSpareReads(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	created := owner.Post("/projects", JSON{"name": "One", "description": "Kept"})
	path, etag := "/projects/"+created.Text("id"), created.Header.Get("ETag")
	owner.With("If-None-Match", etag).Get(path).Want(http.StatusNotModified)
	owner.With("If-Match", etag).Patch(path, JSON{"name": "One"}).Has(JSON{"version": 1})

	answers := apptest.Together(8, func(i int) *apptest.Response {
		return owner.With("If-Match", "W/"+etag).Patch(path, JSON{"name": fmt.Sprint("Name ", i)})
	})
	assert.Equal(t, map[int]int{http.StatusOK: 1, http.StatusPreconditionFailed: 7}, apptest.Statuses(answers))
	owner.With("If-None-Match", etag).Get(path).Want(http.StatusOK).Has(JSON{"version": 2, "description": "Kept"})
	owner.With("If-Match", etag).Delete(path).Want(http.StatusPreconditionFailed)
	owner.With("If-Match", "*").Put(entity, JSON{"state": "new"}).Want(http.StatusPreconditionFailed)

	owner.Patch(path, JSON{"name": nil}).Invalid("name")
	owner.With("If-Match", `"7", "2"`).Patch(path, JSON{"description": nil}).Has(JSON{"description": nil})
	owner.LastEntry("").Has(JSON{"changes": JSON{"description": JSON{"old": "Kept", "new": nil}}, "entity_version": 3})
}

func TestARepeatUnderAnIdempotencyKeyGetsTheFirstSuccess(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	key := s.Owner.NewKey("*")
	retrying := key.With("Idempotency-Key", "abc")
	retrying.Post("/projects", JSON{"name": "x", "owner_id": uuid.New()}).Invalid("owner_id")
	first := retrying.Post("/projects", `{"name": "One", "settings": {"n": 12345678901234567890}}`).
		Want(http.StatusCreated)
	key.Move("/projects/"+first.Text("id"), "active").Want(http.StatusOK)

	const same = `{"settings":{"n":12345678901234567890},"name":"One"}`
	again := retrying.On(s.Replica()).Post("/projects", same).Want(http.StatusCreated)
	assert.Equal(t, first.Body, again.Body)
	assert.Equal(t, first.Header.Get("ETag"), again.Header.Get("ETag"))
	for _, other := range []*apptest.Response{
		retrying.Post("/projects", `{"name": "One", "settings": {"n": 12345678901234567891}}`),
		retrying.Post("/workspaces", JSON{"name": "One"}),
		s.Owner.With("Idempotency-Key", "abc").Post("/projects", same),
	} {
		other.Refused(http.StatusUnprocessableEntity, "idempotency_key_reused")
	}
	s.NewOrganization().With("Idempotency-Key", "abc").Create("/projects", same)

	s.Clock.Advance(24 * time.Hour)
	retrying.Create("/projects", JSON{"name": "Two"})
	key.Get("/audit?event_name=project.created").Has(JSON{"items.#": 2})
}

func TestSimultaneousRepeatsHaveOneEffect(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Owner.Put(entity, JSON{"state": "a"}).Want(http.StatusCreated)
	callers := []*apptest.Client{s.Owner, s.Replica().Owner}
	for _, answer := range apptest.Together(16, func(i int) *apptest.Response {
		return callers[i%2].With("Idempotency-Key", "move").Move(entity, "b")
	}) {
		if answer.Status != http.StatusOK {
			answer.Refused(http.StatusConflict, "idempotency_in_progress")
		}
	}
	s.Owner.Get(entity + "/history").Has(JSON{"items.#": 2})

	// Moves of different entities may share a transaction, and still must not share a key.
	for i := range 16 {
		s.Owner.Put(fmt.Sprint(entity, i), JSON{"state": "a"}).Want(http.StatusCreated)
	}
	answers := apptest.Together(16, func(i int) *apptest.Response {
		return s.Owner.With("Idempotency-Key", "shared").Move(fmt.Sprint(entity, i), "b")
	})
	assert.Equal(t, 1, apptest.Statuses(answers)[http.StatusOK])
}

func TestARepeatNeedsTheRightsThatTheFirstDid(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	member := s.Owner.NewMember("member")
	project := "/projects/" + s.Owner.Create("/projects", JSON{"name": "x", "team_ids": []string{member.ID}})
	retrying := member.With("Idempotency-Key", "move")
	retrying.Move(project, "active").Want(http.StatusOK)

	s.Owner.Patch("/memberships/"+member.MembershipID, JSON{"role": "read_only"}).Want(http.StatusOK)
	retrying.Move(project, "active").Want(http.StatusForbidden)
	s.Owner.Patch(project, JSON{"team_ids": nil}).Want(http.StatusOK)
	retrying.Move(project, "active").Want(http.StatusNotFound)
}

func TestWithoutTheDatabaseTheAnswerIs503AndNeverARememberedYes(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	key, visitor := s.Owner.NewKey("*"), s.Anonymous().At("")
	key.Get("/permissions").Want(http.StatusOK)
	visitor.Get("/readyz").Want(http.StatusOK)

	plugIn := s.DB.Unplug(t)
	for range 3 {
		assert.NotEmpty(t, key.Get("/permissions").Refused(http.StatusServiceUnavailable, "unavailable").Header.Get(
			"Retry-After"))
		s.Owner.Post("/projects", JSON{"name": "x"}).Want(http.StatusServiceUnavailable)
		s.Anonymous().Post("/auth/login", JSON{"email": apptest.AdminEmail, "password": "x"}).
			Want(http.StatusServiceUnavailable)
	}
	visitor.Get("/readyz").Want(http.StatusServiceUnavailable)
	visitor.Get("/healthz").Want(http.StatusOK)

	plugIn()
	assert.Eventually(t, func() bool {
		return key.Get("/projects").Status == http.StatusOK
	}, 10*time.Second, 20*time.Millisecond)
}

func TestAMoveThatLeavesItsGroupIsNotBlockedByItsOwnKey(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	for i := range 16 {
		owner.Put(fmt.Sprint(entity, i), JSON{"state": "a"}).Want(http.StatusCreated)
	}
	answers := apptest.Together(16, func(i int) *apptest.Response {
		return owner.With("Idempotency-Key", fmt.Sprint(i)).Post(fmt.Sprint(entity, i, "/transitions"), JSON{
			"to": "b", "dry_run": i%2 == 0,
		})
	})
	assert.Equal(t, map[int]int{http.StatusOK: 16}, apptest.Statuses(answers))
}

func TestMakingSomethingForSomeoneElseCanBeRetried(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	retrying := owner.NewMember("member").With("Idempotency-Key", "gift")
	body := JSON{"name": "Gift", "owner_id": owner.ID}
	assert.Equal(t, retrying.Create("/projects", body), retrying.Create("/projects", body))
}
