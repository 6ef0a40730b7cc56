package rest_test

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/platform/rest"
)

func TestForwardedAddressesAreBelievedOnlyFromTrustedProxies(t *testing.T) {
	trusted := []netip.Prefix{netip.MustParsePrefix("10.0.0.0/8")}
	for _, c := range []struct{ peer, forwarded, want string }{
		{"192.0.2.1:1", "198.51.100.1", "192.0.2.1"},
		{"10.0.0.1:1", "", "10.0.0.1"},
		{"10.0.0.1:1", "198.51.100.1, 192.0.2.1, 10.0.0.2", "192.0.2.1"},
		{"[::ffff:10.0.0.1]:1", "[2001:db8::1]:443", "2001:db8::1"},
		{"10.0.0.1:1", "192.0.2.1, nonsense", "10.0.0.1"},
	} {
		r := &http.Request{RemoteAddr: c.peer, Header: http.Header{"X-Forwarded-For": {c.forwarded}}}
		assert.Equal(t, c.want, rest.ClientAddress(r, trusted))
	}
	assert.Equal(t, rest.Network("2001:db8::1"), rest.Network("2001:db8::2"))
}

func TestAPanicIsAProblemThatHidesItsCause(t *testing.T) {
	observer := &rest.Observer{
		Next: http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic("a secret") }),
		Log:  slog.New(slog.DiscardHandler), Measure: func(string, int, time.Duration) {},
	}
	answer := httptest.NewRecorder()
	observer.ServeHTTP(answer, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/", nil))
	assert.Equal(t, http.StatusInternalServerError, answer.Code)
	assert.Contains(t, answer.Body.String(), `"code":"internal"`)
	assert.NotContains(t, answer.Body.String(), "secret")
}
