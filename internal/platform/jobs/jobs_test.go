package jobs_test

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/platform/jobs"
	"commandcentral/internal/platform/pgtest"
	"commandcentral/internal/platform/postgres"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func TestAJobThatPanicsIsGivenUpOnLikeAnyOther(t *testing.T) {
	t.Parallel()
	test, organization := pgtest.New(t), uuid.New()
	db, err := postgres.Open(t.Context(), test.URL(), 2)
	require.NoError(t, err)
	defer db.Close()
	owner, err := postgres.OpenAsOwner(t.Context(), test.URL(), 4)
	require.NoError(t, err)
	defer owner.Close()

	queue, gaveUp := jobs.NewQueue(slog.New(slog.DiscardHandler)), make(chan string, 1)
	queue.GaveUp = func(_ context.Context, in uuid.UUID, kind string, cause error) {
		gaveUp <- fmt.Sprintln(in, kind, cause)
	}
	kind := jobs.Define(queue, "explode", jobs.Options{}, func(context.Context, jobs.Job[struct{}]) error {
		panic("boom")
	})
	require.NoError(t, queue.Open(owner))
	require.NoError(t, db.Write(t.Context(), organization, func(tx *postgres.Tx) error {
		return kind.Add(tx, struct{}{})
	}))
	test.Exec(t, `UPDATE river_job SET attempt = max_attempts - 1`)

	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { queue.Run(ctx) })
	defer running.Wait()
	defer stop()
	select {
	case report := <-gaveUp:
		assert.Contains(t, report, organization.String()+" explode panic: boom")
	case <-time.After(time.Minute):
		require.Fail(t, "nobody was told that the job gave up")
	}
}
