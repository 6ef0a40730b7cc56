package incidents_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

// at sets the server's clock.
func (m *team) at(t *testing.T, instant string) {
	to, err := time.Parse(time.RFC3339, instant)
	require.NoError(t, err)
	m.Clock.Advance(to.Sub(m.Clock.Now()))
}

func TestTheSummaryCountsAndTimesByServiceAndPeriod(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	key := m.Owner.NewKey("*")
	quiet, _ := m.Owner.NewService()
	// Each incident is acknowledged and resolved so many hours after its trigger, or never.
	for _, c := range []struct {
		service, triggered     string
		acknowledged, resolved time.Duration
	}{
		{m.service, "2100-03-01T08:00:00Z", 1, 2},
		{m.service, "2100-03-01T23:30:00Z", 2, 0},
		{m.service, "2100-03-03T08:00:00Z", 9, 10},
		{m.service, "2100-03-03T09:00:00Z", 0, 0},
		{quiet, "2100-03-03T10:00:00Z", 0, 3},
		{quiet, "2100-01-01T00:00:00Z", 0, 0},
	} {
		m.at(t, c.triggered)
		path := "/incidents/" + key.NewIncident(c.service)
		for n, hours := range []time.Duration{c.acknowledged, c.resolved} {
			m.at(t, c.triggered)
			if hours > 0 {
				m.Clock.Advance(hours * time.Hour)
				key.Move(path, []string{"acknowledged", "resolved"}[n]).Want(http.StatusOK)
			}
		}
	}
	m.at(t, "2100-03-04T00:00:00Z")
	summarize := func(query string) *apptest.Response { return key.Get("/incidents/summary?" + query) }

	const march = "since=2100-03-01T00:00:00Z&until=2100-03-04T00:00:00Z"
	summary := summarize(march).Want(http.StatusOK).Has(JSON{
		"total.count": 5, "total.triggered": 1, "total.acknowledged": 1, "total.resolved": 3,
		"total.time_to_acknowledge.count": 3, "total.time_to_resolve.count": 3,
		"periods.#.start": []string{"2100-03-01T00:00:00Z", "2100-03-02T00:00:00Z", "2100-03-03T00:00:00Z"},
		"periods.#.count": []int{2, 0, 3}, "periods.1.time_to_resolve": nil,
		"services.#.service_id": []string{m.service, quiet}, "services.#.periods.#.count": [][]int{{2, 2}, {1}},
		"services.1.time_to_acknowledge": nil, "services.1.periods.0.start": "2100-03-03T00:00:00Z",
	})
	for figure, hours := range map[string]float64{
		"total.time_to_acknowledge.mean_seconds": 4, "total.time_to_acknowledge.median_seconds": 2,
		"total.time_to_acknowledge.p90_seconds": 7.6,
		"total.time_to_resolve.mean_seconds":    5, "services.0.time_to_resolve.median_seconds": 6,
		"periods.0.time_to_acknowledge.mean_seconds": 1.5,
	} {
		assert.InDelta(t, hours, summary.Get(figure).Float()/3600, 0.01, figure)
	}

	summarize("").Has(JSON{"total.count": 5, "periods.#": 31})
	summarize(march + "&service_id=" + quiet).Has(JSON{"total.count": 1, "services.#": 1})
	summarize(march + "&severity=info").Has(JSON{"total.count": 0, "total.time_to_resolve": nil, "services": []string{}})
	summarize(march + "&time_zone=Europe/Berlin").Has(JSON{
		"periods.0.start": "2100-02-28T23:00:00Z", "periods.#.count": []int{1, 1, 3, 0},
	})
	summarize("since=2100-01-01T00:00:00Z&period=month").Has(JSON{"periods.#.count": []int{1, 0, 5}})
	summarize("since=2100-02-28T00:00:00Z&period=week").Has(JSON{
		"periods.#.start": []string{"2100-02-22T00:00:00Z", "2100-03-01T00:00:00Z"},
	})
}

func TestTheSummaryTakesOddCalendarsAndNamesWhatItCannot(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	// Santiago's clocks went from 00:00 to 01:00 on this day.
	owner.Get("/incidents/summary?time_zone=America/Santiago&since=2024-09-08T12:00:00Z&until=2024-09-09T12:00:00Z").
		Has(JSON{"periods.#.start": []string{"2024-09-08T04:00:00Z", "2024-09-09T03:00:00Z"}})
	owner.Get("/incidents/summary?until=9999-12-31T23:59:59Z&time_zone=Pacific/Kiritimati").Want(http.StatusOK)
	for query, field := range map[string]string{
		"time_zone=Mars/Olympus": "time_zone", "time_zone=Local": "time_zone", "period=year": "period",
		"since=2020-01-01T00:00:00Z": "period",
		"since=2999-01-01T00:00:00Z": "since", "until=0001-01-01T00:00:00Z": "since", "since=2020-01-01": "since",
	} {
		owner.Get("/incidents/summary?" + query).Invalid(field)
	}
}
