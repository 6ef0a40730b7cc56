package console_test

import (
	"compress/gzip"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/app/console"
)

func TestMain(m *testing.M) { apptest.Main(m) }

var script = strings.Repeat("console.log('hello');\n", 100)

func built() *console.Console {
	return console.New(fstest.MapFS{
		"index.html":        {Data: []byte("<!doctype html><title>index</title>")},
		"assets/app-1a2.js": {Data: []byte(script)},
	})
}

func get(t *testing.T, c *console.Console, path string, header http.Header) *httptest.ResponseRecorder {
	request := httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, nil)
	answer := httptest.NewRecorder()
	request.Header = header
	c.ServeHTTP(answer, request)
	return answer
}

func TestWithoutABundleThePageSaysHowToGetTheConsole(t *testing.T) {
	t.Parallel()
	answer := get(t, console.New(fstest.MapFS{}), "/", nil)
	assert.Equal(t, http.StatusOK, answer.Code)
	assert.Contains(t, answer.Body.String(), "make build")
}

func TestThePolicyAllowsNoInlineOrOutsideScript(t *testing.T) {
	t.Parallel()
	directives := strings.Split(get(t, built(), "/projects/1", nil).Header().Get("Content-Security-Policy"), "; ")
	assert.Subset(t, directives, []string{
		"default-src 'none'", "script-src 'self'", "connect-src 'self'", "frame-ancestors 'none'",
	})
}

func TestAssetsAreKeptForeverAndTheIndexIsCheckedEachTime(t *testing.T) {
	t.Parallel()
	c := built()
	assert.Contains(t, get(t, c, "/assets/app-1a2.js", nil).Header().Get("Cache-Control"), "immutable")

	index := get(t, c, "/", nil)
	assert.Equal(t, "no-cache", index.Header().Get("Cache-Control"))
	again := get(t, c, "/", http.Header{"If-None-Match": {index.Header().Get("ETag")}})
	assert.Equal(t, http.StatusNotModified, again.Code)
	assert.Empty(t, again.Body.String())
}

func TestFilesAreCompressedForThoseWhoAcceptIt(t *testing.T) {
	t.Parallel()
	c := built()
	for _, refusal := range []string{"", "identity", "br, gzip;q=0"} {
		assert.Equal(t, script, get(t, c, "/assets/app-1a2.js", http.Header{"Accept-Encoding": {refusal}}).Body.String())
	}

	answer := get(t, c, "/assets/app-1a2.js", http.Header{"Accept-Encoding": {"br, gzip;q=0.5"}})
	assert.Equal(t, "gzip", answer.Header().Get("Content-Encoding"))
	assert.Contains(t, answer.Header().Get("Content-Type"), "javascript")
	reader, err := gzip.NewReader(answer.Body)
	require.NoError(t, err)
	plain, err := io.ReadAll(reader)
	require.NoError(t, err)
	assert.Equal(t, script, string(plain))
}

func TestPagesOpenAtAnyAddressAndTheAPIKeepsItsErrors(t *testing.T) {
	t.Parallel()
	program := apptest.New(t).Anonymous().At("")
	browser := program.With("Accept", "text/html,*/*")

	for _, path := range []string{"/", "/api-keys", "/entity-states/ci/build/v1.2%2F3.js"} {
		assert.Contains(t, browser.Get(path).Want(http.StatusOK).Header.Get("Content-Type"), "text/html", path)
	}
	program.Get("/").Want(http.StatusOK)
	program.Get("/projects").Refused(http.StatusNotFound, "not_found")
	browser.Get("/assets/gone.js").Refused(http.StatusNotFound, "not_found")
	browser.Get("/api/v1/nothing").Refused(http.StatusNotFound, "not_found")
	browser.Post("/api/v1/nothing", nil).Refused(http.StatusNotFound, "not_found")
	wrongMethod := browser.Get("/api/v1/auth/login").Refused(http.StatusMethodNotAllowed, "method_not_allowed")
	assert.Equal(t, "POST", wrongMethod.Header.Get("Allow"))
}
