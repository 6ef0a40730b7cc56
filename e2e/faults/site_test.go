//go:build e2e

package faults

import (
	"fmt"
	"net/http"
	"sync/atomic"
	"testing"

	"commandcentral/e2e/rig"
)

// site is an installation that is built to stay up: two servers, a primary and its synchronous standby.
type site struct {
	t                *testing.T
	primary, standby *rig.Cluster
	replication      *proxy
	replicas         [2]*replica
}

// replica is a server, with its own way to each of the databases.
type replica struct {
	shell                rig.Shell
	toPrimary, toStandby *proxy
	server               atomic.Pointer[rig.Server]
}

// pooled puts a PgBouncer in transaction mode in front of each database.
func newSite(t *testing.T, pooled bool) *site {
	// With "local", what is set up here need not wait for the standby. The servers' own role does.
	s := &site{t: t, primary: rig.NewCluster(t, "synchronous_standby_names=*", "synchronous_commit=local")}
	s.primary.Provision("app")
	s.primary.Exec(`ALTER ROLE app SET synchronous_commit = on`)
	s.replication = newProxy(t, s.primary.Socket())
	s.standby = s.primary.NewStandby(s.replication.address)

	primary, standby := s.primary.Socket(), s.standby.Socket()
	if pooled {
		primary = rig.NewPooler(t, newProxy(t, primary).address, "transaction", "app")
		standby = rig.NewPooler(t, newProxy(t, standby).address, "transaction", "app")
	}
	for i := range s.replicas {
		r := &replica{toPrimary: newProxy(t, primary), toStandby: newProxy(t, standby)}
		// The first is the manual's URL. The second names the standby first, and does not say which kind of host it wants.
		url := []string{
			fmt.Sprintf("postgres://app@%s,%s/app?sslmode=disable&target_session_attrs=primary", r.toPrimary.address,
				r.toStandby.address),
			fmt.Sprintf("postgres://app@%s,%s/app?sslmode=disable", r.toStandby.address, r.toPrimary.address),
		}[i]
		r.shell = rig.NewShell(t, "CC_DATABASE_URL="+url, "CC_SECRET_KEY="+rig.Secret,
			"CC_WEBHOOK_ALLOW_PRIVATE=true", "CC_LOG_LEVEL=warn")
		r.start()
		s.replicas[i] = r
	}
	return s
}

func (r *replica) start() { r.server.Store(r.shell.Serve("--migrate")) }

// probe returns the status of a GET, or 0 without an answer.
func (r *replica) probe(path, token string) int {
	answer, _ := r.server.Load().Send(r.shell.T.Context(), rig.Request{Method: http.MethodGet, Path: path, Token: token})
	return answer.Status
}

// trap returns once each of these replicas has commits under way that it cannot finish.
func (s *site) trap(replicas ...*replica) {
	for _, r := range replicas {
		r.toPrimary.trap()
	}
	for _, r := range replicas {
		rig.Await(s.t, "commits are trapped", r.toPrimary.sprung)
	}
}

// network does something to every server's way to the primary.
func (s *site) network(fault func(*proxy)) {
	for _, r := range s.replicas {
		fault(r.toPrimary)
	}
}
