package route_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/platform/config"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

func TestBadBodiesGetA4xxThatNamesTheCauseAndChangeNothing(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	entries := s.DB.Count(t, "audit_entries")
	nested := func(depth int) string {
		return `{"name": "x", "settings": ` + strings.Repeat(`{"a":`, depth-1) + "1" + strings.Repeat("}", depth)
	}
	for body, want := range map[string]struct {
		status int
		cause  string
	}{
		``:                           {422, "name is required"},
		`null`:                       {422, "body must be an object"},
		`[]`:                         {422, "body must be an object"},
		`{"name": "x"`:               {400, "line 1, column 13"},
		"{\n\"name\": 'x'}":          {400, "line 2, column 9"},
		`{"name": "x"} {}`:           {400, "goes on after"},
		`{"name": "x", "name": "y"}`: {400, "duplicate"},
		"{\"name\": \"caf\xe9\"}":    {400, "invalid UTF-8"},
		`{"name": "\ud800"}`:         {400, "surrogate"},
		`{"name": "a\u0000b"}`:       {422, "name must not hold the NUL"},
		`{"name":"x","settings":{"a":["\u0000"]}}`:       {422, "settings.a[0] must not hold the NUL"},
		`{"name":"x","settings":{"\u0000":1}}`:           {422, "must not hold the NUL"},
		`{"name": "x", "Name": "y"}`:                     {422, "Name is not a known field"},
		`{"name": 5}`:                                    {422, "name must be a string"},
		`{"name": " \t "}`:                               {422, "name must not be blank"},
		`{"name": "x", "settings": []}`:                  {422, "settings must be an object"},
		`{"name": "x", "team_ids": ["1"]}`:               {422, "team_ids[0] must be a UUID"},
		`{"name": "x", "team_ids": [null]}`:              {422, "team_ids[0] must be a string"},
		nested(65):                                       {400, "deeper than the limit of 64"},
		strings.Repeat("[", 500_000):                     {400, "deeper than the limit of 64"},
		`{"name": "` + strings.Repeat("x", 201) + `"}`:   {422, "name must have a length <= 200"},
		`{"name": "` + strings.Repeat("x", 1<<20) + `"}`: {413, "limit of 1 MiB"},
	} {
		assert.Contains(t, s.Owner.Post("/projects", body).Want(want.status).Text("detail"), want.cause)
	}
	s.Owner.With("Content-Type", "text/xml").Post("/projects", `{"name": "x"}`).Want(http.StatusUnsupportedMediaType)
	s.Owner.With("Content-Encoding", "gzip").Post("/projects", `{"name": "x"}`).Want(http.StatusUnsupportedMediaType)
	s.Owner.With("Idempotency-Key", strings.Repeat("k", 256)).Post("/projects", `{"name": "x"}`).Invalid("Idempotency-Key")
	assert.Equal(t, entries, s.DB.Count(t, "audit_entries"))

	s.Owner.Create("/projects", nested(64))
	s.Owner.Get("/audit").Want(http.StatusOK)
}

func TestBadParametersAreNamed(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	for path, field := range map[string]string{
		"/projects?limit=0":                       "limit",
		"/projects?limit=501":                     "limit",
		"/projects?limit=99999999999999999999":    "limit",
		"/projects?cursor=nonsense":               "cursor",
		"/projects?state=sleeping":                "state",
		"/projects?state=active&state=paused":     "state",
		"/projects?status=active":                 "status",
		"/projects?q=a%00":                        "q",
		"/projects?q=%FF":                         "q",
		"/projects?owner_id=me":                   "owner_id",
		"/projects/17":                            "id",
		"/audit?success=maybe":                    "success",
		"/audit?since=2030-01-01T00:00:00":        "since",
		"/audit?until=9999-12-31T23:59:59-10:00":  "until",
		"/entity-states?state_machine_version=1x": "state_machine_version",
	} {
		owner.Get(path).Invalid(field)
	}
	owner.Get("/projects?q=%zz").Refused(http.StatusBadRequest, "malformed_request")
	owner.Get("/nothing").Refused(http.StatusNotFound, "not_found")
	assert.Equal(t, "GET", owner.Post("/memberships", JSON{}).
		Refused(http.StatusMethodNotAllowed, "method_not_allowed").Header.Get("Allow"))
}

func TestInputAsPeopleSendItWorks(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	body := func(name string) string { return `{"name": "` + name + `", "slug": "` + apptest.Unique("p") + `"}` }
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(body("Café"))) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for _, sent := range []struct{ contentType, body string }{
		{"application/json", "\ufeff" + body("Café")},
		{"application/json", string(wide)},
		{"application/json", body("Cafe\u0301")},
		{"Application/JSON; charset=UTF-8", body("Café")},
		{"application/json; charset=iso-8859-1", body("Caf\xe9")},
		{"application/x-www-form-urlencoded", body("Café")},
	} {
		created := owner.With("Content-Type", sent.contentType).Post("/projects", sent.body).Want(http.StatusCreated).
			Has(JSON{"name": "Café"})
		owner.Get("/projects/" + strings.ToUpper(created.Text("id"))).Want(http.StatusOK)
	}
	owner.Post("/projects", JSON{"name": "x", "owner_id": strings.ToUpper(owner.ID), "description": nil}).
		Has(JSON{"owner_id": owner.ID})
	owner.With("Authorization", "bearer  "+owner.Token).Get("/audit?since=2020-01-01T00:00:00+02:00").Want(http.StatusOK)
}

func TestFreeFormJSONKeepsItsValuesExactly(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	const exact = `{"z":9007199254740993,"a":[1.10,1e400,-0.0],"cafe` + "\u0301" + `":"<e` + "\u0301" + `>","":null}`
	path := "/projects/" + owner.Create("/projects", `{"name": "x", "extra_data": `+exact+`}`)
	assert.Equal(t, exact, owner.Get(path).Get("extra_data").Raw)
	assert.Equal(t, exact, owner.Get(path+"/history").Get("items.0.changes.extra_data.new").Raw)
}

func TestRequestIDsReachAnswersLogsAndEntries(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	traced := s.Owner.With("X-Request-ID", `my "id"`).With("X-Correlation-ID", "release-7")
	assert.Equal(t, `my "id"`, traced.Post("/projects", JSON{"name": "x"}).Header.Get("X-Request-ID"))
	traced.Get("/nothing").Has(JSON{"request_id": `my "id"`})
	s.Owner.LastEntry("correlation_id=release-7").Has(JSON{"request_id": `my "id"`, "event_name": "project.created"})
	assert.Contains(t, s.Logs(), `"request_id":"my \"id\"","correlation_id":"release-7"`)

	for _, unusable := range []string{"", "caf\xe9", strings.Repeat("x", 201)} {
		made := s.Owner.With("X-Request-ID", unusable).Post("/projects", JSON{"name": apptest.Unique("p")}).
			Want(http.StatusCreated)
		assert.Len(t, made.Header.Get("X-Request-ID"), 36)
	}
	assert.NotContains(t, s.Logs(), s.Owner.Token)
}

func TestEachCredentialHasItsRateLimitAndThrottlingIsSummedUp(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, func(f *config.Flags) { f.RateLimit = 20 })
	loud, quiet := s.Owner.NewKey("*"), s.Owner.NewKey("*")
	throttled := 0
	for sent := 0; throttled < 5 && sent < 5000; sent += 50 {
		throttled += apptest.Statuses(apptest.Together(50, func(int) *apptest.Response {
			return loud.Get("/permissions")
		}))[http.StatusTooManyRequests]
	}
	quiet.Get("/permissions").Want(http.StatusOK)

	anonymous := apptest.Together(40, func(int) *apptest.Response { return s.Bearer("wrong").Get("/projects") })
	assert.Positive(t, apptest.Statuses(anonymous)[http.StatusTooManyRequests])
	s.Clock.Advance(time.Second)
	loud.Get("/permissions").Want(http.StatusOK)

	// The background work starts only now, because its first round would split the count in two.
	stop := s.RunBackground()
	stop()
	quiet.Get("/audit?event_name=request.throttled").Has(JSON{
		"items.#.actor_id": []string{loud.ID}, "items.0.extra_data.count": throttled,
	})
}

func TestOnlyListedOriginsGetCORSHeaders(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, func(f *config.Flags) { f.CORSOrigins = []string{"https://app.example.com/"} })
	for origin, allowed := range map[string]string{
		"https://app.example.com": "https://app.example.com", "https://other.example.com": "",
	} {
		browser := s.Owner.With("Origin", origin)
		preflight := browser.With("Access-Control-Request-Method", "PATCH").
			With("Access-Control-Request-Headers", "authorization,if-match,x-organization").
			Do(http.MethodOptions, "/projects/1", nil)
		assert.Equal(t, allowed, preflight.Header.Get("Access-Control-Allow-Origin"))
		assert.Equal(t, allowed, browser.Get("/projects").Header.Get("Access-Control-Allow-Origin"))
		assert.Empty(t, preflight.Header.Get("Access-Control-Allow-Credentials"))
	}
}

func TestMetricsCountByOperationAndAreNotOnTheAPI(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Owner.Get("/projects/" + s.Owner.ID).Want(http.StatusNotFound)
	assert.NotContains(t, s.Anonymous().At("").Get("/metrics").Body, "commandcentral_http")

	scraped := httptest.NewRecorder()
	s.App.Metrics.Handler().ServeHTTP(scraped,
		httptest.NewRequestWithContext(context.Background(), http.MethodGet, "/metrics", nil))
	assert.Contains(t, scraped.Body.String(), `commandcentral_http_requests_total{operation="get-project",status="404"} 1`)
	assert.NotContains(t, scraped.Body.String(), s.Owner.ID)
}

func TestLifecyclesAndPermissionsAreDescribed(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	owner.Get("/lifecycles").Has(JSON{`items.#(entity_type=="project").final`: []string{"completed", "killed"}})
	owner.Get("/permissions").Has(JSON{`items.#(name=="entity_states:write").lowest_role`: "member"})
}
