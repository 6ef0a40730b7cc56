package incidents_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

func TestSearchFindsTheSameThroughRareWordsAsThroughCommonOnes(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.Owner
	service, _ := owner.NewService()
	_, otherServicesKey := owner.NewService()
	long := strings.Repeat("x", 60)
	open := func(title string) string {
		return owner.Create("/incidents", apptest.JSON{"service_id": service, "title": title, "severity": "info"})
	}
	disk := open("Disk disks FULL " + long + "a " + long + "b")
	both := open("Café disk slow")
	renamed := open("Disk gone")
	eastern := open("東京の障害")
	owner.Patch("/incidents/"+renamed, apptest.JSON{"title": "Tape gone", "description": "Slow"}).Want(http.StatusOK)

	check := func() {
		for q, want := range map[string][]string{
			"dis": {both, disk}, "cafe DISK": {both}, "slow": {both, renamed}, "tape": {renamed}, "isk": {}, long + "b": {disk},
			long + "c": {}, "障害": {eastern},
		} {
			assert.ElementsMatch(t, want, owner.All("/incidents?limit=1&q="+url.QueryEscape(q), "id"), q)
		}
		assert.Equal(t, []string{both, disk}, owner.All("/incidents?open=true&q=disk", "id"))
	}
	check()
	assert.NotContains(t, otherServicesKey.Get("/incidents?q=disk").Body, disk)
	assert.Empty(t, s.NewOrganization().All("/incidents?q=disk", "id"))

	s.DB.Exec(t, `INSERT INTO incident_words SELECT organization_id, gen_random_uuid(), word
		FROM incident_words, generate_series(1, 2500) WHERE word < 'e'`)
	check()
}
