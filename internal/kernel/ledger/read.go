package ledger

import (
	"errors"
	"fmt"

	"github.com/google/uuid"
	"golang.org/x/mod/sumdb/tlog"

	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/memory"
	"commandcentral/internal/platform/postgres"
)

// slot is what a log says of one position.
type slot struct {
	position int64
	id       uuid.UUID
	previous tlog.Hash
}

// readSlots reads the positions from start up to stop, and returns their ids too.
func readSlots(tx *postgres.Tx, start, stop int64) (slots []slot, ids []uuid.UUID, err error) {
	segments, err := readSegments(tx, max(0, start-1), stop)
	var previous tlog.Hash
	for _, s := range segments {
		for position := max(s.Start, start-1); position < min(s.Stop, stop); position++ {
			if id := s.EntryIDs[position-s.Start]; position >= start {
				slots, ids = append(slots, slot{position, id, previous}), append(ids, id)
			}
			previous = s.leafHash(position)
		}
	}
	return slots, ids, err
}

// AppendLeaves appends a page of leaves from start on, each with a line feed, and returns the position
// after them, which is at most stop. They are made from the entries as they are now, so one that
// has been changed comes out changed, and one that has been deleted is left out: verifying shows both.
func AppendLeaves(tx *postgres.Tx, lines []byte, start, stop int64) (_ []byte, next int64, err error) {
	const mostLeaves, enoughBytes = 4 * longestSegment, 2 << 20
	next = min(stop, start+mostLeaves)
	slots, ids, err := readSlots(tx, start, next)
	if err != nil || len(ids) == 0 {
		return lines, next, err
	}
	err = readRows(tx, ids, func(i int, r *row) error {
		if r != nil {
			lines = append(r.appendLeaf(lines, slots[i].position, slots[i].previous), '\n')
		}
		if err := memory.CoverRows(tx.Context(), len(lines)); err != nil {
			return err
		}
		if len(lines) < enoughBytes {
			return nil
		}
		next = slots[i].position + 1
		return errEnough
	})
	if errors.Is(err, errEnough) {
		err = nil
	}
	return lines, next, err
}

// ReadEvents returns, in order, the entries at the positions from start up to next that query selects.
// next is stop, unless the entries are too large to be read together. The query is one that trail.Select started.
func ReadEvents(tx *postgres.Tx, query *postgres.Select, start, stop int64) (events []*Event, next int64, err error) {
	slots, ids, err := readSlots(tx, start, stop)
	if err != nil || len(ids) == 0 {
		return nil, stop, err
	}
	entries, more, err := postgres.FirstRows[trail.Entry](tx,
		query.Where("id = ANY (?)", ids).Then("ORDER BY array_position(?, id)", ids))
	if err != nil {
		return nil, start, fmt.Errorf("read the entries of events: %w", err)
	}
	for _, s := range slots {
		if len(events) < len(entries) && entries[len(events)].ID == s.id {
			events = append(events, EventOf(entries[len(events)]).At(s.position))
		}
	}
	if more {
		return events, events[len(events)-1].Position + 1, nil
	}
	return events, stop, nil
}

// ProveInclusion returns the hash of the leaf at a position, and its path to the root of the tree of a given size.
func ProveInclusion(tx *postgres.Tx, position, size int64) (tlog.Hash, []tlog.Hash, error) {
	leaf, err := storedHashes{tx}.ReadHashes([]int64{tlog.StoredHashIndex(0, position)})
	if err != nil {
		return tlog.Hash{}, nil, err
	}
	path, err := tlog.ProveRecord(size, position, storedHashes{tx})
	return leaf[0], path, err
}

// ProveConsistency shows that the tree of one size is the beginning of that of another.
func ProveConsistency(tx *postgres.Tx, from, to int64) ([]tlog.Hash, error) {
	if from == 0 {
		return nil, nil
	}
	return tlog.ProveTree(to, from, storedHashes{tx})
}
