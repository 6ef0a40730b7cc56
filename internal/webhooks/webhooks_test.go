package webhooks_test

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	cloudevents "github.com/cloudevents/sdk-go/v2"
	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/platform/config"
)

func verifier(t *testing.T, secret string) *standardwebhooks.Webhook {
	t.Helper()
	v, err := standardwebhooks.NewWebhook(secret)
	require.NoError(t, err)
	return v
}

func TestTheStandardLibrariesVerifyAndParseADelivery(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	s.Owner.Create("/projects", JSON{"name": "Before the webhook"})
	h := newHook(t, s.Owner, "project.*", "billing.charged")
	project := s.Owner.Create("/projects", JSON{"name": "Überholt <&>"})
	s.Owner.Move("/projects/"+project, "active").Want(http.StatusOK)
	report(s.Owner, "billing.refunded", 1)
	report(s.Owner, "projector.bought", 1)
	report(s.Owner, "billing.charged", 1)
	s.RunBackground()
	s.Replica().RunBackground()

	log := h.awaitDeliveries("status=succeeded", "items.#", "3")
	log.Has(JSON{
		"items.#.event_name":             []string{"billing.charged", "project.activate", "project.created"},
		"items.0.attempts.0.status_code": 204,
	})
	require.Len(t, h.all(), 3)
	for _, r := range h.all() {
		assert.NoError(t, verifier(t, h.secret).Verify(r.body, r.header))
		assert.Error(t, verifier(t, h.secret).Verify(append(r.body, ' '), r.header))
		event, err := cloudevents.NewEventFromHTTPRequest(r.request())
		require.NoError(t, err)
		require.NoError(t, event.Validate())
		s.Owner.Get(h.path + "/deliveries/" + r.header.Get("webhook-id")).Has(JSON{
			"event_id": event.ID(), "event_name": event.Type(),
		})
		inFeed := s.Owner.Get(fmt.Sprint("/events?limit=1&after=", event.Extensions()["position"].(int32)-1))
		assert.JSONEq(t, inFeed.Get("items.0").Raw, string(r.body))
	}
}

func TestEventsAboutOneEntityArriveInOrder(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	h := newHook(t, s.Owner, "entity_state.transition")
	const path = "/entity-states/house/door/front"
	s.Owner.Put(path, JSON{"state": "new"}).Want(http.StatusCreated)
	var states []string
	for i := range 30 {
		states = append(states, s.Owner.Move(path, fmt.Sprint("state-", i)).Want(http.StatusOK).Text("state"))
	}
	s.RunBackground()
	assert.Equal(t, states, field(h.await(len(states)), "data.to_state"))
}

func TestAReceiverThatWasDownGetsEverythingAfterwards(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	key := s.Owner.NewKey("*")
	h := newHook(t, key, "billing.*")
	h.handle(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })
	stop := s.RunBackground()
	events := report(key, "billing.charged", 20)
	h.awaitDeliveries("status=pending", "items.#(attempts.#>0)#|#", "20").Has(JSON{"items.0.attempts.0.status_code": nil})
	stop()

	// The server has been replaced meanwhile, and more has happened.
	events = append(events, report(key, "billing.charged", 20)...)
	failed := h.all()
	h.answerWith(http.StatusOK)
	s.Clock.Advance(4 * time.Minute)
	s.Replica().RunBackground()
	h.awaitDeliveries("status=succeeded", "items.#", "40")
	delivered := h.all()[len(failed):]
	assert.ElementsMatch(t, events, field(delivered, "id"))

	ids := map[string]string{}
	for _, r := range delivered {
		ids[r.get("id")] = r.header.Get("webhook-id")
		assert.NoError(t, verifier(t, h.secret).Verify(r.body, r.header))
	}
	for _, r := range failed {
		assert.Equal(t, ids[r.get("id")], r.header.Get("webhook-id"), "a retry keeps its id")
	}
}

func TestRetriesBackOffForThreeDaysAndNothingIsLostAfterThem(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	key := s.Owner.NewKey("*")
	h := newHook(t, key, "billing.*")
	h.handle(func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, "out of \x00 order \xff", http.StatusServiceUnavailable)
	})
	s.RunBackground()
	first := report(key, "billing.charged", 1)

	var log *apptest.Response
	for attempts, before := 1, time.Duration(0); ; attempts++ {
		log = h.awaitDeliveries("", "items.0.attempts.#", fmt.Sprint(attempts))
		if log.Text("items.0.status") == "failed" {
			break
		}
		next := log.Get("items.0.next_attempt_at").Time()
		wait := next.Sub(log.Get(fmt.Sprintf("items.0.attempts.%d.at", attempts-1)).Time())
		require.Greater(t, wait, before)
		before = wait
		s.Clock.Advance(max(0, next.Sub(s.Clock.Now())))
	}
	assert.InDelta(t, 75, s.Clock.Now().Sub(log.Get("items.0.created_at").Time()).Hours(), 5)
	log.Has(JSON{
		"items.0.next_attempt_at": nil, "items.0.attempts.0.status_code": 503,
		"items.0.attempts.0.response": "out of \uFFFD order \uFFFD\n",
	})
	until(t, func() bool { return key.Get(h.path).Text("state") == "disabled" })
	key.LastEntry("event_name=webhook.disable").Has(JSON{"actor_type": "system"})

	second := report(key, "billing.charged", 1)
	failed := len(h.all())
	h.answerWith(http.StatusOK)
	key.Post(h.path+"/redeliver", nil).Refused(http.StatusConflict, "webhook_disabled")
	key.Move(h.path, "active").Want(http.StatusOK)
	key.Post(h.path+"/redeliver", nil).Want(http.StatusAccepted).Has(JSON{"count": 1})
	h.awaitDeliveries("status=succeeded", "items.#", "2")
	assert.ElementsMatch(t, append(first, second...), field(h.all()[failed:], "id"))

	s.Clock.Advance(31 * 24 * time.Hour)
	require.NoError(t, s.App.Sweep(t.Context()))
	key.Get(h.path + "/deliveries").Has(JSON{"items.#": 0})
}

func TestADeadReceiverDelaysNoOther(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	dead, live := newHook(t, s.Owner, "billing.*"), newHook(t, s.Owner, "billing.closed")
	dead.hang()
	// More are waiting for it than there are workers.
	report(s.Owner, "billing.charged", 500)
	s.RunBackground()
	dead.await(1)

	report(s.Owner, "billing.closed", 5)
	live.await(5)
	assert.Less(t, len(dead.all()), 20)
}

func TestAnotherServerTakesOverWhatOneThatDiedWasSending(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	h := newHook(t, s.Owner, "billing.*")
	events := report(s.Owner, "billing.charged", 3)
	s.Seal()
	require.NoError(t, s.App.DispatchWebhooks(t.Context()))
	s.DB.Exec(t, `UPDATE river_job SET state = 'running', attempt = 1, attempted_at = now()
		WHERE kind = 'deliver_webhook'`)

	s.Clock.Advance(time.Minute)
	s.Replica().RunBackground()
	h.awaitDeliveries("status=succeeded", "items.#", "3")
	assert.ElementsMatch(t, events, field(h.all(), "id"))
}

func TestOnlyASuccessCountsAndARedirectIsNotFollowed(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	h, elsewhere := newHook(t, s.Owner), newReceiver(t)
	for status, want := range map[int]string{
		200: "succeeded", 299: "succeeded", 302: "failed", 307: "failed", 404: "failed", 500: "failed",
	} {
		h.handle(func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, elsewhere.URL, status) })
		s.Owner.Post(h.path+"/ping", nil).Want(http.StatusOK).Has(JSON{
			"status": want, "attempts.#.status_code": []int{status},
		})
	}
	assert.Empty(t, elsewhere.all())
	h.Close()
	s.Owner.Post(h.path+"/ping", nil).Has(JSON{"status": "failed", "attempts.0.error": "The connection was refused."})
}

func TestGoneDisablesAWebhook(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	h := newHook(t, s.Owner, "billing.*")
	h.answerWith(http.StatusGone)
	invoice := JSON{"event_name": "billing.charged", "entity_type": "invoice", "entity_id": "7"}
	s.Owner.Post("/audit", []JSON{invoice, invoice}).Want(http.StatusCreated)
	stop := s.RunBackground()

	until(t, func() bool { return s.Owner.Get(h.path).Text("state") == "disabled" })
	stop()
	assert.Len(t, h.all(), 1)
	s.Owner.Get(h.path + "/deliveries").Has(JSON{"items.#.status": []string{"pending", "failed"}})
	s.Owner.LastEntry("event_name=webhook.disable").Has(JSON{"rationale": "The receiver answered 410 Gone."})
}

func TestARoundEndsWhenItsWebhookIsDisabledOrDeleted(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	disabled, deleted := newHook(t, s.Owner, "billing.*"), newHook(t, s.Owner, "billing.*")
	answerDisabled, answerDeleted := disabled.hang(), deleted.hang()
	events := report(s.Owner, "billing.charged", 30)
	s.Seal()
	s.RunBackground()
	const atOnce = 4
	disabled.await(atOnce)
	deleted.await(atOnce)

	s.Owner.Move(disabled.path, "disabled").Want(http.StatusOK)
	s.Owner.Delete(deleted.path).Want(http.StatusNoContent)
	s.Clock.Advance(time.Second)
	answerDisabled()
	answerDeleted()
	until(t, func() bool {
		return s.DB.Count(t, `river_job WHERE kind = 'deliver_webhook' AND state <> 'completed'`) == 0
	})
	assert.Len(t, deleted.all(), atOnce)
	assert.Len(t, disabled.all(), atOnce)
	disabled.awaitDeliveries("status=succeeded", "items.#", "4")

	s.Owner.Move(disabled.path, "active").Want(http.StatusOK)
	disabled.awaitDeliveries("status=succeeded", "items.#", "30")
	assert.ElementsMatch(t, events, field(disabled.all(), "id"))
}

func TestALargeEventArrivesWhole(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	h := newHook(t, s.Owner, "billing.*")
	large := strings.Repeat("x", 20_000)
	s.Owner.Post("/audit", []JSON{
		{"event_name": "billing.charged", "extra_data": JSON{"note": large}},
		{"event_name": "billing.charged", "extra_data": JSON{"note": "small"}},
	}).Want(http.StatusCreated)
	s.RunBackground()
	assert.ElementsMatch(t, []string{large, "small"}, field(h.await(2), "data.extra_data.note"))
}

func TestAPingIsSentOnceAndCanBeSentAgain(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	h := newHook(t, s.Owner, "webhook.pinged", "billing.*")
	repeating := s.Owner.With("Idempotency-Key", "ping-1")
	ping := repeating.Post(h.path+"/ping", nil).Want(http.StatusOK).Has(JSON{"status": "succeeded", "position": nil})
	assert.Equal(t, ping.Body, repeating.Post(h.path+"/ping", nil).Body)
	event, err := cloudevents.NewEventFromHTTPRequest(h.all()[0].request())
	require.NoError(t, err)
	require.NoError(t, event.Validate())

	s.RunBackground()
	report(s.Owner, "billing.charged", 1)
	h.awaitDeliveries("event_name=billing.charged", "items.0.status", "succeeded")
	assert.Equal(t, []string{"webhook.pinged", "billing.charged"}, field(h.all(), "type"))

	s.Owner.Post(h.path+"/deliveries/"+ping.Text("id")+"/redeliver", nil).Want(http.StatusAccepted).
		Has(JSON{"status": "pending"})
	assert.Equal(t, ping.Text("id"), h.await(3)[2].header.Get("webhook-id"))
	s.Owner.Post(h.path+"/deliveries/"+event.ID()+"/redeliver", nil).Refused(http.StatusNotFound, "not_found")
	assert.Equal(t, []string{"webhook.created", "webhook.pinged", "webhook.redelivered"},
		s.Owner.All(h.path+"/history", "event_name"))
	s.Owner.Delete(h.path).Want(http.StatusNoContent)
	assert.Zero(t, s.DB.Count(t, "webhook_deliveries"))
}

func TestBothSecretsSignWhileOneIsRotated(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	key := s.Owner.NewKey("*")
	h := newHook(t, key)
	secrets := []string{h.secret}
	rotate := func(body any) {
		secrets = append(secrets, key.Post(h.path+"/rotate", body).Want(http.StatusOK).Text("secret"))
	}
	signing := func() (valid []bool) {
		key.Post(h.path+"/ping", nil).Want(http.StatusOK)
		last := h.all()[len(h.all())-1]
		for _, secret := range secrets {
			valid = append(valid, verifier(t, secret).VerifyIgnoringTimestamp(last.body, last.header) == nil)
		}
		return valid
	}
	rotate(nil)
	assert.Equal(t, []bool{true, true}, signing())
	s.Clock.Advance(24*time.Hour + time.Second)
	assert.Equal(t, []bool{false, true}, signing())
	rotate(JSON{"grace_seconds": 0})
	assert.Equal(t, []bool{false, false, true}, signing())

	shown := key.Get(h.path).Body + key.Get(h.path+"/history").Body +
		key.Get(h.path+"/versions/2").Want(http.StatusOK).Body + s.Logs()
	for _, secret := range secrets {
		encoded := strings.TrimPrefix(secret, "whsec_")
		assert.NotContains(t, shown, encoded)
		plain, err := base64.StdEncoding.DecodeString(encoded)
		require.NoError(t, err)
		assert.Zero(t, s.DB.Count(t, `webhooks WHERE position($1::bytea IN secret) > 0`, plain))
	}
	assert.Len(t, key.All("/audit?event_name=webhook.secret_rotated", "id"), 2)
}

func TestALoopbackReceiverIsRefusedUnlessTheOperatorAllowsIt(t *testing.T) {
	t.Parallel()
	allowed := true
	s := apptest.New(t, func(f *config.Flags) { f.WebhookAllowPrivate = allowed })
	h := newHook(t, s.Owner)
	allowed = false
	strict := s.Replica().Owner

	strict.Post("/webhooks", JSON{"url": h.URL}).Invalid("url")
	strict.Patch(h.path, JSON{"url": h.URL + "/other"}).Invalid("url")
	strict.Patch(h.path, JSON{"description": "its URL stays"}).Want(http.StatusOK)
	// This one is past the early check, so it is the dialler that refuses.
	ping := strict.Post(h.path+"/ping", nil).Want(http.StatusOK).Has(JSON{"status": "failed"})
	assert.Contains(t, ping.Text("attempts.0.error"), "loopback")
	assert.Empty(t, h.all())
	s.Owner.Post(h.path+"/ping", nil).Has(JSON{"status": "succeeded"})
}

func TestSendingEventsAnywhereNeedsTheRightToExportThem(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	owner := s.NewOrganization()
	h := newHook(t, owner)
	delivery := h.path + "/deliveries/" + owner.Post(h.path+"/ping", nil).Text("id")
	key := owner.NewKey("webhooks:read", "webhooks:write")

	for _, answer := range []*apptest.Response{
		key.Post("/webhooks", JSON{"url": h.URL}), key.Patch(h.path, JSON{"url": h.URL + "/other"}),
		key.Post(h.path+"/rotate", nil), key.Post(h.path+"/ping", nil), key.Post(h.path+"/redeliver", nil),
		key.Get(h.path + "/deliveries"), key.Get(delivery), key.Post(delivery+"/redeliver", nil),
	} {
		assert.Contains(t, answer.Refused(http.StatusForbidden, "forbidden").Text("detail"), "audit:export")
	}
	key.Move(h.path, "disabled").Want(http.StatusOK)
	key.Move(h.path, "active").Refused(http.StatusForbidden, "forbidden")
	owner.Move(h.path, "active").Want(http.StatusOK)

	key.Delete(h.path).Want(http.StatusNoContent)
}

func TestBadInputIsRefusedByName(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	owner, r := s.Owner, newReceiver(t)
	for _, url := range []string{
		"", "ftp" + strings.TrimPrefix(r.URL, "http"), strings.Replace(r.URL, "//", "//user:password@", 1),
	} {
		owner.Post("/webhooks", JSON{"url": url}).Invalid("url")
	}
	for _, name := range []string{"", "*.created", "project*", ".*", "a\nb"} {
		owner.Post("/webhooks", JSON{"url": r.URL, "event_names": []string{"*", name}}).Invalid("event_names[1]")
	}
	for range 50 {
		owner.Post("/webhooks", JSON{"url": r.URL}).Want(http.StatusCreated).Has(JSON{
			"event_names": []string{}, "state": "active",
		})
	}
	owner.Post("/webhooks", JSON{"url": r.URL}).Refused(http.StatusConflict, "too_many_webhooks")
}
