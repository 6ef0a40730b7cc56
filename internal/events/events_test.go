package events_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/cloudevents/sdk-go/v2/event"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

func lastPosition(c *apptest.Client) string {
	return c.Get("/events?limit=500").Want(http.StatusOK).Has(JSON{"next_cursor": nil}).Text("last_position")
}

func TestAnEventIsASealedEntryAsACloudEvent(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.Owner
	owner.Get("/events").Want(http.StatusOK).Has(JSON{"items": []JSON{}, "next_cursor": nil, "last_position": -1})
	s.Seal()
	after := lastPosition(owner)
	project := owner.Create("/projects", JSON{"name": "Billing"})
	owner.Create("/audit", JSON{"event_name": "billing.charged", "entity_type": "project", "entity_id": project})
	owner.Create("/audit", JSON{"event_name": "billing.closed"})
	s.Seal()

	source := "/organizations/" + owner.OrganizationID()
	reported := source + "/reporters/" + owner.ID
	items := owner.Get("/events?after=" + after).Want(http.StatusOK).Get("items").Array()
	require.Len(t, items, 3)
	for i, want := range [][]string{
		{"project.created", source, "project/" + project}, {"billing.charged", reported, "project/" + project},
		{"billing.closed", reported, ""},
	} {
		var parsed event.Event
		require.NoError(t, parsed.UnmarshalJSON([]byte(items[i].Raw)))
		require.NoError(t, parsed.Validate())
		entry := owner.Get("/audit/" + parsed.ID()).Want(http.StatusOK)
		assert.Equal(t, want, []string{parsed.Type(), parsed.Source(), parsed.Subject()})
		assert.JSONEq(t, entry.Body, string(parsed.Data()))
		assert.True(t, parsed.Time().Equal(entry.Get("occurred_at").Time()))
		owner.Get("/audit/proofs/inclusion?entry_id=" + parsed.ID()).Has(JSON{"position": parsed.Extensions()["position"]})
	}
	s.Owner.Get("/platform/events").Want(http.StatusOK).Has(JSON{"items.0.source": "/platform", "items.0.position": 0})
}

func TestTheFeedIsPagedInTheOrderOfTheLog(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	for i := range 20 {
		s.Owner.Create("/audit", JSON{"event_name": "billing.charged"})
		if i%3 == 1 {
			s.Seal()
		}
	}
	var want []string
	for position := range len(s.Owner.All("/audit", "id")) {
		want = append(want, fmt.Sprint(position))
	}
	for _, limit := range []int{1, 7, len(want), 500} {
		assert.Equal(t, want, s.Owner.All(fmt.Sprint("/events?limit=", limit), "position"))
	}
	assert.Equal(t, want[5:], s.Owner.All("/events?limit=4&after=4", "position"))
	s.Owner.Get("/events?after=" + want[len(want)-1]).Has(JSON{
		"items.#": 0, "next_cursor": nil, "last_position": len(want) - 1,
	})
}

func TestTheFeedPassesOverWhatTheCallerMayNotSee(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	member := s.Owner.NewMember("member")
	hidden := s.Owner.Create("/projects", JSON{"name": "Takeover"})
	reports := make([]JSON, 500)
	for i := range reports {
		reports[i] = JSON{"event_name": "deal.discussed", "project_id": hidden}
	}
	for range 3 {
		s.Owner.Post("/audit", reports).Want(http.StatusCreated)
		member.Create("/projects", JSON{"name": apptest.Unique("theirs")})
	}
	s.Seal()

	listed := member.All("/audit", "id")
	for _, limit := range []int{1, 2, 500} {
		assert.ElementsMatch(t, listed, member.All(fmt.Sprint("/events?limit=", limit), "id"))
	}
	assert.NotContains(t, member.All("/events", "data.project_id"), hidden)
}

func TestABadStartIsRefusedBeforeAnythingIsSent(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Seal()
	owner := s.Owner
	for _, bad := range []string{"-2", "first", "1.5", "1000", "9223372036854775807", "99999999999999999999"} {
		owner.Get("/events?after=" + bad).Invalid("after")
		owner.Get("/events?cursor=" + bad).Invalid("cursor")
		owner.Follow("/events/stream?after=" + bad).Invalid("after")
		owner.With("Last-Event-ID", bad).Follow("/events/stream").Invalid("Last-Event-ID")
	}
	assert.Contains(t, owner.Get("/events?after=1000").Text("detail"), "at most "+lastPosition(owner))
	owner.Get("/events?limit=0").Invalid("limit")
	owner.Follow("/events/stream?after=0&tail=true").Invalid("tail")
}
