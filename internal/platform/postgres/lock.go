package postgres

import (
	"crypto/sha256"
	"encoding/binary"

	"github.com/jackc/pgx/v5"
)

// Lock waits until no other transaction holds the name, and keeps it until this one
// ends. Queries after it see what the holders committed. The first part of a name is its
// kind; locks are shared by all organizations, so the rest must be unique among them.
func (tx *Tx) Lock(name ...string) {
	tx.lock(lock{lockKey(name), true})
}

// LockShared is Lock for those who may hold the name together.
func (tx *Tx) LockShared(name ...string) {
	tx.lock(lock{lockKey(name), false})
}

// TryLock is Lock without the wait. The answer is there after the next query.
func (tx *Tx) TryLock(name ...string) *bool {
	return tx.tryLock(lock{lockKey(name), true}, `SELECT pg_try_advisory_xact_lock($1)`)
}

// TryLockShared is LockShared without the wait. The answer is there after the next query.
func (tx *Tx) TryLockShared(name ...string) *bool {
	return tx.tryLock(lock{lockKey(name), false}, `SELECT pg_try_advisory_xact_lock_shared($1)`)
}

func (tx *Tx) tryLock(l lock, sql string) *bool {
	var held bool
	if tx.member != nil {
		tx.member.claim(l)
	}
	tx.batch.Queue(sql, l.key).QueryRow(func(row pgx.Row) error { return row.Scan(&held) })
	return &held
}

type lock struct {
	key       int64
	exclusive bool
}

func (tx *Tx) lock(l lock) {
	switch {
	case tx.member != nil:
		tx.member.claim(l)
		tx.member.locks = append(tx.member.locks, l)
	case l.exclusive:
		tx.batch.Queue(`SELECT pg_advisory_xact_lock($1)`, l.key)
	default:
		tx.batch.Queue(`SELECT pg_advisory_xact_lock_shared($1)`, l.key)
	}
}

// lockAll takes the locks of a group's members in one statement.
func (tx *Tx) lockAll(locks []lock) {
	if len(locks) == 0 {
		return
	}
	keys, exclusive := make([]int64, len(locks)), make([]bool, len(locks))
	for i, l := range locks {
		keys[i], exclusive[i] = l.key, l.exclusive
	}
	tx.batch.Queue(`
		SELECT count(CASE WHEN exclusive THEN pg_advisory_xact_lock(key) ELSE pg_advisory_xact_lock_shared(key) END)
		FROM unnest($1::bigint[], $2::boolean[]) AS wanted (key, exclusive)`, keys, exclusive)
}

func lockKey(name []string) int64 {
	var joined []byte
	for _, part := range name {
		joined = append(append(joined, part...), 0)
	}
	sum := sha256.Sum256(joined)
	return int64(binary.BigEndian.Uint64(sum[:]) >> 1)
}
