package app

import (
	"time"

	"github.com/google/uuid"
	"github.com/prometheus/client_golang/prometheus"

	"commandcentral/internal/audit"
	"commandcentral/internal/events"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/ledger"
	"commandcentral/internal/memberships"
	"commandcentral/internal/people"
	"commandcentral/internal/webhooks"
)

// AuditDomains are the trail, and all that follows it.
type AuditDomains struct {
	Audit    *audit.Service
	Sealer   *ledger.Sealer
	Events   *events.Service
	Webhooks *webhooks.Service

	followFailures *prometheus.CounterVec
}

func (a *App) wireAudit() {
	a.Audit = audit.NewService(a.Gate, a.places, a.keys, func(tx *gate.Tx, labels map[uuid.UUID]string) error {
		return people.NameFor(tx, labels, memberships.Read)
	})
	a.Events = events.NewService(a.Gate, a.Audit, a.stopping.Done())
	a.Webhooks = webhooks.NewService(a.Gate, webhooks.Deps{Keys: a.keys, Queue: a.queue, Client: a.egress})
	a.mount(a.Audit, a.Events, a.Webhooks)

	lag := a.Metrics.NewHistogram(prometheus.HistogramOpts{
		Name: "audit_seal_lag_seconds", Help: "Time from an audit entry to its sealing.",
		Buckets: []float64{.1, .2, .3, .4, .5, .75, 1, 2, 5, 30, 300},
	})
	a.Sealer = ledger.NewSealer(a.requests, a.keys, a.clock)
	a.Sealer.Sealing = webhooks.WakeFor
	a.Sealer.Sealed = func(took time.Duration) { lag.Observe(took.Seconds()) }
	a.followFailures = a.Metrics.NewCounterVec(prometheus.CounterOpts{
		Name: "audit_failures_total",
		Help: "Rounds of sealing, of dispatching to webhooks, of waking workflow runs or of cancelling approvals that " +
			"failed.",
	}, []string{"work"})
}
