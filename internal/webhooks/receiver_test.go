package webhooks_test

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"commandcentral/internal/app/apptest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

// receiver is the test's own server, on loopback. It is the only place that a webhook here ever leads to.
type receiver struct {
	*httptest.Server
	t *testing.T

	mu       sync.Mutex
	answer   http.HandlerFunc
	received []received
}

type received struct {
	header http.Header
	body   []byte
}

func (r received) get(path string) string { return gjson.GetBytes(r.body, path).String() }

func (r received) request() *http.Request {
	return &http.Request{Header: r.header, Body: io.NopCloser(bytes.NewReader(r.body))}
}

func newReceiver(t *testing.T) *receiver {
	r := &receiver{t: t}
	r.answerWith(http.StatusNoContent)
	r.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		body, _ := io.ReadAll(request.Body) // one that is cut short fails its signature
		r.mu.Lock()
		r.received = append(r.received, received{request.Header, body})
		answer := r.answer
		r.mu.Unlock()
		answer(w, request)
	}))
	t.Cleanup(r.Close)
	return r
}

func (r *receiver) handle(answer http.HandlerFunc) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.answer = answer
}

func (r *receiver) answerWith(status int) {
	r.handle(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(status) })
}

// hang leaves requests unanswered until the function that it returns is called.
func (r *receiver) hang() (release func()) {
	released := make(chan struct{})
	r.handle(func(http.ResponseWriter, *http.Request) { <-released })
	release = sync.OnceFunc(func() { close(released) })
	r.t.Cleanup(release)
	return release
}

func (r *receiver) all() []received {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.received)
}

func (r *receiver) await(n int) []received {
	r.t.Helper()
	until(r.t, func() bool { return len(r.all()) >= n })
	return r.all()
}

func until(t *testing.T, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(20 * time.Millisecond) {
		require.True(t, time.Now().Before(deadline), "it did not happen within a minute")
	}
}

// hook is a webhook that leads to a receiver.
type hook struct {
	*receiver
	client       *apptest.Client
	path, secret string
}

func newHook(t *testing.T, c *apptest.Client, eventNames ...string) *hook {
	r := newReceiver(t)
	created := c.Post("/webhooks", JSON{"url": r.URL, "event_names": eventNames}).Want(http.StatusCreated)
	return &hook{r, c, "/webhooks/" + created.Text("id"), created.Text("secret")}
}

// awaitDeliveries waits until the value at a path of the list of deliveries is as wanted.
func (h *hook) awaitDeliveries(query, path, want string) *apptest.Response {
	h.t.Helper()
	var list *apptest.Response
	until(h.t, func() bool {
		list = h.client.Get(h.path + "/deliveries?limit=500&" + query).Want(http.StatusOK)
		return list.Text(path) == want
	})
	return list
}

func report(c *apptest.Client, name string, n int) []string {
	reports := make([]JSON, n)
	for i := range reports {
		reports[i] = JSON{"event_name": name}
	}
	return c.Post("/audit", reports).Want(http.StatusCreated).Texts("#.id")
}

func field(all []received, path string) []string {
	values := make([]string, len(all))
	for i, r := range all {
		values[i] = r.get(path)
	}
	return values
}
