package ledger

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"
	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/jackc/pgx/v5/pgtype"
	"golang.org/x/sync/errgroup"

	"commandcentral/internal/platform/clock"
	"commandcentral/internal/platform/fair"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/secrets"
)

const (
	// SealInterval is how often a server should call Seal.
	SealInterval = 250 * time.Millisecond

	backlogPage = 50_000
	sealBatch   = 8 * longestSegment
	sealWorkers = 2
	// damageRest keeps a log that cannot be extended from filling the backlog's page, and the server's log.
	damageRest = time.Minute
)

// errOvertaken leaves a log to the replica that is at work on it.
var errOvertaken = errors.New("another replica is sealing this log")

// Sealer adds committed entries to their logs. Every replica runs one. A transaction's lock gives each log to one
// sealer at a time, so there is no leader to elect and no delay when a replica dies.
type Sealer struct {
	// Sealed is told how long after it occurred each entry was sealed.
	Sealed func(lag time.Duration)
	// Sealing runs in the transaction that extends a log. It must only queue statements that wait for no lock.
	Sealing func(*postgres.Tx, Range)
	db      *postgres.DB
	keys    *secrets.Keyring
	clock   clock.Clock

	// signed holds the checkpoints that this server signed last. It shows if a log has been rewound in the database.
	signed *lru.Cache[uuid.UUID, Checkpoint]

	mu      sync.Mutex // held by Seal
	resting map[uuid.UUID]time.Time
}

// Range is the positions from Start up to Stop that one transaction seals, and the names that their events have.
type Range struct {
	Start, Stop int64
	EventNames  []string
}

// NewSealer makes a sealer.
func NewSealer(db *postgres.DB, keys *secrets.Keyring, c clock.Clock) *Sealer {
	const cacheSize = 10_000
	signed, _ := lru.New[uuid.UUID, Checkpoint](cacheSize) // fails only for a size below one
	return &Sealer{
		Sealed: func(time.Duration) {}, Sealing: func(*postgres.Tx, Range) {},
		db: db, keys: keys, clock: c, signed: signed, resting: map[uuid.UUID]time.Time{},
	}
}

// Seal seals what has been committed. A log that fails holds up no other.
func (s *Sealer) Seal(ctx context.Context) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	ctx = fair.With(ctx, fair.Urgent) // a flood is when there is most to seal
	for {
		var backlog []*waiting
		err := s.db.Read(ctx, postgres.Platform, func(tx *postgres.Tx) (err error) {
			backlog, err = readBacklog(tx, s.stillResting(), backlogPage)
			return err
		})
		if err != nil {
			return err
		}
		if sealed, err := s.sealAll(ctx, backlog); err != nil || sealed < backlogPage {
			return err
		}
	}
}

func (s *Sealer) stillResting() []uuid.UUID {
	var resting []uuid.UUID
	for organization, until := range s.resting {
		if s.clock.Now().Before(until) {
			resting = append(resting, organization)
		} else {
			delete(s.resting, organization)
		}
	}
	return resting
}

func (s *Sealer) sealAll(ctx context.Context, backlog []*waiting) (sealed int, err error) {
	var workers errgroup.Group
	workers.SetLimit(sealWorkers)
	failures := make([]error, len(backlog))
	for i, w := range backlog {
		workers.Go(func() error {
			for start := 0; start < len(w.IDs) && failures[i] == nil; start += sealBatch {
				stop := min(start+sealBatch, len(w.IDs))
				failures[i] = s.sealBatch(ctx, w.Organization, w.IDs[start:stop], w.Rows[start:stop])
			}
			return nil
		})
	}
	_ = workers.Wait() // they report through failures
	for i, w := range backlog {
		if failures[i] == nil {
			sealed += len(w.IDs)
		} else if !errors.Is(failures[i], errOvertaken) {
			err = errors.Join(err, fmt.Errorf("seal the log of %s: %w", w.Organization, failures[i]))
		}
		if IsDamage(failures[i]) {
			s.resting[w.Organization] = s.clock.Now().Add(damageRest)
		}
	}
	return sealed, err
}

func (s *Sealer) sealBatch(ctx context.Context, organization uuid.UUID, ids []uuid.UUID, rows []pgtype.TID) error {
	var b *batch
	err := s.db.Write(ctx, organization, func(tx *postgres.Tx) error {
		b = &batch{tx: tx, key: KeyOf(s.keys, organization), now: s.clock.Now(), names: map[string]bool{}}
		if err := b.begin(); err != nil {
			return err
		}
		taken, err := take(tx, ids, rows)
		if err != nil || len(taken) == 0 {
			return err
		}
		if earlier, ok := s.signed.Get(organization); ok {
			if err := b.noteRewinding(earlier); err != nil {
				return err
			}
		}
		start := b.size
		if err := b.seal(taken); err != nil {
			return err
		}
		s.Sealing(tx, Range{Start: start, Stop: b.size, EventNames: slices.Collect(maps.Keys(b.names))})
		return nil
	})
	if err != nil || b.signed.N == 0 {
		return err
	}
	s.signed.Add(organization, b.signed)
	now := s.clock.Now()
	for _, occurred := range b.times {
		s.Sealed(now.Sub(occurred))
	}
	return nil
}
