package webhooks_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

func TestAReceiverThatAsksForAPauseGetsNothingUntilThen(t *testing.T) {
	t.Parallel()
	for header, wait := range map[string]time.Duration{"3600": time.Hour, "31536000": 6 * time.Hour} {
		t.Run(header, func(t *testing.T) {
			t.Parallel()
			s := apptest.New(t, apptest.AllowPrivateWebhooks)
			key := s.Owner.NewKey("*")
			h, other := newHook(t, key, "billing.*"), newHook(t, key, "billing.*")
			h.handle(func(w http.ResponseWriter, _ *http.Request) {
				w.Header().Set("Retry-After", header)
				w.WriteHeader(http.StatusTooManyRequests)
			})
			s.RunBackground()
			report(key, "billing.charged", 1)
			until(t, func() bool { return key.Get(h.path).Text("retry_after") != "" })
			h.answerWith(http.StatusNoContent)

			s.Clock.Advance(wait - time.Minute)
			report(key, "billing.charged", 2)
			other.await(3)
			h.awaitDeliveries("", "items.#", "3")
			assert.Len(t, h.all(), 1)

			s.Clock.Advance(2 * time.Minute)
			h.awaitDeliveries("status=succeeded", "items.#", "3")
			delivered := h.all()[1]
			assert.Len(t, delivered.get("sequence"), 20)
			assert.Equal(t, delivered.get("position"), strings.TrimLeft(delivered.get("sequence"), "0"))
		})
	}
}

func TestAnotherReceiverDoesNotWaitForTheFirstsPause(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	h, next := newHook(t, s.Owner, "billing.*"), newReceiver(t)
	h.handle(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", time.Now().Add(time.Hour).UTC().Format(http.TimeFormat))
		w.WriteHeader(http.StatusServiceUnavailable)
	})
	s.RunBackground()
	report(s.Owner, "billing.charged", 1)
	until(t, func() bool { return s.Owner.Get(h.path).Text("retry_after") != "" })
	s.Clock.Advance(time.Minute)
	s.Owner.Patch(h.path, JSON{"url": next.URL}).Has(JSON{"retry_after": nil})
	assert.Len(t, next.await(1), 1)
}
