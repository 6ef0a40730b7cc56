package ledger

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"github.com/google/uuid"
	"golang.org/x/mod/sumdb/tlog"

	"commandcentral/internal/platform/postgres"
)

// Stored checks the log of the transaction's organization: its entries against the stored hashes, those against the
// stored checkpoint and the saved ones, and that the trail has no entry beside the log. It may be sealed meanwhile.
func (v *Verification) Stored(tx *postgres.Tx, key *Key) (Outcome, error) {
	stored, err := readHead(tx)
	if err != nil {
		return Outcome{}, fmt.Errorf("read the head of the log: %w", err)
	}
	// A bad checkpoint is told last, so that an entry which is wrong too is named.
	latest, unsigned := stored.open(key)
	for after := int64(math.MinInt64); v.size < stored.Stop; after = v.size {
		if err := v.checkSegmentsAfter(tx, after, stored.Stop); err != nil {
			return Outcome{}, err
		}
	}
	for _, err := range []error{v.checkLength(), unsigned, stored.checkSize(latest.N)} {
		if err != nil {
			return Outcome{}, err
		}
	}
	if v.head() != latest.Tree {
		return Outcome{}, errNotSigned
	}
	if err := v.checkMembership(tx); err != nil {
		return Outcome{}, err
	}
	unsealed, err := postgres.Value[int64](tx, `SELECT count(*) FROM audit_unsealed WHERE organization_id = $1`,
		tx.Organization())
	return Outcome{latest.Tree, unsealed}, err
}

func (v *Verification) checkSegmentsAfter(tx *postgres.Tx, after, stop int64) error {
	segments, err := postgres.All[segment](tx, `
		SELECT start, stop, entry_ids, hashes
		FROM audit_segments
		WHERE organization_id = $1 AND stop > $2 AND stop <= $3
		ORDER BY stop
		LIMIT 64`,
		tx.Organization(), after, stop)
	if err != nil {
		return err
	}
	var (
		ids    []uuid.UUID
		hashes []byte
		unfit  error
	)
	for _, s := range segments {
		if next := v.size + int64(len(ids)); s.Start != next {
			unfit = damaged(next, "the log goes on at position %d: entries have been taken out or put in", s.Start)
			break
		}
		// One that lists too many or too few is followed up to the first that is out of place.
		ids, hashes = append(ids, s.EntryIDs...), append(hashes, s.Hashes...)
		unfit = s.check()
		if unfit != nil {
			break
		}
	}
	if len(segments) == 0 {
		unfit = damaged(v.size, "the log has been cut short while it was being verified")
	}
	if err := v.checkEntries(tx, ids, hashes, stop); err != nil {
		return err
	}
	return unfit
}

func (v *Verification) checkEntries(tx *postgres.Tx, ids []uuid.UUID, hashes []byte, total int64) error {
	var leaf, completed []byte
	return readRows(tx, ids, func(i int, r *row) error {
		position := v.size
		if r == nil {
			return damaged(position, "the entry %s has been deleted", ids[i])
		}
		leaf = r.appendLeaf(leaf[:0], position, v.last)
		completed = v.add(tlog.RecordHash(leaf), completed[:0])
		var same bool
		hashes, same = bytes.CutPrefix(hashes, completed)
		if !same {
			return damaged(position,
				"the entry %s does not have the hash that was sealed here: it has been changed, moved or slipped in", ids[i])
		}
		v.Progress(v.size, total)
		return v.accept(leaf)
	})
}

// checkMembership finds an entry that is not exactly once in the log or the backlog. It goes
// by ranges of ids, to keep each statement short. Sealing moves an entry in one step, so none is miscounted.
func (v *Verification) checkMembership(tx *postgres.Tx) error {
	const page = 50_000
	for low := uuid.Nil; ; {
		high, err := postgres.Value[uuid.UUID](tx,
			`SELECT id FROM audit_entries WHERE organization_id = $1 AND id >= $2 ORDER BY id OFFSET $3 LIMIT 1`,
			tx.Organization(), low, page)
		if errors.Is(err, postgres.ErrNoRows) {
			return v.checkRange(tx, low, uuid.Max)
		}
		if err == nil {
			err = v.checkRange(tx, low, high)
		}
		if err != nil {
			return err
		}
		low = high
	}
}

func (v *Verification) checkRange(tx *postgres.Tx, low, high uuid.UUID) error {
	type miscount struct {
		ID             uuid.UUID
		Stored, Listed int64
	}
	odd, err := postgres.One[miscount](tx, `
		SELECT id, count(*) FILTER (WHERE stored) AS stored, count(*) FILTER (WHERE NOT stored) AS listed
		FROM (
			SELECT id, true AS stored FROM audit_entries WHERE organization_id = $1
			UNION ALL
			SELECT id, false FROM audit_unsealed WHERE organization_id = $1
			UNION ALL
			SELECT unnest(entry_ids), false FROM audit_segments WHERE organization_id = $1 AND highest_id >= $2
			AND lowest_id <= $3
		) mentions
		WHERE id BETWEEN $2 AND $3
		GROUP BY id
		HAVING count(*) <> 2 OR count(*) FILTER (WHERE stored) <> 1
		ORDER BY id
		LIMIT 1`,
		tx.Organization(), low, high)
	if errors.Is(err, postgres.ErrNoRows) {
		return nil
	}
	if err != nil {
		return err
	}
	// It is placed where its id would put it.
	position, err := postgres.Value[int64](tx, `
		SELECT coalesce(min(start + n - 1), $3)
		FROM (SELECT * FROM audit_segments WHERE organization_id = $1 AND highest_id >= $2 ORDER BY highest_id LIMIT 1) s,
		     unnest(entry_ids) WITH ORDINALITY AS listed (id, n)
		WHERE id >= $2`,
		tx.Organization(), odd.ID, v.size)
	switch {
	case err != nil:
		return err
	case odd.Stored == 0:
		return damaged(position, "the entry %s has been deleted before it was sealed", odd.ID)
	case odd.Listed > 1:
		return damaged(position, "the entry %s has been put up for sealing more than once", odd.ID)
	}
	return damaged(position,
		"the entry %s has been slipped in before this: it is in the trail, and neither sealed nor waiting to be", odd.ID)
}
