package ledger

import (
	"fmt"
	"time"

	"github.com/google/uuid"
	"golang.org/x/mod/sumdb/tlog"

	"commandcentral/internal/kernel/internal/entries"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/postgres"
)

// batch is one transaction's work on a log.
type batch struct {
	extension
	tx  *postgres.Tx
	key *Key
	now time.Time

	notices []*trail.Entry
	times   []time.Time
	names   map[string]bool
	signed  Checkpoint
}

// begin takes the log, and makes sure that its stored hashes are those that were signed.
func (b *batch) begin() error {
	held := b.tx.TryLock("seal", b.tx.Organization().String())
	stored, err := readHead(b.tx)
	if err != nil {
		return fmt.Errorf("read the head of the log: %w", err)
	}
	if !*held {
		return errOvertaken
	}
	latest, err := stored.open(b.key)
	if err != nil {
		return err
	}
	if err := stored.checkSize(latest.N); err != nil {
		return err
	}
	b.tree, err = loadTree(latest.N, storedHashes{b.tx})
	if err == nil && b.head() != latest.Tree {
		return errNotSigned
	}
	return err
}

func (b *batch) noteRewinding(earlier Checkpoint) error {
	now := b.head()
	grew := earlier.Tree == now
	if earlier.N < now.N {
		proof, err := tlog.ProveTree(now.N, earlier.N, storedHashes{b.tx})
		if err != nil {
			return err
		}
		grew = tlog.CheckTree(proof, now.N, now.Hash, earlier.N, earlier.Hash) == nil
	}
	if !grew {
		b.notice(logRewound, "The log no longer holds all %d entries that the server had signed.", earlier.N).
			Note("checkpoint", earlier.Note)
	}
	return nil
}

func (b *batch) seal(ids []uuid.UUID) error {
	if err := b.appendEntries(ids); err != nil {
		return err
	}
	// Notices are signed with what they are about, so that there is no checkpoint of one without the other.
	for _, e := range b.notices {
		entries.Append(b.tx, e)
		if err := takeOwn(b.tx, e.ID); err != nil {
			return err
		}
		if err := b.appendEntries([]uuid.UUID{e.ID}); err != nil {
			return err
		}
	}
	signed, err := b.key.sign(b.head())
	b.signed = Checkpoint{b.head(), signed}
	storeExtension(b.tx, &b.extension, signed)
	return err
}

func (b *batch) appendEntries(ids []uuid.UUID) error {
	var (
		lost, late []uuid.UUID
		firstLate  int64
	)
	err := readRows(b.tx, ids, func(i int, r *row) error {
		if r == nil {
			lost = append(lost, ids[i])
			return nil
		}
		if b.now.Sub(r.occurredAt.Time) > lateAfter {
			late = append(late, ids[i])
			if len(late) == 1 {
				firstLate = b.size
			}
		}
		b.times = append(b.times, r.occurredAt.Time)
		b.names[string(r.eventName)] = true
		b.append(r)
		return nil
	})
	if len(lost) > 0 {
		b.notice(entriesLost, "Entries were deleted before they could be sealed: %d, the first of them %s.", len(lost),
			lost[0])
	}
	if len(late) > 0 {
		b.notice(sealedLate, "Entries were sealed more than %.0f minutes after their time: %d, from position %d on.",
			lateAfter.Minutes(), len(late), firstLate)
	}
	return err
}
