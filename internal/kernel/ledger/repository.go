package ledger

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"golang.org/x/mod/sumdb/tlog"

	"commandcentral/internal/platform/postgres"
)

// Size returns how many entries are sealed in the log of the transaction's organization.
func Size(tx *postgres.Tx) (int64, error) {
	return postgres.Value[int64](tx, `SELECT coalesce(max(size), 0) FROM audit_logs WHERE organization_id = $1`,
		tx.Organization())
}

// Logs lists the organizations that have a log.
func Logs(tx *postgres.Tx) ([]uuid.UUID, error) {
	return postgres.Values[uuid.UUID](tx.Across(postgres.Backlog, "all"),
		`SELECT organization_id FROM audit_logs ORDER BY 1`)
}

func readHead(tx *postgres.Tx) (*head, error) {
	return postgres.One[head](tx, `
		SELECT l.checkpoint, coalesce(l.size, 0) AS size, coalesce(s.stop, 0) AS stop
		FROM (SELECT max(stop) AS stop FROM audit_segments WHERE organization_id = $1) s
		LEFT JOIN audit_logs l ON l.organization_id = $1`,
		tx.Organization())
}

func storeExtension(tx *postgres.Tx, e *extension, checkpoint string) {
	for _, s := range e.segments {
		tx.Queue(`
			INSERT INTO audit_segments (organization_id, start, stop, lowest_id, highest_id, entry_ids, hashes)
			VALUES ($1, $2, $3, $4, $5, $6, $7)`,
			tx.Organization(), s.Start, s.Stop, slices.MinFunc(s.EntryIDs, compareIDs), slices.MaxFunc(s.EntryIDs, compareIDs),
			s.EntryIDs, s.Hashes)
	}
	tx.Queue(`
		INSERT INTO audit_logs (organization_id, size, checkpoint) VALUES ($1, $2, $3)
		ON CONFLICT (organization_id) DO UPDATE SET size = $2, checkpoint = $3`,
		tx.Organization(), e.size, checkpoint)
}

func compareIDs(a, b uuid.UUID) int { return bytes.Compare(a[:], b[:]) }

// waiting is an organization's unsealed entries, oldest first, with where their rows are.
type waiting struct {
	Organization uuid.UUID
	IDs          []uuid.UUID
	Rows         []pgtype.TID
}

// readBacklog finds the oldest unsealed entries. A resource's entries commit in the
// order of their ids, so taking each snapshot in that order keeps theirs.
func readBacklog(tx *postgres.Tx, except []uuid.UUID, limit int) ([]*waiting, error) {
	return postgres.All[waiting](tx.Across(postgres.Backlog, "all"), `
		SELECT organization_id AS organization, array_agg(id ORDER BY id) AS ids, array_agg(place ORDER BY id) AS rows
		FROM (SELECT organization_id, id, ctid AS place FROM audit_unsealed WHERE organization_id <> ALL ($1)
		ORDER BY id LIMIT $2) oldest
		GROUP BY organization_id`,
		postgres.Array(except), limit)
}

// take removes entries from the backlog, and returns those that another replica has not taken first.
func take(tx *postgres.Tx, ids []uuid.UUID, rows []pgtype.TID) ([]uuid.UUID, error) {
	taken, err := postgres.Values[uuid.UUID](tx,
		`DELETE FROM audit_unsealed WHERE organization_id = $1 AND ctid = ANY ($2) RETURNING id`,
		tx.Organization(), rows)
	slices.SortFunc(taken, compareIDs)
	taken = slices.Compact(taken)
	if slices.ContainsFunc(taken, func(id uuid.UUID) bool {
		_, listed := slices.BinarySearchFunc(ids, id, compareIDs)
		return !listed
	}) {
		return nil, errOvertaken // a row's place has been used again since
	}
	return taken, err
}

func takeOwn(tx *postgres.Tx, id uuid.UUID) error {
	_, err := postgres.Value[uuid.UUID](tx,
		`DELETE FROM audit_unsealed WHERE organization_id = $1 AND id = $2 RETURNING id`, tx.Organization(), id)
	return err
}

var errEnough = errors.New("enough rows")

// readRows calls visit for each id in turn, with nil where there is no such entry, until it returns an error.
func readRows(tx *postgres.Tx, ids []uuid.UUID, visit func(i int, r *row) error) error {
	var visitErr error
	err := tx.Query(`
		SELECT e.*
		FROM unnest($2::uuid[]) AS wanted (entry_id)
		LEFT JOIN LATERAL (SELECT `+rowColumns+
		` FROM audit_entries WHERE organization_id = $1 AND id = entry_id LIMIT 1) e ON true`,
		[]any{tx.Organization(), ids},
		func(rows pgx.Rows) error {
			var r row
			targets := r.targets()
			for i := 0; visitErr == nil && rows.Next(); i++ {
				switch err := rows.Scan(targets...); {
				case err != nil:
					return err
				case !r.id.Valid:
					visitErr = visit(i, nil)
				case r.id.Bytes != ids[i]:
					// Asking for the order would sort every row, and a lateral join keeps it anyway.
					return errors.New("the database returned entries out of order")
				default:
					visitErr = visit(i, &r)
				}
			}
			return rows.Err()
		})
	if err != nil {
		return err
	}
	return visitErr
}

// readSegments reads those that hold any position from start up to stop.
func readSegments(tx *postgres.Tx, start, stop int64) ([]*segment, error) {
	segments, err := postgres.All[segment](tx, `
		SELECT start, stop, entry_ids, hashes
		FROM audit_segments
		WHERE organization_id = $1 AND stop > $2 AND stop < $3::bigint + $4 AND start < $3
		ORDER BY stop`,
		tx.Organization(), start, stop, longestSegment)
	for _, s := range segments {
		if err := s.check(); err != nil {
			return nil, err
		}
	}
	return segments, err
}

// storedHashes reads the nodes of an organization's tree.
type storedHashes struct{ tx *postgres.Tx }

// ReadHashes implements tlog.HashReader.
func (s storedHashes) ReadHashes(indexes []int64) ([]tlog.Hash, error) {
	// A node is stored with the last leaf below it.
	positions := make([]int64, len(indexes))
	for i, index := range indexes {
		level, n := tlog.SplitStoredHashIndex(index)
		positions[i] = (n+1)<<level - 1
	}
	segments, err := postgres.All[segment](s.tx, `
		SELECT start, stop, '{}'::uuid[] AS entry_ids, hashes
		FROM audit_segments
		WHERE organization_id = $1 AND stop = ANY (ARRAY(
			SELECT (SELECT min(stop) FROM audit_segments WHERE organization_id = $1 AND stop > p) FROM unnest($2::bigint[]) p))
		ORDER BY stop`,
		s.tx.Organization(), positions)
	if err != nil {
		return nil, fmt.Errorf("read the stored hashes: %w", err)
	}
	hashes := make([]tlog.Hash, len(indexes))
	for i, position := range positions {
		found := slices.IndexFunc(segments, func(s *segment) bool {
			return 0 <= s.Start && s.Start <= position && position < s.Stop
		})
		if found < 0 {
			return nil, damaged(position, "its hashes are missing")
		}
		holder := segments[found]
		offset := (indexes[i] - tlog.StoredHashIndex(0, holder.Start)) * tlog.HashSize
		if offset+tlog.HashSize > int64(len(holder.Hashes)) {
			return nil, damaged(position, "its hashes are cut short")
		}
		hashes[i] = tlog.Hash(holder.Hashes[offset:])
	}
	return hashes, nil
}

// PositionOf finds an entry in the log. It answers postgres.ErrNoRows for one that is not sealed.
func PositionOf(tx *postgres.Tx, id uuid.UUID) (int64, error) {
	return postgres.Value[int64](tx, `
		SELECT start + array_position(entry_ids, $2) - 1
		FROM audit_segments
		WHERE organization_id = $1 AND highest_id >= $2 AND lowest_id <= $2 AND $2 = ANY (entry_ids)
		ORDER BY highest_id
		LIMIT 1`,
		tx.Organization(), id)
}
