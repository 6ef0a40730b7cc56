package controls_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

func TestThePausedListHasEachWinningPauseThatTheCallerSees(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.NewOrganization()
	east := owner.Create("/workspaces", apptest.JSON{"name": "East"})
	west := owner.Create("/workspaces", apptest.JSON{"name": "West"})
	inEast := owner.NewKeyWith(apptest.JSON{"scopes": []string{"controls:read"}, "workspace_ids": []string{east}})
	pause := func(scope string, workspace, expiry any) string {
		return s.Owner.Create("/platform/control-activations", apptest.JSON{
			"control_key": "restore.execute", "scope_type": scope, "workspace_id": workspace, "reason_text": "A test",
			"expires_at": expiry,
		})
	}
	seenBy := func(c *apptest.Client) []string {
		return c.Get("/controls/paused").Want(http.StatusOK).Texts("items.#.source_activation_id")
	}
	assert.Empty(t, seenBy(owner))

	first, second := pause("workspace", east, nil), pause("workspace", west, nil)
	assert.ElementsMatch(t, []string{first, second}, seenBy(owner))
	assert.Equal(t, []string{first}, seenBy(inEast))
	assert.Empty(t, seenBy(s.NewOrganization()))

	global := pause("global", nil, s.Clock.In(time.Minute))
	assert.Equal(t, []string{global}, seenBy(inEast))
	s.Clock.Advance(2 * time.Minute)
	assert.Equal(t, []string{first}, seenBy(inEast))
}
