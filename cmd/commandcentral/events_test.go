package main

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/e2e/rig"
	"commandcentral/internal/app/apptest"
	"commandcentral/internal/platform/pgtest"
)

func TestConsumersGetEveryEntryOnceThoughAServerIsKilled(t *testing.T) {
	t.Parallel()
	const writers, each = 16, 20
	// The survivor starts sealing only when the other has died.
	survivor := apptest.New(t)
	sh := newShell(t, "CC_DATABASE_URL="+survivor.DB.URL(), "CC_SECRET_KEY="+apptest.SecretKey, "CC_RATE_LIMIT=0")
	process := sh.Serve()
	doomed := *survivor
	doomed.URL = process.URL
	key, organization := survivor.Owner.NewKey("*"), survivor.Owner.OrganizationID()
	// Some writers are slow to commit, and so is the sealer: the kill is likely to find it half way.
	survivor.DB.Exec(t, `
		CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(0.3); RETURN NULL; END';
		CREATE TRIGGER dawdle AFTER INSERT ON audit_entries FOR EACH ROW WHEN (NEW.event_name = 'work.slow')
		EXECUTE FUNCTION dawdle();
		CREATE TRIGGER dawdle AFTER UPDATE ON audit_logs FOR EACH ROW EXECUTE FUNCTION dawdle()`)
	stream := key.On(&doomed).Follow("/events/stream")
	first := stream.Next()

	var (
		writing  sync.WaitGroup
		answered atomic.Int64
	)
	for writer := range writers {
		writing.Go(func() {
			for i := range each {
				name := "work.quick"
				if (writer+i)%5 == 0 {
					name = "work.slow"
				}
				body := fmt.Sprintf(`{"event_name": %q, "entity_id": "%d", "rationale": "%d"}`, name, writer, i)
				// A writer that is cut off does not know whether it committed, so it repeats under the same key.
				idempotency := fmt.Sprint(writer, "-", i)
				for url := doomed.URL; !tryReport(t, url, key.Token, idempotency, body) &&
					t.Context().Err() == nil; url = survivor.URL {
					time.Sleep(10 * time.Millisecond)
				}
				answered.Add(1)
			}
		})
	}

	var paged []string
	after := "-1"
	page := func(c *apptest.Client) {
		feed := c.Get("/events?limit=37&after=" + after).Want(http.StatusOK)
		paged, after = append(paged, feed.Texts("items.#.id")...), feed.Text("last_position")
		time.Sleep(10 * time.Millisecond)
	}
	deadline := time.Now().Add(rig.Patience)
	for answered.Load() < writers*each/2 && time.Now().Before(deadline) {
		page(key.On(&doomed))
	}
	process.Kill()
	survivor.RunBackground()
	survivor.Replica().RunBackground()
	for answered.Load() < writers*each && time.Now().Before(deadline) {
		page(key)
	}
	require.EqualValues(t, writers*each, answered.Load())
	writing.Wait()

	committed := pgtest.Values[string](t, survivor.DB, `SELECT id::text FROM audit_entries WHERE organization_id = $1`,
		organization)
	for len(paged) < len(committed) && time.Now().Before(deadline) {
		page(key)
	}
	assert.Equal(t, slices.Sorted(slices.Values(committed)), slices.Sorted(slices.Values(paged)))
	assert.False(t, slices.IsSorted(paged), "no transaction was overtaken, so the test shows nothing")

	streamed, next := []string{first.Text("id")}, map[string]int64{}
	for resumed := false; len(streamed) < len(committed); {
		event := stream.Next()
		if event == nil {
			require.False(t, resumed, "the survivor's stream ended")
			stream = key.With("Last-Event-ID", stream.LastID).Follow("/events/stream")
			resumed = true
			continue
		}
		event.Has(apptest.JSON{"position": len(streamed)})
		streamed = append(streamed, event.Text("id"))
		if writer := event.Text("data.entity_id"); strings.HasPrefix(event.Text("type"), "work.") {
			require.Equal(t, next[writer], event.Get("data.rationale").Int(), "writer %s is out of order", writer)
			next[writer]++
		}
	}
	assert.Equal(t, paged, streamed)
	assert.Len(t, next, writers)
	sh.Succeeds("audit", "verify", "--strict")
}

func tryReport(t *testing.T, url, token, idempotencyKey, body string) bool {
	answer, err := (&rig.Server{URL: url}).Send(t.Context(), rig.Request{
		Method: http.MethodPost, Path: "/api/v1/audit", Token: token, Body: body,
		Header: map[string]string{"Idempotency-Key": idempotencyKey},
	})
	return err == nil && answer.Status == http.StatusCreated
}
