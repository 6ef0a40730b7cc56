//go:build e2e

package faults

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"commandcentral/e2e/rig"
)

// trial puts a site under load, and checks it after each fault.
type trial struct {
	*site
	load  *load
	token string
	// receiver has a webhook for the whole trial.
	receiver *receiver
	// saved are the flags that hold the log to the checkpoints of earlier checks.
	saved []string
}

func newTrial(t *testing.T, pooled bool) *trial {
	s := newSite(t, pooled)
	admin := s.replicas[0].server.Load().Admin()
	tr := &trial{
		site: s, load: &load{site: s, acknowledged: map[string]string{}}, token: admin.Token,
		receiver: newReceiver(admin, "project.created"),
	}
	for i, work := range newWorkloads(admin) {
		tr.load.clients = append(tr.load.clients, &client{load: tr.load, work: work, turn: i})
	}
	t.Cleanup(tr.load.running.Wait)
	return tr
}

func (tr *trial) admin(r *replica) rig.Client {
	return rig.Client{T: tr.t, Server: r.server.Load(), Token: tr.token}
}

// survive has a fault strike under load. The faults of a trial build on each other, so the first failure ends it.
func (tr *trial) survive(name string, fault func(*trial)) {
	tr.t.Log(name)
	began := time.Now()
	writes := tr.load.writes()
	retries := tr.load.retries.Load()
	tr.load.start()
	tr.load.awaitProgress()
	fault(tr)
	tr.load.awaitProgress()
	tr.load.stop()

	tr.checkRecovery()
	tr.checkResources()
	tr.checkTrail()
	require.False(tr.t, tr.t.Failed(), "after %s", name)
	tr.t.Logf("  survived: %d writes, %d retries, %.1f s", tr.load.writes()-writes, tr.load.retries.Load()-retries,
		time.Since(began).Seconds())
}

// checkOutage is for while the database is away: the servers live, say that they cannot serve, and answer nothing from
// memory.
func (tr *trial) checkOutage() {
	var probes sync.WaitGroup
	for _, r := range tr.replicas {
		probes.Go(func() { assert.Equal(tr.t, http.StatusOK, r.probe("/healthz", "")) })
		probes.Go(func() { assert.Equal(tr.t, http.StatusServiceUnavailable, r.probe("/readyz", "")) })
		probes.Go(func() { assert.Equal(tr.t, http.StatusServiceUnavailable, r.probe("/api/v1/controls", tr.token)) })
	}
	probes.Wait()
}

// checkRecovery sees each server take writes and work on jobs, and the log get sealed.
func (tr *trial) checkRecovery() {
	for _, r := range tr.replicas {
		require.True(tr.t, r.server.Load().Running(), "a server has ended")
		rig.Await(tr.t, "a server is ready", func() bool { return r.probe("/readyz", "") == http.StatusOK })
		rig.Await(tr.t, "a server takes a write", func() bool { return tr.addWorkspace(r) })
	}
	// A new webhook has no turn that the fault cut short. Its jobs go to whichever server is first.
	began, admin := time.Now(), tr.admin(tr.replicas[0])
	probe := newReceiver(admin, "workspace.created")
	rig.Await(tr.t, "both servers have finished jobs", func() bool {
		tr.addWorkspace(tr.replicas[0])
		workers := tr.primary.Count(
			`(SELECT DISTINCT attempted_by FROM river_job WHERE created_at > $1 AND state = 'completed' AND attempt = 1) w`,
			began)
		return workers == len(tr.replicas) && len(probe.subjects()) > 0
	})
	admin.Do(http.MethodDelete, probe.path, "")
	rig.Await(tr.t, "every run has ended", func() bool {
		return tr.primary.Count("workflow_runs WHERE state IN ('running', 'compensating')") == 0
	})
	rig.Await(tr.t, "every entry is sealed", func() bool { return tr.primary.Count("audit_unsealed") == 0 })
}

func (tr *trial) addWorkspace(r *replica) bool {
	answer := tr.admin(r).Try(http.MethodPost, "/workspaces", `{"name": "Probe `+uuid.NewString()+`"}`)
	require.Contains(tr.t, []int{http.StatusCreated, http.StatusServiceUnavailable}, answer.Status, answer.Body)
	return answer.Status == http.StatusCreated
}

// checkResources finds every acknowledged write once and whole, and nothing else.
func (tr *trial) checkResources() {
	for i, c := range tr.load.clients {
		c.work.check(tr.admin(tr.replicas[i%len(tr.replicas)]), int(c.rounds.Load()))
	}
	assert.Zero(tr.t, tr.primary.Count(
		`incidents i WHERE ARRAY['incident.resolved', 'incident.triggered', 'integration.ingested', 'integration.ingested']
		<> ARRAY(SELECT type COLLATE "default" FROM incident_events e
		WHERE (e.organization_id, e.incident_id) = (i.organization_id, i.id) ORDER BY 1)`),
		"incidents whose timeline is not whole")
	assert.Equal(tr.t, tr.load.writes(), tr.primary.Count("idempotency_records"), "stored answers")
}

// checkTrail finds one sealed entry for each acknowledged write, and verifies that the log has only grown.
func (tr *trial) checkTrail() {
	admin := tr.admin(tr.replicas[1])
	entries := map[string]int{}
	for line := range strings.Lines(admin.Get("/audit/export").Body) {
		entry := gjson.Parse(line)
		if id := entry.Get("request_id").String(); entry.Get("success").Bool() &&
			entry.Get("event_name").String() == tr.load.acknowledged[id] {
			entries[id]++
		}
	}
	var wrong []string
	for id, event := range tr.load.acknowledged {
		if entries[id] != 1 {
			wrong = append(wrong, fmt.Sprintf("%s in request %s has %d", event, id, entries[id]))
		}
	}
	assert.Empty(tr.t, wrong, "acknowledged writes that have not exactly one entry")

	checkpoint := filepath.Join(tr.t.TempDir(), "checkpoint")
	require.NoError(tr.t, os.WriteFile(checkpoint, []byte(admin.Get("/audit/checkpoint").Body), 0o600))
	tr.saved = append(tr.saved, "--checkpoint", checkpoint)
	assert.Contains(tr.t, tr.replicas[0].shell.Succeeds(append([]string{"audit", "verify", "--strict"}, tr.saved...)...),
		"default: ok")
}

// checkDeliveries comes last, because a webhook whose turn was cut short waits for that turn's lease to end.
func (tr *trial) checkDeliveries() {
	var projects []string
	for _, project := range tr.admin(tr.replicas[0]).All("/projects") {
		projects = append(projects, "project/"+project.Get("id").String())
	}
	rig.Await(tr.t, "the webhook has every event", func() bool { return len(tr.receiver.subjects()) >= len(projects) })
	assert.ElementsMatch(tr.t, projects, tr.receiver.subjects())
}

// receiver is the far end of a webhook.
type receiver struct {
	path     string
	mu       sync.Mutex
	received map[string]bool
}

func newReceiver(admin rig.Client, event string) *receiver {
	r := &receiver{received: map[string]bool{}}
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, delivery *http.Request) {
		if body, err := io.ReadAll(delivery.Body); err == nil {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.received[gjson.GetBytes(body, "subject").String()] = true
		}
	}))
	admin.T.Cleanup(server.Close)
	r.path = "/webhooks/" + admin.Post("/webhooks", `{"url": "`+server.URL+`", "event_names": ["`+event+`"]}`).Text("id")
	return r
}

func (r *receiver) subjects() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Collect(maps.Keys(r.received))
}
