package users_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/platform/config"
)

// signInBrowser signs in from a page at origin, and returns the page with its cookie.
func signInBrowser(t *testing.T, s *apptest.Server, origin string) (*apptest.Client, *apptest.Response) {
	page := s.Anonymous().With("X-Browser-Key", strings.Repeat("k", 32)).With("Origin", origin).
		With("Sec-Fetch-Site", "same-origin")
	answer := page.Post("/auth/browser/login", apptest.JSON{"email": apptest.AdminEmail, "password": apptest.Password})
	return withCookieOf(t, page, answer.Want(http.StatusOK)), answer
}

func cookieOf(t *testing.T, answer *apptest.Response) *http.Cookie {
	cookie, err := http.ParseSetCookie(answer.Header.Get("Set-Cookie"))
	require.NoError(t, err)
	return cookie
}

func withCookieOf(t *testing.T, page *apptest.Client, answer *apptest.Response) *apptest.Client {
	cookie := cookieOf(t, answer)
	return page.With("Cookie", cookie.Name+"=planted; other={a b}; "+cookie.Name+"="+cookie.Value)
}

func TestABrowserGetsItsRefreshTokenOnlyInAGuardedCookie(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	_, answer := signInBrowser(t, s, "https://cc.example.com")

	cookie := cookieOf(t, answer)
	assert.True(t, cookie.HttpOnly)
	assert.True(t, cookie.Secure)
	assert.Equal(t, http.SameSiteStrictMode, cookie.SameSite)
	assert.Equal(t, "/api/v1/auth/browser", cookie.Path)
	assert.False(t, answer.Get("refresh_token").Exists())
	s.Bearer(answer.Text("access_token")).Get("/me").Want(http.StatusOK)

	_, plain := signInBrowser(t, s, "http://localhost:8080")
	assert.False(t, cookieOf(t, plain).Secure)
	assert.NotEqual(t, cookie.Name, cookieOf(t, plain).Name)
}

func TestTheCookieRotatesAndEndsWithTheSignIn(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	page, _ := signInBrowser(t, s, "http://localhost:8080")

	page.Post("/auth/browser/refresh", nil).Want(http.StatusOK) // another tab, at the same moment
	page = withCookieOf(t, page, page.Post("/auth/browser/refresh", nil).Want(http.StatusOK))
	s.Clock.Advance(time.Hour)
	refreshed := page.Post("/auth/browser/refresh", nil).Want(http.StatusOK)
	page = withCookieOf(t, page, refreshed)

	out := page.With("Authorization", "Bearer "+refreshed.Text("access_token")).Post("/auth/browser/logout", nil)
	assert.Negative(t, cookieOf(t, out.Want(http.StatusNoContent)).MaxAge)
	page.Post("/auth/browser/refresh", nil).Refused(http.StatusUnauthorized, "unauthenticated")
}

func TestOtherSitesAndPortsCannotUseTheCookie(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, func(f *config.Flags) { f.CORSOrigins = []string{"*"} })
	page, answer := signInBrowser(t, s, "http://localhost:8080")
	const refresh = "/auth/browser/refresh"

	page.With("Sec-Fetch-Site", "cross-site").Post(refresh, nil).Refused(http.StatusForbidden, "forbidden")
	page.With("Sec-Fetch-Site", "same-site").Post(refresh, nil).Refused(http.StatusForbidden, "forbidden")
	page.With("Sec-Fetch-Site", "").With("Origin", "http://other.localhost:8080").Post(refresh, nil).
		Want(http.StatusUnauthorized)

	// A server on another port is sent the cookie, but never the key.
	page.With("X-Browser-Key", "").Post(refresh, nil).Invalid("X-Browser-Key")
	page.With("X-Browser-Key", strings.Repeat("x", 32)).Post(refresh, nil).Want(http.StatusUnauthorized)
	assert.NotContains(t, cookieOf(t, answer).Value, "ccr_")
	assert.GreaterOrEqual(t, s.Anonymous().Post("/auth/refresh", apptest.JSON{
		"refresh_token": cookieOf(t, answer).Value,
	}).Status, 400)

	allowed := page.Post(refresh, nil).Want(http.StatusOK)
	assert.Empty(t, allowed.Header.Get("Access-Control-Allow-Credentials"))
}
