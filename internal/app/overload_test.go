package app_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/platform/config"
	"commandcentral/internal/platform/fair"
	"commandcentral/internal/platform/secrets"
)

// It is not parallel, because the line must fill, and be overtaken, within the 10 seconds that a request may wait in
// it.
func TestBeyondCapacityOneOrganizationIsRefusedAndAllElseGoesThrough(t *testing.T) {
	s := apptest.New(t)
	loud, quiet := s.NewOrganization(), s.NewOrganization()
	key, project := loud.NewKey("*"), loud.Create("/projects", JSON{"name": "Contended"})
	guard := loud.NewKey("*")
	agent := loud.NewAgent()
	member := loud.NewMember("member")
	invitation := loud.Create("/invitations", JSON{"email": "late@example.com", "role": "member"})
	key.Get("/projects").Want(http.StatusOK)
	holder := s.DB.Connect(t)
	_, err := holder.Exec(t.Context(), `BEGIN; SELECT FROM projects FOR UPDATE`)
	require.NoError(t, err)

	const flood = fair.LongestLine + 50
	answers := make(chan *apptest.Response, flood)
	var flooding sync.WaitGroup
	for range flood {
		flooding.Go(func() { answers <- key.Patch("/projects/"+project, JSON{}) })
	}
	refused := (<-answers).Refused(http.StatusTooManyRequests, "rate_limited")
	assert.Equal(t, "1", refused.Header.Get("Retry-After"))

	quiet.Create("/workspaces", JSON{"name": "Undisturbed"})
	s.Owner.Create("/platform/control-activations", JSON{
		"control_key": "restore.execute", "scope_type": "global", "reason_text": "Flood",
	})
	// Taking access away goes first even for a key, and even for the one that floods.
	key.Delete("/invitations/" + invitation).Want(http.StatusNoContent)
	guard.Move("/agents/"+agent.ID, "suspended").Want(http.StatusOK)
	guard.Patch("/memberships/"+member.MembershipID, JSON{"role": "read_only"}).Want(http.StatusOK)
	guard.Delete("/memberships/" + member.MembershipID).Want(http.StatusNoContent)
	guard.Delete("/api-keys/" + key.ID).Want(http.StatusNoContent)
	loud.Delete("/api-keys/" + guard.ID).Want(http.StatusNoContent)
	assert.Positive(t, s.App.API.WritesWaiting(), "those went through only because the flood was over")

	_, err = holder.Exec(t.Context(), `COMMIT`)
	require.NoError(t, err)
	flooding.Wait()
	close(answers)
	for answer := range answers {
		if answer.Status != http.StatusOK && answer.Status != http.StatusUnauthorized {
			assert.Contains(t, []int{http.StatusTooManyRequests, http.StatusServiceUnavailable}, answer.Status)
			assert.NotEmpty(t, answer.Header.Get("Retry-After"))
		}
	}
	loud.Patch("/projects/"+project, JSON{"name": "Calm again"}).Want(http.StatusOK)
}

func TestACredentialOverItsRateLimitCanStillTakeAccessAway(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, func(f *config.Flags) { f.RateLimit = 5 })
	key := s.Owner.NewKey("*")
	for try := 0; key.Get("/lifecycles").Status == http.StatusOK; try++ {
		require.Less(t, try, 1000, "the key was never throttled")
	}
	key.Delete("/api-keys/" + key.ID).Want(http.StatusNoContent)
}

func TestOneCredentialHasOnlySoManyStreams(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	for range 32 {
		owner.Follow("/events/stream?tail=true")
	}
	owner.Get("/events/stream").Refused(http.StatusTooManyRequests, "rate_limited")
	owner.NewKey("audit:read").Follow("/events/stream?tail=true")
}

func TestAFloodOfBadCredentialsCostsFewLookupsAndKeepsNobodyOut(t *testing.T) {
	for name, credential := range map[string]func(dead string) string{
		"one unknown key": func(string) string {
			return secrets.KeyPrefix + strings.Repeat("x", secrets.TokenLength-len(secrets.KeyPrefix))
		},
		"a new unknown key each time": func(string) string { return secrets.NewToken(secrets.KeyPrefix) },
		"a token that was signed out": func(dead string) string { return dead },
	} {
		t.Run(name, func(t *testing.T) {
			tap := apptest.NewTap(t)
			s := apptest.New(t, tap.Option, func(f *config.Flags) { f.RateLimit = 200 })
			key, dead := s.Owner.NewKey("*"), s.SignIn(apptest.AdminEmail)
			key.Get("/projects").Want(http.StatusOK)
			dead.Post("/auth/logout", nil).Want(http.StatusNoContent)

			const connections, each = 700, 3
			before := tap.Statements()
			var flooding sync.WaitGroup
			for range connections {
				flooding.Go(func() {
					for range each {
						answer := s.Bearer(credential(dead.Token)).Get("/projects")
						assert.Contains(t, []int{http.StatusUnauthorized, http.StatusTooManyRequests}, answer.Status)
					}
				})
			}
			// All of these come from the flood's own address.
			s.SignIn(apptest.AdminEmail).Get("/projects").Want(http.StatusOK)
			key.Get("/projects").Want(http.StatusOK)
			flooding.Wait()
			assert.Less(t, tap.Statements()-before, connections*each/2)
		})
	}
}

func TestOneDeadKeyDoesNotLockOutANewOneBehindTheSameAddress(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, func(f *config.Flags) { f.RateLimit = 20 })
	fresh, dead := s.Owner.NewKey("*"), s.Bearer(secrets.NewToken(secrets.KeyPrefix))
	for try := 0; dead.Get("/projects").Status == http.StatusUnauthorized; try++ {
		require.Less(t, try, 1000, "the address was never throttled")
	}
	fresh.Get("/projects").Want(http.StatusOK)
}

func TestAFullDiskShowsInAMetric(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.DB.Exec(t, `
		CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
		CREATE TRIGGER full_disk BEFORE INSERT ON audit_entries EXECUTE FUNCTION fail()`)
	s.Owner.Post("/projects", JSON{"name": "Apollo"}).Refused(http.StatusServiceUnavailable, "unavailable")
	s.Owner.Get("/projects").Want(http.StatusOK)

	metrics := httptest.NewRecorder()
	s.App.Metrics.Handler().ServeHTTP(metrics,
		httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/metrics", nil))
	assert.Contains(t, metrics.Body.String(), `commandcentral_database_writes_refused_total{cause="disk_full"} 1`+"\n")
}
