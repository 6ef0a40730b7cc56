package approvals_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

// wait starts a caller's wait, and returns once the server has taken its request.
func wait(t *testing.T, c *apptest.Client, approval string) <-chan *apptest.Response {
	answer := make(chan *apptest.Response, 1)
	go func() { answer <- c.Get(approval + "?wait=55") }()
	assert.Never(t, func() bool { return len(answer) > 0 }, 500*time.Millisecond, 50*time.Millisecond)
	return answer
}

func TestAWaitEndsWithTheApprovalOrTheTime(t *testing.T) {
	p := newPipeline(t)
	job := p.job.On(p.Replica())
	for want, end := range map[string]func(approval string){
		"rejected":  func(approval string) { p.reviewer.Post(approval+"/votes", JSON{"decision": "reject"}) },
		"cancelled": func(string) { p.job.Move(release, "failed") },
		"expired":   func(string) { p.Clock.Advance(time.Minute) },
	} {
		approval := p.job.Move(release, "production").Held()
		answer := wait(t, job, approval)
		end(approval)
		(<-answer).Has(JSON{"state": want})
		job.Get(approval + "?wait=55").Has(JSON{"state": want})
	}
	approval := p.job.Move(release, "production").Held()
	job.Get(approval + "?wait=1").Has(JSON{"state": "pending"})
	job.Get(approval + "?wait=56").Invalid("wait")
}

func TestAWaitEndsWithTheServerAndAnswersNoRevokedKey(t *testing.T) {
	p := newPipeline(t)
	approval := p.job.Move(release, "production").Held()
	replica := p.Replica()
	answer := wait(t, p.job.On(replica), approval)
	replica.App.Drain()
	(<-answer).Has(JSON{"state": "pending"})

	answer = wait(t, p.job, approval)
	require.Less(t, p.Owner.Delete("/api-keys/"+p.job.ID).Status, 300)
	p.reviewer.Approve(approval).Want(http.StatusOK)
	(<-answer).Want(http.StatusUnauthorized)
}

// The server has 8 connections, so it could not take the vote if the callers held any. make bench times their answers.
func TestAThousandCallersWaitWithoutAConnection(t *testing.T) {
	p := newPipeline(t)
	const callers = 1000
	approval := p.job.Move(release, "production").Held()
	var answers []*apptest.Response
	done := make(chan struct{})
	go func() {
		defer close(done)
		answers = apptest.Together(callers, func(int) *apptest.Response { return p.job.Get(approval + "?wait=55") })
	}()
	require.Eventually(t, func() bool { return p.App.ApprovalWaiters() == callers }, time.Minute, 20*time.Millisecond)
	assert.Zero(t, p.DB.Count(t, `pg_stat_activity WHERE datname = current_database() AND state = 'idle in transaction'`))
	p.reviewer.Approve(approval).Has(JSON{"state": "approved"})
	<-done
	for _, answer := range answers {
		answer.Has(JSON{"state": "approved"})
	}
	assert.Zero(t, p.App.ApprovalWaiters())
}
