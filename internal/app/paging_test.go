package app_test

import (
	"net/http"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

func TestAMemberOfFewProjectsPagesThroughExactlyWhatTheySee(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	member := owner.NewMember("member")
	team := []string{member.ID}
	projects := []any{
		nil, owner.Create("/projects", JSON{"name": "A", "team_ids": team}),
		owner.Create("/projects", JSON{"name": "B", "team_ids": team}),
		owner.Create("/projects", JSON{"name": "Hidden"}),
	}
	var seen []string
	for i := range 23 {
		which := i * 7 % 11 % len(projects)
		id := owner.Put("/entity-states/a/b/"+apptest.Unique("c"), JSON{"state": "s", "project_id": projects[which]}).
			Want(http.StatusCreated).Text("id")
		if which < 3 {
			seen = append(seen, id)
		}
	}
	slices.Reverse(seen)
	assert.Equal(t, seen, member.All("/entity-states?limit=4", "id"))
	assert.Equal(t, seen, member.All("/audit?limit=3&entity_type=entity_state", "entity_id"))
}
