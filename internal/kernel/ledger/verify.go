package ledger

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"

	"golang.org/x/mod/sumdb/tlog"
)

var errNotSigned = damaged(unplaced, "the stored hashes do not amount to the signed root: they have been rewritten")

// Verification checks one log, in the memory of one leaf.
type Verification struct {
	// Saved are checkpoints from earlier, whose signatures have been checked. The log must have grown from each.
	Saved []tlog.Tree
	// Progress is told how many entries have been checked, of how many, and Noticed of each notice. Neither may be nil.
	Progress func(checked, total int64)
	Noticed  func(Notice)

	tree
	// proven is the size of the last checkpoint that matched.
	proven int64
}

// Outcome is what a log that verifies amounts to.
type Outcome struct {
	tlog.Tree
	// Uncovered counts the entries that no checkpoint covers yet.
	Uncovered int64
}

// accept adds a leaf whose own checks have passed, and holds the tree to the checkpoints of its size.
func (v *Verification) accept(leaf []byte) error {
	for _, saved := range v.Saved {
		if saved.N != v.size {
			continue
		}
		if v.head() != saved {
			return damaged(v.proven,
				"from here up to position %d, the log is not the one that the checkpoint of size %d was signed for. "+
					"Its links have been rewritten too, or the change is in the last of these, so it cannot be placed more closely",
				saved.N-1, saved.N)
		}
		v.proven = saved.N
	}
	if notice, ok := noticeIn(leaf); ok {
		v.Noticed(notice)
	}
	return nil
}

func (v *Verification) checkLength() error {
	for _, saved := range v.Saved {
		if saved.N > v.size {
			return damaged(v.size, "the log ends before this, and a checkpoint was signed for %d entries: it has been cut short",
				saved.N)
		}
	}
	return nil
}

// Export checks the lines of an export against the saved checkpoints.
func (v *Verification) Export(export io.Reader) (Outcome, error) {
	const longestLeaf = 256 << 20
	var (
		outcome      = Outcome{Tree: v.head()}
		link, stored []byte
	)
	for _, saved := range v.Saved {
		if saved.N > outcome.N {
			outcome.Tree = saved
		}
	}
	lines := bufio.NewScanner(export)
	lines.Buffer(make([]byte, 64<<10), longestLeaf)
	for lines.Scan() {
		leaf := lines.Bytes()
		if v.size == 0 {
			leaf = bytes.TrimPrefix(leaf, []byte("\ufeff"))
		}
		if v.size == outcome.N {
			outcome.Uncovered++
			continue
		}
		link = appendLink(link[:0], v.size, v.last)
		if !bytes.HasPrefix(leaf, link) {
			return outcome, v.brokenLink(leaf)
		}
		stored = v.add(tlog.RecordHash(leaf), stored[:0])
		if err := v.accept(leaf); err != nil {
			return outcome, err
		}
		v.Progress(v.size, outcome.N)
	}
	if err := lines.Err(); err != nil {
		return outcome, fmt.Errorf("read the export: %w", err)
	}
	return outcome, v.checkLength()
}

func (v *Verification) brokenLink(leaf []byte) error {
	rest, isLeaf := bytes.CutPrefix(leaf, []byte(`{"position":`))
	digits, _, _ := bytes.Cut(rest, []byte(","))
	position, err := strconv.ParseInt(string(digits), 10, 64)
	switch {
	case !isLeaf || err != nil:
		return damaged(v.size, "line %d is not a leaf as format=jsonl writes them", v.size+1)
	case position != v.size:
		return damaged(v.size, "line %d holds the entry of position %d: one has been deleted, moved or slipped in", v.size+1,
			position)
	case v.size == v.proven:
		return damaged(v.size, "line %d does not link to the line before it", v.size+1)
	}
	return damaged(v.size-1, "line %d is not as it was sealed: it lacks the hash that the next line records for it",
		v.size)
}

// IsDamage tells a log that fails verification from a failure to read it.
func IsDamage(err error) bool {
	_, ok := errors.AsType[*damage](err)
	return ok
}
