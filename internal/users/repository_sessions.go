package users

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/platform/postgres"
)

// ExpiringTables hold rows that are of no use after their expires_at.
var ExpiringTables = []string{"refresh_tokens", "sessions", "password_resets", "throttles"}

// FindSession implements credentials.Sources.
func FindSession(tx *postgres.Tx, user, session uuid.UUID) (operator bool, err error) {
	return postgres.Value[bool](tx, `
		SELECT u.is_superuser
		FROM sessions s JOIN users u ON u.id = s.user_id
		WHERE s.id = $1 AND u.id = $2 AND u.state = 'active' AND u.deleted_at IS NULL`,
		session, user)
}

// saveSession starts or prolongs a sign-in, with one more refresh token.
func saveSession(tx *postgres.Tx, session, user uuid.UUID, tokenHash string, expires time.Time) {
	tx.Queue(`
		INSERT INTO sessions (id, user_id, expires_at) VALUES ($1, $2, $3)
		ON CONFLICT (id) DO UPDATE SET expires_at = $3`,
		session, user, expires)
	tx.Queue(`INSERT INTO refresh_tokens (hash, session_id, expires_at) VALUES ($1, $2, $3)`, tokenHash, session, expires)
}

type refreshToken struct {
	SessionID, UserID uuid.UUID
	UsedAt            *time.Time
}

func lockRefreshToken(tx *postgres.Tx, hash string, now time.Time) (*refreshToken, error) {
	return postgres.One[refreshToken](tx, `
		SELECT t.session_id, s.user_id, t.used_at
		FROM sessions s JOIN refresh_tokens t ON t.session_id = s.id
		WHERE t.hash = $1 AND t.expires_at > $2
		FOR UPDATE`,
		hash, now)
}

func markRefreshTokenUsed(tx *postgres.Tx, hash string, now time.Time) {
	tx.QueueOne(`UPDATE refresh_tokens SET used_at = coalesce(used_at, $2) WHERE hash = $1`, hash, now)
}

func endSession(tx *postgres.Tx, session uuid.UUID) {
	tx.Queue(`DELETE FROM sessions WHERE id = $1`, session)
}

// endSessions ends a user's sign-ins but one, and voids the resets that could start new ones.
func endSessions(tx *postgres.Tx, user, except uuid.UUID) {
	tx.Queue(`DELETE FROM sessions WHERE user_id = $1 AND id <> $2`, user, except)
	tx.Queue(`DELETE FROM password_resets WHERE user_id = $1`, user)
}

func insertReset(tx *postgres.Tx, hash string, user uuid.UUID, expires time.Time) {
	tx.Queue(`INSERT INTO password_resets (hash, user_id, expires_at) VALUES ($1, $2, $3)`, hash, user, expires)
}

func findReset(tx *postgres.Tx, hash string, now time.Time) (user uuid.UUID, err error) {
	return postgres.Value[uuid.UUID](tx, `SELECT user_id FROM password_resets WHERE hash = $1 AND expires_at > $2`, hash,
		now)
}
