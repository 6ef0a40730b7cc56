package apikeys_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

func TestASecretIsShownOnceAndStoredNowhere(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	retrying := s.Owner.With("Idempotency-Key", "key")
	body := JSON{"name": "CI", "scopes": []string{"projects:read"}}
	issued := retrying.Post("/api-keys", body).Want(http.StatusCreated)
	secret, path := issued.Text("secret"), "/api-keys/"+issued.Text("id")
	assert.Regexp(t, `^cck[A-Za-z0-9]{29}$`, secret)
	retrying.Post("/api-keys", body).Want(http.StatusCreated).Has(JSON{
		"secret": secret, "prefix": secret[:8], "last_used_at": nil,
	})

	s.Bearer(secret).Get("/projects").Want(http.StatusOK)
	stored := s.Owner.Get(path).Has(JSON{"version": 1})
	assert.NotEmpty(t, stored.Text("last_used_at"))
	assert.NotContains(t, stored.Body+s.Logs(), secret)
	for _, table := range []string{"api_keys", "audit_entries", "idempotency_records"} {
		assert.Zero(t, s.DB.Count(t, table+
			` r WHERE strpos(r::text, $1) > 0 OR strpos(r::text, encode($1::bytea, 'hex')) > 0`, secret), table)
	}
}

func TestARevokedKeyFailsOnTheNextRequestToAnotherServer(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	replica := s.Replica()
	for range 20 {
		key := s.Owner.NewKey("projects:read").On(replica)
		key.Get("/projects").Want(http.StatusOK)
		s.Owner.Delete("/api-keys/" + key.ID).Want(http.StatusNoContent)
		key.Get("/projects").Refused(http.StatusUnauthorized, "unauthenticated")
	}
	s.Owner.Get("/audit?event_name=api_key.revoked").Has(JSON{"items.#": 20})
}

func TestARevocationHoldsWhateverTheReplicasClocksSay(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	key, rotated := s.Owner.NewKey("projects:read"), s.Owner.NewKey("projects:read")
	s.Owner.Delete("/api-keys/" + key.ID).Want(http.StatusNoContent)
	s.Owner.Post("/api-keys/"+rotated.ID+"/rotate", nil).Want(http.StatusCreated)
	s.Clock.Advance(-time.Minute)
	key.Get("/projects").Want(http.StatusUnauthorized)
	rotated.Get("/projects").Want(http.StatusUnauthorized)
}

func TestAKeyIsNeverWiderThanItsMaker(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	admin := owner.NewMember("admin")
	admin.Post("/api-keys", JSON{"name": "x", "scopes": []string{"organizations:write"}}).Want(http.StatusForbidden)
	admin.Post("/api-keys", JSON{"name": "x", "scopes": []string{"projects:read", "everything"}}).Invalid("scopes[1]")
	scopes := admin.Get("/api-keys/" + admin.NewKey("*").ID).Texts("scopes")
	assert.Contains(t, scopes, "projects:write")
	assert.NotContains(t, scopes, "organizations:write")

	wide, narrow := owner.NewKey("*"), admin.NewKey("api_keys:write")
	admin.Post("/api-keys/"+wide.ID+"/rotate", nil).Want(http.StatusForbidden)
	narrow.Patch("/api-keys/"+narrow.ID, JSON{"scopes": []string{"api_keys:write", "audit:read"}}).
		Want(http.StatusForbidden)
	narrow.Delete("/api-keys/" + wide.ID).Want(http.StatusNoContent)

	project := owner.Create("/projects", JSON{"name": "One"})
	limited := owner.NewKeyWith(JSON{"scopes": []string{"*"}, "project_ids": []string{project}})
	limited.Post("/api-keys", JSON{"name": "x", "scopes": []string{"projects:read"}}).Want(http.StatusForbidden)
	limited.Post("/invitations", JSON{"email": "a@example.com", "role": "admin"}).Want(http.StatusForbidden)
	limited.Post("/projects", JSON{"name": "Two"}).Want(http.StatusForbidden)
	limited.Create("/api-keys", JSON{"name": "x", "scopes": []string{"projects:read"}, "project_ids": []string{project}})
}

func TestRotationLeavesTheOldKeyItsGrace(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	old := s.Owner.NewKey("projects:read")
	path := "/api-keys/" + old.ID
	successor := s.Bearer(s.Owner.Post(path+"/rotate", JSON{"grace_seconds": 60}).Want(http.StatusCreated).
		Has(JSON{"scopes": []string{"projects:read"}}).Text("secret"))
	old.Get("/projects").Want(http.StatusOK)
	s.Owner.Post(path+"/rotate", nil).Refused(http.StatusConflict, "not_editable")

	s.Clock.Advance(time.Minute)
	old.Get("/projects").Want(http.StatusUnauthorized)
	successor.Get("/projects").Want(http.StatusOK)
	s.Owner.Get("/api-keys?active=false").Has(JSON{"items.#.id": []string{old.ID}})
}

func TestAKeyExpiresByTheClock(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Owner.Post("/api-keys", JSON{"name": "x", "expires_at": s.Clock.In(-time.Second)}).Invalid("expires_at")
	assert.Contains(t, s.Owner.Post("/api-keys", JSON{"name": "x", "expires_at": "2999-01-01T00:00:00"}).
		Invalid("expires_at").Text("detail"), "offset")
	s.Owner.Post("/api-keys", JSON{"name": "x", "expires_at": "2999-01-01T02:00:00.123456789+02:00"}).Has(JSON{
		"expires_at": "2999-01-01T00:00:00.123456Z",
	})

	key := s.Owner.NewKeyWith(JSON{"scopes": []string{"*"}, "expires_at": s.Clock.In(time.Minute)})
	key.Patch("/api-keys/"+key.ID, JSON{"expires_at": nil}).Want(http.StatusForbidden)
	key.Post("/api-keys", JSON{"name": "x", "expires_at": s.Clock.In(time.Hour)}).Want(http.StatusForbidden)
	key.Create("/api-keys", JSON{"name": "x", "expires_at": s.Clock.In(30 * time.Second)})
	s.Clock.Advance(time.Minute)
	key.Get("/projects").Want(http.StatusUnauthorized)
}

func TestNotingAUseWaitsForNoStandby(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	key := s.Owner.NewKey("projects:read")
	s.DB.Exec(t, `DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET synchronous_commit = on', current_database()); END $$`)
	s.DB.Exec(t, `ALTER TABLE api_keys ADD CHECK (last_used_at IS NULL OR current_setting('synchronous_commit') = 'off')`)

	key.On(s.Replica()).Get("/projects").Want(http.StatusOK)
	assert.Equal(t, 1, s.DB.Count(t, `api_keys WHERE last_used_at IS NOT NULL`))
}
