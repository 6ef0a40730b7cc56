//go:build e2e

package faults

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"commandcentral/e2e/rig"
)

const (
	// correlationID marks the load's audit entries.
	correlationID = "load-under-faults"
	// pace leaves the machine some time for the faults.
	pace = 40 * time.Millisecond
)

// load is some clients, each of which repeats its own work, on the servers in turn.
type load struct {
	site    *site
	clients []*client

	stopping atomic.Bool
	running  sync.WaitGroup
	retries  atomic.Int64

	mu sync.Mutex
	// acknowledged has the event that each acknowledged write must have caused, by its request id.
	acknowledged map[string]string
}

type client struct {
	load *load
	work workload
	turn int
	// rounds counts how often all of the work has been acknowledged.
	rounds atomic.Int64
}

func (l *load) start() {
	l.stopping.Store(false)
	for _, c := range l.clients {
		l.running.Go(func() {
			for ctx := l.site.t.Context(); !l.stopping.Load() && ctx.Err() == nil; time.Sleep(pace) {
				if err := c.work.round(ctx, c, int(c.rounds.Load())); err != nil {
					l.site.t.Errorf("%T: %v", c.work, err)
					return
				}
				c.rounds.Add(1)
			}
		})
	}
}

// stop lets each client finish its round, so that no write is left in doubt.
func (l *load) stop() {
	l.stopping.Store(true)
	l.running.Wait()
	require.False(l.site.t, l.site.t.Failed(), "a client has given up")
}

// awaitProgress waits until every client has been through all its work again, more than once.
func (l *load) awaitProgress() {
	const rounds = 4
	var goals []int64
	for _, c := range l.clients {
		goals = append(goals, c.rounds.Load()+rounds)
	}
	for i, c := range l.clients {
		rig.Await(l.site.t, fmt.Sprintf("%T gets on", c.work), func() bool {
			require.False(l.site.t, l.site.t.Failed(), "a client has given up")
			return c.rounds.Load() >= goals[i]
		})
	}
}

// awaitSilence waits until nothing has been acknowledged for a second.
func (l *load) awaitSilence() {
	for last := -1; last != l.writes(); time.Sleep(time.Second) {
		last = l.writes()
	}
}

// writes counts those that have been acknowledged.
func (l *load) writes() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.acknowledged)
}

// post makes a request whose every attempt has the same idempotency key and request id.
func post(path, token, body string) rig.Request {
	key := uuid.NewString()
	return rig.Request{Method: http.MethodPost, Path: path, Token: token, Body: body, Header: map[string]string{
		"Idempotency-Key": key, "X-Request-ID": key, "X-Correlation-ID": correlationID,
	}}
}

// send tries until it has an answer that is final. A 500 is one: no fault may cause it.
func (c *client) send(ctx context.Context, r rig.Request) (rig.Answer, error) {
	ctx, cancel := context.WithTimeout(ctx, rig.Patience)
	defer cancel()
	for ; ctx.Err() == nil; time.Sleep(pace) {
		c.turn++
		server := c.load.site.replicas[c.turn%len(c.load.site.replicas)].server.Load()
		if !server.Running() {
			continue
		}
		if answer, err := server.Send(ctx, r); err == nil && answer.Status != http.StatusServiceUnavailable &&
			!underWay(answer) {
			return answer, nil
		}
		c.load.retries.Add(1)
	}
	return rig.Answer{}, fmt.Errorf("POST %s: %w", r.Path, ctx.Err())
}

// underWay knows the 409 for an earlier attempt that has not ended, which /v2/enqueue gives without a code.
func underWay(answer rig.Answer) bool {
	return answer.Status == http.StatusConflict &&
		slices.Contains([]string{"idempotency_in_progress", ""}, answer.Text("code"))
}

// write is send for a request that must succeed, and leave one entry with the event's name.
func (c *client) write(ctx context.Context, r rig.Request, event string) error {
	answer, err := c.send(ctx, r)
	if err != nil {
		return err
	}
	if answer.Status >= http.StatusMultipleChoices {
		return fmt.Errorf("POST %s %s was answered with %d: %s", r.Path, r.Body, answer.Status, answer.Body)
	}
	c.load.mu.Lock()
	defer c.load.mu.Unlock()
	c.load.acknowledged[r.Header["X-Request-ID"]] = event
	return nil
}
