package webhooks_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

func TestIdleWebhooksCostNothingHoweverManyThereAre(t *testing.T) {
	t.Parallel()
	tap := apptest.NewTap(t)
	s := apptest.New(t, apptest.AllowPrivateWebhooks, tap.Option)
	key := s.Owner.NewKey("*")
	statementsOfOneEvent := func() int {
		s.Seal()
		require.NoError(t, s.App.DispatchWebhooks(t.Context()))
		report(key, "billing.charged", 1)
		before := tap.Statements()
		s.Seal()
		require.NoError(t, s.App.DispatchWebhooks(t.Context()))
		return tap.Statements() - before
	}
	statementsOfOneEvent() // the first also opens connections
	without := statementsOfOneEvent()
	for range 10 {
		newHook(t, s.Owner, "shipping.*", "billing.closed")
	}
	assert.LessOrEqual(t, statementsOfOneEvent(), without)
	assert.Zero(t, s.DB.Count(t, `wakeups`))
}

func TestAWebhookIsIdleAgainOnceItsEventsAreDelivered(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	h := newHook(t, s.Owner, "billing.*")
	report(s.Owner, "shipping.sent", 3)
	s.Seal()
	// The sealer does not wait for a webhook that is locked, and does not pass over its events.
	release := s.DB.Hold(t, `SELECT FROM webhooks FOR UPDATE`)
	events := report(s.Owner, "billing.charged", 2)
	s.Seal()
	release()

	s.RunBackground()
	h.awaitDeliveries("status=succeeded", "items.#", "2")
	assert.ElementsMatch(t, events, field(h.all(), "id"))
	s.Clock.Advance(time.Minute)
	require.Eventually(t, func() bool { return s.DB.Count(t, `wakeups`) == 0 }, time.Minute, 20*time.Millisecond)
}

func TestWhatAnOlderReplicaLeftWithoutAWakeupIsStillDelivered(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	h := newHook(t, s.Owner, "billing.*")
	report(s.Owner, "billing.charged", 1)
	s.Seal()
	s.DB.Exec(t, `DELETE FROM wakeups`)

	require.NoError(t, s.App.DispatchForgotten(t.Context()))
	s.RunBackground()
	h.awaitDeliveries("status=succeeded", "items.#", "1")
}
