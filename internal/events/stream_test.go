package events_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

func nextOf(t *testing.T, stream *apptest.Stream, field string) string {
	t.Helper()
	event := stream.Next()
	require.NotNil(t, event, "the stream ended: %s", stream.Comment)
	return event.Text(field)
}

func charge(c *apptest.Client) string {
	return c.Create("/audit", JSON{"event_name": "billing.charged"})
}

func TestTheStreamSendsWhatTheFeedListsAndResumes(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Seal()
	s.RunBackground()
	owner := s.Owner
	stream, tail := owner.Follow("/events/stream"), owner.Follow("/events/stream?tail=true")
	assert.Equal(t, "text/event-stream", stream.Want(http.StatusOK).Header.Get("Content-Type"))
	for position, listed := range owner.Get("/events").Get("items").Array() {
		assert.Equal(t, listed.Raw, nextOf(t, stream, "@this"))
		assert.Equal(t, fmt.Sprint(position), stream.LastID)
	}
	// One that starts at the end can resume before its first event.
	tail.Message()
	assert.Equal(t, stream.LastID, tail.LastID)

	first := charge(owner)
	assert.Equal(t, []string{first, first}, []string{nextOf(t, stream, "id"), nextOf(t, tail, "id")})
	stream.Close()
	missed := charge(owner)
	assert.Equal(t, missed,
		nextOf(t, s.Replica().Owner.With("Last-Event-ID", stream.LastID).Follow("/events/stream?tail=true"), "id"))
	assert.Equal(t, missed, nextOf(t, owner.Follow("/events/stream?after="+stream.LastID), "id"))
}

func TestASlowTransactionThatCommitsAfterALaterOneIsNotMissed(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Seal()
	s.RunBackground()
	after := lastPosition(s.Owner)
	stream := s.Owner.Follow("/events/stream?after=" + after)
	// The slow one has written its entry, and waits here.
	holder := s.DB.Connect(t)
	_, err := holder.Exec(t.Context(), `
		CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END';
		CREATE TRIGGER hold AFTER INSERT ON audit_entries FOR EACH ROW WHEN (NEW.event_name = 'work.slow')
		EXECUTE FUNCTION hold();
		SELECT pg_advisory_lock(1)`)
	require.NoError(t, err)
	slow := make(chan *apptest.Response, 1)
	go func() { slow <- s.Owner.Post("/audit", JSON{"event_name": "work.slow"}) }()
	require.Eventually(t, func() bool {
		return s.DB.Count(t, `pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'`) == 1
	}, time.Minute, 10*time.Millisecond)

	later := charge(s.Owner)
	assert.Equal(t, later, nextOf(t, stream, "id"), "the slow one holds up no other")
	require.NoError(t, holder.Close(t.Context()))
	earlier := (<-slow).Want(http.StatusCreated).Text("id")
	assert.Equal(t, earlier, nextOf(t, stream, "id"))
	assert.Less(t, earlier, later)
	assert.Equal(t, []string{later, earlier}, s.Owner.All("/events?after="+after, "id"))
}

func TestAStreamEndsWithItsCredential(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner, other := s.Owner, s.Replica()
	revoked, narrowed := owner.NewKey("audit:read"), owner.NewKey("audit:read")
	signedOut, removed := owner.NewMember("member"), owner.NewMember("member")
	expiring := owner.NewKeyWith(JSON{"scopes": []string{"audit:read"}, "expires_at": s.Clock.In(3 * time.Minute)})
	for _, c := range []struct {
		caller *apptest.Client
		end    func()
		why    string
	}{
		{revoked, func() { owner.Delete("/api-keys/" + revoked.ID) }, "unauthenticated"},
		{narrowed, func() { owner.Patch("/api-keys/"+narrowed.ID, JSON{"scopes": []string{}}) }, "forbidden"},
		{signedOut, func() { signedOut.Post("/auth/logout", nil) }, "unauthenticated"},
		{removed, func() { owner.Delete("/memberships/" + removed.MembershipID) }, "not_found"},
		{expiring, func() { s.Clock.Advance(3 * time.Minute) }, "unauthenticated"},
	} {
		s.Seal()
		stream := c.caller.On(other).Follow("/events/stream?tail=true")
		stream.Want(http.StatusOK)
		c.end()
		charge(owner)
		s.Seal()
		assert.Nil(t, stream.Next())
		assert.Equal(t, c.why, stream.Comment)
	}

	idle := owner.Follow("/events/stream?tail=true")
	s.Clock.Advance(15 * time.Minute)
	assert.Nil(t, idle.Next(), "one with nothing to send ends with its access token too")
}

func TestAStreamFollowsAChangeOfRights(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	member := s.Owner.NewMember("member")
	project := s.Owner.Create("/projects", JSON{"name": "Takeover"})
	s.Seal()
	stream := member.Follow("/events/stream?tail=true")
	withTeam := func(team ...string) {
		s.Owner.Patch("/projects/"+project, JSON{"team_ids": team}).Want(http.StatusOK)
		s.Owner.Create("/audit", JSON{"event_name": "deal.discussed", "project_id": project})
		charge(s.Owner)
		s.Seal()
	}
	withTeam(member.ID)
	for _, want := range []string{"project.updated", "deal.discussed", "billing.charged"} {
		assert.Equal(t, want, nextOf(t, stream, "type"))
	}
	withTeam()
	assert.Equal(t, "billing.charged", nextOf(t, stream, "type"))
}

func TestAStreamOutlastsTheServersTimeoutsAndEndsWhenItDrains(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Seal()
	hasty := httptest.NewUnstartedServer(s.App.Handler())
	// Both have passed by the time that the stream first looks for more.
	hasty.Config.WriteTimeout = time.Nanosecond
	hasty.Config.ReadTimeout = 50 * time.Millisecond
	hasty.Config.ReadHeaderTimeout = time.Minute
	hasty.Start()
	t.Cleanup(hasty.Close)
	behind := *s
	behind.URL = hasty.URL
	stream := s.Owner.On(&behind).Follow("/events/stream?tail=true")
	stream.Message()

	s.Clock.Advance(20 * time.Second)
	stream.Message()
	assert.Equal(t, "keep-alive", stream.Comment)
	charged := charge(s.Owner)
	s.Seal()
	assert.Equal(t, charged, nextOf(t, stream, "id"))

	s.App.Drain()
	assert.Nil(t, stream.Next())
	assert.Equal(t, "unavailable", stream.Comment)
}
