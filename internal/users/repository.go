package users

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

const selectUsers = `
	SELECT id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
	       email, email_verified, name, avatar_url, is_superuser, last_login_at, deleted_at, password_hash
	FROM users`

var store = gate.Store[uuid.UUID, User]{
	Select: selectUsers,
	Global: true,
	Insert: insert,
	Update: update,
	Constraints: postgres.Constraints{
		"users_email_key": fault.Duplicate("email", "already has an account; sign in with it"),
	},
}

func insert(tx *postgres.Tx, u *User) {
	tx.Queue(`
		INSERT INTO users (id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		                   email, email_verified, name, is_superuser, password_hash, search)
		VALUES ($1, 1, $2, $2, $3, $2, $4, $5, $6, $7, $8, $9, $10)`,
		u.ID, u.CreatedAt, u.State, u.StateChangedBy,
		u.Email, u.EmailVerified, u.Name, u.IsSuperuser, u.PasswordHash, u.searchable())
}

func update(tx *postgres.Tx, u *User) {
	tx.QueueOne(`
		UPDATE users
		SET version = $2, updated_at = $3, state = $4, state_changed_at = $5, state_changed_by = $6,
		    email_verified = $7, name = $8, avatar_url = $9, is_superuser = $10, deleted_at = $11, search = $12
		WHERE id = $1`,
		u.ID, u.Version, u.UpdatedAt, u.State, u.StateChangedAt, u.StateChangedBy,
		u.EmailVerified, u.Name, u.AvatarURL, u.IsSuperuser, u.DeletedAt, u.searchable())
}

func (u *User) searchable() string { return text.Searchable(string(u.Email), text.Of(u.Name)) }

func (f UserFilter) apply(_ *gate.Tx, query *postgres.Select) {
	query.Where("(deleted_at IS NOT NULL) = ?", f.Deleted).Search(f.Q)
	postgres.Equal(query, "email", f.Email)
	postgres.Equal(query, "state", f.State)
	postgres.Equal(query, "is_superuser", f.IsSuperuser)
}

func findByEmail(tx *postgres.Tx, email text.Email) (*User, error) {
	return postgres.One[User](tx, selectUsers+` WHERE email = $1 AND deleted_at IS NULL`, email)
}

func setPasswordHash(tx *postgres.Tx, user uuid.UUID, hash *string) {
	tx.QueueOne(`UPDATE users SET password_hash = $2 WHERE id = $1`, user, hash)
}

func noteLogin(tx *postgres.Tx, user uuid.UUID, at time.Time) {
	tx.QueueOne(`UPDATE users SET last_login_at = $2 WHERE id = $1`, user, at)
}

// otherOperatorExists takes turns with others who ask, so two cannot each count on the other.
func otherOperatorExists(tx *postgres.Tx, user uuid.UUID) (bool, error) {
	tx.Lock("operators")
	return postgres.Value[bool](tx, `
		SELECT EXISTS (SELECT FROM users WHERE is_superuser AND state = 'active' AND deleted_at IS NULL AND id <> $1)`,
		user)
}

// IsActive reports whether a user may sign in.
func IsActive(tx *postgres.Tx, user uuid.UUID) (bool, error) {
	return postgres.Value[bool](tx,
		`SELECT EXISTS (SELECT FROM users WHERE id = $1 AND state = 'active' AND deleted_at IS NULL)`, user)
}
