//go:build e2e

package alerts_test

import (
	"net/http"
	"testing"

	"github.com/PagerDuty/go-pagerduty"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

func TestThePagerDutyClientTriggersAcknowledgesAndResolves(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	_, key := s.Owner.NewService()
	// Only a Client's methods use these endpoints: the package's own functions call the real service.
	client := pagerduty.NewClient("", pagerduty.WithV2EventsAPIEndpoint(s.URL), pagerduty.WithAPIEndpoint(s.URL))

	triggered, err := client.ManageEventWithContext(t.Context(), &pagerduty.V2Event{
		RoutingKey: key.Token, Action: "trigger",
		Links:   []any{JSON{"href": "https://example.com/runbook", "text": "Runbook"}},
		Payload: &pagerduty.V2Payload{Summary: "Disk full", Source: "db-1", Severity: "critical", Details: JSON{"free": 0}},
	})
	require.NoError(t, err)
	assert.Equal(t, "success", triggered.Status)
	path := "/incidents/" + s.Owner.Get("/incidents").Has(JSON{"items.#.dedup_key": []string{triggered.DedupKey}}).
		Text("items.0.id")
	s.Owner.Get(path + "/events?alerts=true").Has(JSON{
		"items.0.metadata.original.payload.custom_details": JSON{"free": 0}, "items.0.metadata.links.0.text": "Runbook",
	})

	for _, step := range [][2]string{{"acknowledge", "acknowledged"}, {"resolve", "resolved"}} {
		answer, err := client.ManageEventWithContext(t.Context(), &pagerduty.V2Event{
			RoutingKey: key.Token, Action: step[0], DedupKey: triggered.DedupKey,
		})
		require.NoError(t, err)
		assert.Equal(t, triggered, answer)
		s.Owner.Get(path).Has(JSON{"state": step[1]})
	}

	_, err = client.ManageEventWithContext(t.Context(), &pagerduty.V2Event{RoutingKey: key.Token, Action: "trigger"})
	var refusal pagerduty.APIError
	require.ErrorAs(t, err, &refusal)
	assert.Equal(t, http.StatusBadRequest, refusal.StatusCode)
	assert.False(t, refusal.Temporary())
}
