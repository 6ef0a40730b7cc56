package factors

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
)

// ExpiringTables hold rows that are of no use after their expires_at.
var ExpiringTables = []string{"factor_enrolments", "factor_challenges"}

// owned names a factor together with its user, so that nobody finds another's.
type owned struct{ user, id uuid.UUID }

const selectFactors = `SELECT id, version, created_at, updated_at, user_id, method, name, last_used_at, sealed
	FROM factors`

var store = gate.Store[owned, Factor]{
	Select: selectFactors,
	Global: true,
	Match:  func(query *postgres.Select, key owned) { query.Where("user_id = ? AND id = ?", key.user, key.id) },
	Insert: func(tx *postgres.Tx, f *Factor) {
		tx.Queue(`
			INSERT INTO factors (id, version, created_at, updated_at, user_id, method, name, sealed)
			VALUES ($1, 1, $2, $2, $3, $4, $5, $6)`,
			f.ID, f.CreatedAt, f.UserID, f.Method, f.Name, f.Sealed)
	},
	Update: func(tx *postgres.Tx, f *Factor) {
		tx.QueueOne(`UPDATE factors SET version = $2, updated_at = $3, name = $4 WHERE id = $1`, f.ID, f.Version, f.UpdatedAt,
			f.Name)
	},
	Delete: func(tx *postgres.Tx, f *Factor) { tx.QueueOne(`DELETE FROM factors WHERE id = $1`, f.ID) },
}

func factorsOf(tx *postgres.Tx, user uuid.UUID) ([]*Factor, error) {
	return postgres.All[Factor](tx, selectFactors+` WHERE user_id = $1 ORDER BY id`, user)
}

func noteUse(tx *postgres.Tx, f *Factor, at time.Time) {
	tx.QueueOne(`UPDATE factors SET last_used_at = $2, sealed = $3 WHERE id = $1`, f.ID, at, f.Sealed)
}

type pendingEnrolment struct {
	Method access.Method
	Sealed []byte
}

// saveEnrolment replaces any other that the user has begun.
func saveEnrolment(tx *postgres.Tx, caller *access.Caller, e *Enrolment, sealed []byte) {
	deleteEnrolment(tx, caller.ID)
	tx.Queue(`
		INSERT INTO factor_enrolments (id, user_id, session_id, method, sealed, expires_at)
		VALUES ($1, $2, $3, $4, $5, $6)`,
		e.ID, caller.ID, caller.Session, e.Method, sealed, e.ExpiresAt)
}

func findEnrolment(tx *postgres.Tx, session, id uuid.UUID, now time.Time) (*pendingEnrolment, error) {
	return postgres.One[pendingEnrolment](tx,
		`SELECT method, sealed FROM factor_enrolments WHERE id = $1 AND session_id = $2 AND expires_at > $3`, id, session,
		now)
}

func deleteEnrolment(tx *postgres.Tx, user uuid.UUID) {
	tx.Queue(`DELETE FROM factor_enrolments WHERE user_id = $1`, user)
}

// saveChallenge keeps only a user's newest, so that asking again and again fills no table.
func saveChallenge(tx *postgres.Tx, user uuid.UUID, challenge string, p purpose, expires time.Time) {
	const mostOpen = 20
	tx.Queue(`INSERT INTO factor_challenges (user_id, challenge, purpose, expires_at) VALUES ($1, $2, $3, $4)`,
		user, challenge, p.String(), expires)
	tx.Queue(`
		DELETE FROM factor_challenges
		WHERE user_id = $1 AND challenge IN (
			SELECT challenge FROM factor_challenges WHERE user_id = $1 ORDER BY expires_at DESC OFFSET $2)`,
		user, mostOpen)
}

func openChallenges(tx *postgres.Tx, user uuid.UUID, p purpose, now time.Time) ([]string, error) {
	return postgres.Values[string](tx,
		`SELECT challenge FROM factor_challenges WHERE user_id = $1 AND purpose = $2 AND expires_at > $3`, user, p.String(),
		now)
}

func spendChallenge(tx *postgres.Tx, user uuid.UUID, challenge string) {
	tx.Queue(`DELETE FROM factor_challenges WHERE user_id = $1 AND challenge = $2`, user, challenge)
}

func stepIsSpent(tx *postgres.Tx, user uuid.UUID, step int64) (bool, error) {
	return postgres.Value[bool](tx, `SELECT EXISTS (SELECT FROM totp_steps WHERE user_id = $1 AND step >= $2)`, user, step)
}

func spendStep(tx *postgres.Tx, user uuid.UUID, step int64) {
	tx.Queue(`
		INSERT INTO totp_steps AS t (user_id, step) VALUES ($1, $2)
		ON CONFLICT (user_id) DO UPDATE SET step = greatest(t.step, $2)`,
		user, step)
}

func replaceRecoveryCodes(tx *postgres.Tx, user uuid.UUID, digests [][]byte) {
	tx.Queue(`DELETE FROM recovery_codes WHERE user_id = $1`, user)
	for _, digest := range digests {
		tx.Queue(`INSERT INTO recovery_codes (user_id, digest) VALUES ($1, $2)`, user, digest)
	}
}

func countRecoveryCodes(tx *postgres.Tx, user uuid.UUID) (int, error) {
	return postgres.Value[int](tx, `SELECT count(*) FROM recovery_codes WHERE user_id = $1`, user)
}

func hasRecoveryCode(tx *postgres.Tx, user uuid.UUID, digest []byte) (bool, error) {
	return postgres.Value[bool](tx, `SELECT EXISTS (SELECT FROM recovery_codes WHERE user_id = $1 AND digest = $2)`, user,
		digest)
}

func spendRecoveryCode(tx *postgres.Tx, user uuid.UUID, digest []byte) {
	tx.QueueOne(`DELETE FROM recovery_codes WHERE user_id = $1 AND digest = $2`, user, digest)
}
