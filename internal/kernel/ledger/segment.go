package ledger

import (
	"github.com/google/uuid"
	"golang.org/x/mod/sumdb/tlog"
)

// longestSegment bounds what is read to find one position. Readers rely on it, so it may only grow.
const longestSegment = 256

// segment is a stretch of a log, stored as one row: a row for each entry would cost several times as much to write.
type segment struct {
	Start, Stop int64
	EntryIDs    []uuid.UUID
	Hashes      []byte
}

// offset is where the hashes that a position completes begin.
func (s *segment) offset(position int64) int64 {
	return (tlog.StoredHashIndex(0, position) - tlog.StoredHashIndex(0, s.Start)) * tlog.HashSize
}

func (s *segment) leafHash(position int64) tlog.Hash { return tlog.Hash(s.Hashes[s.offset(position):]) }

// check makes sure that the parts fit, so that no reader goes past their ends.
func (s *segment) check() error {
	if s.Start < 0 || s.Stop <= s.Start || int64(len(s.EntryIDs)) != s.Stop-s.Start ||
		int64(len(s.Hashes)) != s.offset(s.Stop) {
		return damaged(max(0, s.Start), "the segment from here lists %d entries, which does not fit its positions and hashes",
			len(s.EntryIDs))
	}
	return nil
}

// extension is the segments that one transaction adds to a tree.
type extension struct {
	*tree
	segments []*segment
	leaf     []byte
}

func (e *extension) append(r *row) {
	if n := len(e.segments); n == 0 || len(e.segments[n-1].EntryIDs) == longestSegment {
		e.segments = append(e.segments, &segment{Start: e.size})
	}
	s := e.segments[len(e.segments)-1]
	e.leaf = r.appendLeaf(e.leaf[:0], e.size, e.last)
	s.EntryIDs = append(s.EntryIDs, r.id.Bytes)
	s.Hashes = e.add(tlog.RecordHash(e.leaf), s.Hashes)
	s.Stop = e.size
}
