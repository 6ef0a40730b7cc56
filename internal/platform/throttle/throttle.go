// Package throttle counts attempts in the database, so that all replicas share the count.
package throttle

import (
	"crypto/sha256"
	"fmt"
	"math"
	"time"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
)

// window is how long a count lasts, from its first attempt.
const window = 15 * time.Minute

// Throttle is one count and its limit.
type Throttle struct {
	key   []byte
	limit int
}

// New needs no secret, so the command line can lift a throttle.
func New(name string, limit int) Throttle {
	sum := sha256.Sum256([]byte(name))
	return Throttle{sum[:], limit}
}

// Check refuses once the limit is reached.
func (t Throttle) Check(tx *postgres.Tx, now time.Time) error {
	until, err := postgres.Values[time.Time](tx,
		`SELECT expires_at FROM throttles WHERE key = $1 AND count >= $2 AND expires_at > $3`, t.key, t.limit, now)
	if err != nil || len(until) == 0 {
		return err
	}
	wait := until[0].Sub(now)
	return fault.RateLimited.New("There have been too many failed attempts. Try again in %s.",
		inWords(wait)).Retry(wait)
}

// Count returns whether the limit still holds with this one more.
func (t Throttle) Count(tx *postgres.Tx, now time.Time) (bool, error) {
	return postgres.Value[bool](tx, `
		INSERT INTO throttles AS t (key, count, expires_at) VALUES ($1, 1, $3)
		ON CONFLICT (key) DO UPDATE
		SET count = CASE WHEN t.expires_at > $2 THEN t.count + 1 ELSE 1 END,
		    expires_at = CASE WHEN t.expires_at > $2 THEN t.expires_at ELSE $3 END
		RETURNING count <= $4`,
		t.key, now, now.Add(window), t.limit)
}

// Clear forgets the count.
func (t Throttle) Clear(tx *postgres.Tx) { tx.Queue(`DELETE FROM throttles WHERE key = $1`, t.key) }

func inWords(wait time.Duration) string {
	if wait <= time.Minute {
		return "a minute"
	}
	return fmt.Sprintf("%.0f minutes", math.Ceil(wait.Minutes()))
}
