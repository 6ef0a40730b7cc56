package audit

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"

	"github.com/google/uuid"
	"golang.org/x/mod/sumdb/tlog"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/ledger"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/rest"
)

var (
	notSealed  = fault.Code{Name: "not_sealed", Status: http.StatusConflict}
	logDamaged = fault.Code{Name: "log_damaged", Status: http.StatusConflict}
)

// InclusionQuery names an entry, and a size that the log has had since.
type InclusionQuery struct {
	Position *int64     `query:"position" minimum:"0" doc:"Send this or entry_id."`
	EntryID  *uuid.UUID `query:"entry_id"`
	Size     *int64     `query:"size" minimum:"1" doc:"That of the checkpoint to prove against; the latest if absent."`
}

// InclusionProof shows that a leaf is in a tree.
type InclusionProof struct {
	Position   int64    `json:"position"`
	Size       int64    `json:"size"`
	Leaf       *string  `json:"leaf" doc:"The exact text that was hashed. Null if the caller may not see the entry."`
	LeafHash   []byte   `json:"leaf_hash"`
	Hashes     [][]byte `json:"hashes" doc:"The RFC 6962 audit path, from the leaf up."`
	Checkpoint *string  `json:"checkpoint" doc:"The checkpoint of this size, if that is the latest."`
}

// ConsistencyQuery names two sizes of the log.
type ConsistencyQuery struct {
	From int64  `query:"from" minimum:"0" required:"true" doc:"The size of the earlier checkpoint."`
	To   *int64 `query:"to" minimum:"0" doc:"The size of the later one; the latest if absent."`
}

// ConsistencyProof shows that one tree is the beginning of another.
type ConsistencyProof struct {
	From       int64    `json:"from"`
	To         int64    `json:"to"`
	Hashes     [][]byte `json:"hashes" doc:"The RFC 6962 consistency proof."`
	Checkpoint *string  `json:"checkpoint" doc:"The checkpoint of the size to, if that is the latest."`
}

// withLog reads the log of the caller's organization, as of its latest checkpoint.
func withLog[T any](ctx context.Context, s *Service, read func(*gate.Tx, ledger.Checkpoint) (T, error)) (T, error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (result T, err error) {
		if err := tx.Require(onPlatformOr(tx, Read)); err != nil {
			return result, err
		}
		latest, err := ledger.Latest(tx.SQL, ledger.KeyOf(s.keys, tx.Organization()))
		if err == nil {
			result, err = read(tx, latest)
		}
		if ledger.IsDamage(err) {
			err = logDamaged.New(
				`The audit log has been altered in the database. Have an operator run "commandcentral audit verify".`).Because(err)
		}
		return result, err
	})
}

// Checkpoint returns the latest signed state of the log.
func (s *Service) Checkpoint(ctx context.Context) (rest.Stream, error) {
	return withLog(ctx, s, func(_ *gate.Tx, latest ledger.Checkpoint) (rest.Stream, error) {
		return plainText(latest.Note), nil
	})
}

// VerifierKey returns the key that checks the log's checkpoints. It needs no intact log.
func (s *Service) VerifierKey(ctx context.Context) (rest.Stream, error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (rest.Stream, error) {
		return plainText(ledger.KeyOf(s.keys, tx.Organization()).Public), tx.Require(onPlatformOr(tx, Read))
	})
}

func plainText(content string) rest.Stream {
	return rest.Stream{ContentType: mediaText + "; charset=utf-8", Write: func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	}}
}

// ProveInclusion proves that an entry is in the log.
func (s *Service) ProveInclusion(ctx context.Context, q InclusionQuery) (*InclusionProof, error) {
	position, err := s.locate(ctx, q)
	if err != nil {
		return nil, err
	}
	return withLog(ctx, s, func(tx *gate.Tx, latest ledger.Checkpoint) (*InclusionProof, error) {
		size, err := sizeWithin("size", q.Size, latest.N)
		if err != nil {
			return nil, err
		}
		if position >= size && q.EntryID != nil {
			return nil, fault.Invalid("size", "must be more than %d, the entry's position", position)
		}
		if position >= size {
			return nil, fault.Invalid("position", "must be less than %d, the size of the tree", size)
		}
		leafHash, path, err := ledger.ProveInclusion(tx.SQL, position, size)
		if err != nil {
			return nil, err
		}
		leaf, err := s.visibleLeaf(tx, position)
		return &InclusionProof{position, size, leaf, leafHash[:], bytesOf(path), noteFor(size, latest)}, err
	})
}

func (s *Service) locate(ctx context.Context, q InclusionQuery) (int64, error) {
	if (q.Position == nil) == (q.EntryID == nil) {
		return 0, fault.Invalid("position", "or entry_id is required, and not both")
	}
	if q.Position != nil {
		return *q.Position, nil
	}
	if _, err := s.Get(ctx, *q.EntryID); err != nil {
		return 0, err
	}
	position, err := gate.Read(ctx, s.gate, func(tx *gate.Tx) (int64, error) {
		return ledger.PositionOf(tx.SQL, *q.EntryID)
	})
	if errors.Is(err, postgres.ErrNoRows) {
		return 0, notSealed.New("The entry is not in the log yet. Sealing takes less than a second.").
			Retry(ledger.SealInterval)
	}
	return position, err
}

func (s *Service) visibleLeaf(tx *gate.Tx, position int64) (*string, error) {
	query, err := s.Visible(tx)
	if err != nil {
		return nil, err
	}
	if seen, _, err := ledger.ReadEvents(tx.SQL, query, position, position+1); len(seen) == 0 {
		return nil, err
	}
	line, _, err := ledger.AppendLeaves(tx.SQL, nil, position, position+1)
	return new(string(bytes.TrimSuffix(line, []byte("\n")))), err
}

// ProveConsistency proves that the log has only grown between two sizes.
func (s *Service) ProveConsistency(ctx context.Context, q ConsistencyQuery) (*ConsistencyProof, error) {
	return withLog(ctx, s, func(tx *gate.Tx, latest ledger.Checkpoint) (*ConsistencyProof, error) {
		to, err := sizeWithin("to", q.To, latest.N)
		if err != nil {
			return nil, err
		}
		if q.From > to {
			return nil, fault.Invalid("from", "must be at most %d, the size of the later tree", to)
		}
		path, err := ledger.ProveConsistency(tx.SQL, q.From, to)
		return &ConsistencyProof{q.From, to, bytesOf(path), noteFor(to, latest)}, err
	})
}

func sizeWithin(field string, asked *int64, size int64) (int64, error) {
	if asked == nil {
		return size, nil
	}
	if *asked > size {
		return 0, fault.Invalid(field, "must be at most %d, the size of the log", size)
	}
	return *asked, nil
}

func noteFor(size int64, latest ledger.Checkpoint) *string {
	if size != latest.N {
		return nil
	}
	return &latest.Note
}

func bytesOf(hashes []tlog.Hash) [][]byte {
	plain := make([][]byte, len(hashes))
	for i := range hashes {
		plain[i] = hashes[i][:]
	}
	return plain
}
