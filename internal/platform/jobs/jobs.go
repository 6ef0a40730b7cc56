// Package jobs runs background work on River. A job is queued in the transaction
// that calls for it, and carries that transaction's organization and trace.
package jobs

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"

	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/trace"
)

// Queue holds the kinds of job, and runs them once it is started.
type Queue struct {
	// GaveUp is told of a job that failed for the last time.
	GaveUp func(ctx context.Context, organization uuid.UUID, kind string, cause error)

	config *river.Config
	client *river.Client[pgx.Tx]
}

const (
	defaultWorkers = 4
	// mostAttempts take about four hours, since River waits attempt⁴ seconds after each.
	mostAttempts = 10
)

// NewQueue makes a queue that has no kinds yet.
func NewQueue(log *slog.Logger) *Queue {
	return &Queue{config: &river.Config{
		Logger:  log,
		Workers: river.NewWorkers(),
		Queues:  map[string]river.QueueConfig{river.QueueDefault: {MaxWorkers: defaultWorkers}},
		// Jobs are short, so one that has run this long was on a server that died.
		RescueStuckJobsAfter: 2 * time.Minute,
		// River clears these in batches. What a job did is in the audit trail, so only a failure is worth keeping.
		CompletedJobRetentionPeriod: time.Hour,
		CancelledJobRetentionPeriod: 24 * time.Hour,
		DiscardedJobRetentionPeriod: 7 * 24 * time.Hour,
		SoftStopTimeout:             5 * time.Second,
	}}
}

// Open connects the queue, after every kind has been defined. Jobs can then be added.
func (q *Queue) Open(pool *postgres.OwnerPool) (err error) {
	// LISTEN needs a connection of its own, which a transaction pooler does not give.
	if pool.BehindPooler {
		q.config.PollOnly = true
		q.config.FetchPollInterval = 200 * time.Millisecond
	}
	q.client, err = river.NewClient(riverpgxv5.New(pool.Pool), q.config)
	return err
}

// Run works on jobs until ctx ends, and then lets those under way finish.
func (q *Queue) Run(ctx context.Context) {
	// River outlasts a database that goes away, except while it starts.
	for err := q.client.Start(ctx); err != nil; err = q.client.Start(ctx) {
		select {
		case <-ctx.Done():
			return
		case <-time.After(time.Second):
			q.config.Logger.WarnContext(ctx, "the job queue did not start, and tries again", "error", err)
		}
	}
	<-q.client.Stopped()
}

// Job is one run of a kind.
type Job[A any] struct {
	Organization uuid.UUID
	Args         A
	// Last says that a failure of this attempt is not followed by another.
	Last bool
}

// Options say how a kind of job is run. The zero value suits most.
type Options struct {
	// Workers gives the kind a queue of its own, so that it neither delays others nor waits for them.
	Workers int
	// Timeout is how long one attempt may take, and a minute by default.
	Timeout time.Duration
}

// Kind queues jobs of one sort.
type Kind[A any] struct {
	queue  *Queue
	name   string
	insert river.InsertOpts
}

// Define adds a kind of job. work must be safe to run again: a job runs at least once.
func Define[A any](q *Queue, name string, options Options, work func(context.Context, Job[A]) error) *Kind[A] {
	kind := &Kind[A]{queue: q, name: name, insert: river.InsertOpts{MaxAttempts: mostAttempts}}
	if options.Workers > 0 {
		kind.insert.Queue = name
		q.config.Queues[name] = river.QueueConfig{MaxWorkers: options.Workers}
	}
	river.AddWorkerArgs(q.config.Workers, envelope{kind: name}, &worker[A]{queue: q, work: work, timeout: options.Timeout})
	return kind
}

// Every runs work at an interval, on one replica at a time. A run that fails is
// not retried, because the next one is.
func Every(q *Queue, name string, interval time.Duration, work func(context.Context) error) {
	Define(q, name, Options{}, func(ctx context.Context, _ Job[struct{}]) error {
		if err := recovering(func() error { return work(ctx) }); err != nil {
			q.config.Logger.WarnContext(ctx, "periodic job failed", "kind", name, "error", err)
		}
		return nil
	})
	q.config.PeriodicJobs = append(q.config.PeriodicJobs, river.NewPeriodicJob(
		river.PeriodicInterval(interval),
		func() (river.JobArgs, *river.InsertOpts) {
			return envelope{kind: name, Args: jsontext.Value("{}")}, nil
		},
		&river.PeriodicJobOpts{RunOnStart: true}))
}

// Add queues a job, which runs only if tx commits.
func (k *Kind[A]) Add(tx *postgres.Tx, args A) error { return k.AddAt(tx, args, time.Time{}) }

// AddAt is Add for a job that must not run before a given time.
func (k *Kind[A]) AddAt(tx *postgres.Tx, args A, at time.Time) error {
	job := envelope{
		kind: k.name, Organization: tx.Organization(), Trace: trace.From(tx.Context()), Args: jsonx.MustMarshal(args),
	}
	options := k.insert
	options.ScheduledAt = at
	return tx.Native(func(ctx context.Context, native pgx.Tx) error {
		_, err := k.queue.client.InsertTx(ctx, native, job, &options)
		return err
	})
}

// Permanent marks an error that another attempt cannot mend.
func Permanent(err error) error { return river.JobCancel(err) }

type envelope struct {
	Organization uuid.UUID      `json:"organization_id"`
	Trace        trace.Trace    `json:"trace"`
	Args         jsontext.Value `json:"args"`
	kind         string
}

func (e envelope) Kind() string { return e.kind }

type worker[A any] struct {
	river.WorkerDefaults[envelope]
	queue   *Queue
	work    func(context.Context, Job[A]) error
	timeout time.Duration
}

func (w *worker[A]) Timeout(*river.Job[envelope]) time.Duration { return w.timeout }

func (w *worker[A]) Work(ctx context.Context, row *river.Job[envelope]) error {
	t := row.Args.Trace
	if t.RequestID == "" {
		t.RequestID = trace.NewID()
	}
	ctx = trace.With(ctx, t)
	job := Job[A]{Organization: row.Args.Organization, Last: row.Attempt >= row.MaxAttempts}
	err := json.Unmarshal(row.Args.Args, &job.Args)
	if err == nil {
		err = recovering(func() error { return w.work(ctx, job) })
	}
	if err == nil {
		return nil
	}
	w.queue.config.Logger.WarnContext(ctx, "job failed", "kind", row.Kind, "attempt", row.Attempt, "error", err)
	if _, permanent := errors.AsType[*river.JobCancelError](err); permanent || job.Last {
		w.queue.GaveUp(context.WithoutCancel(ctx), job.Organization, row.Kind, err)
	}
	return err
}

// recovering turns a panic into an error, so that it is logged, retried and given up on like any other failure.
func recovering(work func() error) (err error) {
	defer func() {
		if panicked := recover(); panicked != nil {
			err = fmt.Errorf("panic: %v\n%s", panicked, debug.Stack())
		}
	}()
	return work()
}
