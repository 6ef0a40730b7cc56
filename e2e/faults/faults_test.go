//go:build e2e

// Package faults breaks a running installation while clients write to it, and checks that nothing is lost.
package faults

import (
	"testing"

	"commandcentral/e2e/rig"
)

// withAndWithoutPooler runs a test on a site whose servers connect directly, and on one where they go through
// PgBouncer.
func withAndWithoutPooler(t *testing.T, test func(*trial)) {
	t.Parallel()
	for name, pooled := range map[string]bool{"direct": false, "through a transaction pooler": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(newTrial(t, pooled))
		})
	}
}

func TestNoAcknowledgedWriteIsLost(t *testing.T) {
	withAndWithoutPooler(t, func(tr *trial) {
		tr.survive("kill -9 of a server", killServer)
		tr.survive("an immediate stop of PostgreSQL", crashDatabase)
		tr.survive("connections cut", cutConnections)
		tr.survive("connections stalled", stallConnections)
		tr.survive("a rolling restart", restartServers)
		tr.survive("promotion of the standby", failOver)
		tr.checkDeliveries()
	})
}

// This one mostly waits for timeouts, so it has sites of its own and runs beside the others.
func TestServersGiveUpConnectionsThatNeverAnswer(t *testing.T) {
	withAndWithoutPooler(t, func(tr *trial) {
		tr.survive("connections that stay open and silent for good", func(tr *trial) {
			tr.trap(tr.replicas[:]...)
			tr.network((*proxy).abandon)
		})
		tr.checkDeliveries()
		tr.network((*proxy).cut) // or the servers would wait on the last of them as they stop
	})
}

func killServer(tr *trial) {
	victim := tr.replicas[0]
	tr.trap(victim)
	victim.server.Load().Kill()
	victim.toPrimary.cut()
	tr.load.awaitProgress() // on the other server alone
	victim.start()
}

func crashDatabase(tr *trial) {
	tr.trap(tr.replicas[:]...)
	tr.primary.Crash()
	tr.network((*proxy).cut)
	tr.checkOutage()
	tr.primary.Start()
}

func cutConnections(tr *trial) {
	for range 3 {
		tr.trap(tr.replicas[:]...)
		tr.network((*proxy).cut)
		tr.load.awaitProgress()
	}
}

// stallConnections lasts until the servers have given up on some statements, which then arrive after all.
func stallConnections(tr *trial) {
	tr.trap(tr.replicas[:]...)
	tr.network((*proxy).stall)
	tr.checkOutage()
	tr.network((*proxy).resume)
}

func restartServers(tr *trial) {
	for _, r := range tr.replicas {
		r.server.Load().Stop()
		tr.load.awaitProgress()
		r.start()
	}
}

// failOver loses the primary at the worst time. It has commits that the standby lacks, their
// waits for the standby have been cancelled, so that others see them, and their clients have tried again.
func failOver(tr *trial) {
	tr.replication.stall()
	// waiting counts the commits that wait for the standby: first attempts store an answer, and repeats only read one.
	waiting := func(first bool) int {
		return tr.primary.Count(`pg_stat_activity a WHERE wait_event = 'SyncRep' AND $1 = (
			SELECT bool_or(mode = 'RowExclusiveLock') FROM pg_locks l WHERE l.pid = a.pid
			AND relation = 'idempotency_records'::regclass)`, first)
	}
	rig.Await(tr.t, "a write waits for the standby", func() bool { return waiting(true) > 0 })
	tr.load.awaitSilence()
	acknowledged := tr.load.writes()
	// This ends the waits as a server's own timeout would, only sooner.
	tr.primary.Exec(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = 'app'`)
	rig.Await(tr.t, "a repeat waits too, or is answered", func() bool {
		return waiting(false) > 0 || tr.load.writes() > acknowledged
	})

	tr.primary.Crash()
	tr.replication.cut()
	tr.checkOutage()
	tr.standby.Exec(`SELECT pg_promote(wait_seconds => 180)`)
	tr.primary = tr.standby
}
