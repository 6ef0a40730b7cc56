package users

import (
	"context"
	"crypto/sha256"
	"time"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/platform/trace"
)

const (
	throttleWindow     = 15 * time.Minute
	failuresPerAccount = 10
	failuresPerAddress = 100
	resetsPerAccount   = 3
)

// throttle counts something in the database, so that all replicas share the count.
type throttle struct {
	key   []byte
	limit int
}

// newThrottle needs no secret, so the command line can lift one.
func newThrottle(name string, limit int) throttle {
	sum := sha256.Sum256([]byte(name))
	return throttle{sum[:], limit}
}

// accountThrottle is keyed by address, so one that has no account behaves like one that has.
func accountThrottle(email text.Email) throttle {
	return newThrottle("account "+string(email), failuresPerAccount)
}

func addressThrottle(ctx context.Context) throttle {
	return newThrottle("address "+rest.Network(trace.From(ctx).Address), failuresPerAddress)
}

func (t throttle) check(tx postgres.Querier, now time.Time) error {
	until, err := postgres.Values[time.Time](tx,
		`SELECT expires_at FROM throttles WHERE key = $1 AND count >= $2 AND expires_at > $3`, t.key, t.limit, now)
	if err != nil || len(until) == 0 {
		return err
	}
	wait := until[0].Sub(now)
	return fault.RateLimited.New("There have been too many failed attempts. Try again in %s.", wait.Round(time.Second)).Retry(wait)
}

// count returns whether the limit still holds with this one more.
func (t throttle) count(tx postgres.Querier, now time.Time) (bool, error) {
	return postgres.Value[bool](tx, `
		INSERT INTO throttles AS t (key, count, expires_at) VALUES ($1, 1, $3)
		ON CONFLICT (key) DO UPDATE
		SET count = CASE WHEN t.expires_at > $2 THEN t.count + 1 ELSE 1 END,
		    expires_at = CASE WHEN t.expires_at > $2 THEN t.expires_at ELSE $3 END
		RETURNING count <= $4`,
		t.key, now, now.Add(throttleWindow), t.limit)
}

func (t throttle) clear(tx *postgres.Tx) { tx.Queue(`DELETE FROM throttles WHERE key = $1`, t.key) }
