package invitations

import (
	"time"

	"commandcentral/internal/platform/mail"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
)

// An invitation's row in Table is kept for Retention after its expiry, whatever became of it. Its audit entries stay.
const (
	Table     = "invitations"
	Retention = 30 * 24 * time.Hour
)

var store = gate.Store[uuid.UUID, Invitation]{
	Select: `
		SELECT id, version, created_at, updated_at, email, role, workspace_ids, mailed, mail_status, mail_error,
		       created_by, expires_at, accepted_at, revoked_at, token_hash
		FROM invitations`,
	Insert: insert,
	Update: update,
}

func insert(tx *postgres.Tx, i *Invitation) {
	tx.Queue(`
		INSERT INTO invitations (organization_id, id, version, created_at, updated_at,
		                         email, role, workspace_ids, mailed, created_by, expires_at, token_hash, mail_status)
		VALUES ($1, $2, 1, $3, $3, $4, $5, $6, $7, $8, $9, $10, $11)`,
		tx.Organization(), i.ID, i.CreatedAt, i.Email, i.Role, i.WorkspaceIDs, i.Mailed, i.CreatedBy, i.ExpiresAt,
		i.TokenHash, i.MailStatus)
}

func update(tx *postgres.Tx, i *Invitation) {
	tx.QueueOne(`
		UPDATE invitations
		SET version = $3, updated_at = $4, accepted_at = $5, revoked_at = $6
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), i.ID, i.Version, i.UpdatedAt, i.AcceptedAt, i.RevokedAt)
}

func noteMail(tx *postgres.Tx, outcome mail.Outcome) {
	tx.Queue(`UPDATE invitations SET mail_status = $3, mail_error = $4 WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), outcome.About, outcome.Status, outcome.Reason)
}

func (f InvitationFilter) apply(tx *gate.Tx, query *postgres.Select) {
	postgres.Equal(query, "email", f.Email)
	postgres.Equal(query, "role", f.Role)
	if f.Status != nil {
		query.Where(`
			CASE WHEN accepted_at IS NOT NULL THEN 'accepted'
			     WHEN revoked_at IS NOT NULL THEN 'revoked'
			     WHEN expires_at <= ? THEN 'expired'
			     ELSE 'pending' END = ?`,
			tx.Now(), *f.Status)
	}
}

type address struct {
	OrganizationID, ID uuid.UUID
	CreatedBy          *uuid.UUID
}

func findByToken(tx *postgres.Tx, hash string) (*address, error) {
	return postgres.One[address](tx.Across(postgres.FindInvitation, hash),
		`SELECT organization_id, id, created_by FROM invitations WHERE token_hash = $1`, hash)
}

// selectPending starts a query for pending invitations. Those who make or revoke any take turns from here on.
func (s *Service) selectPending(tx *gate.Tx, f InvitationFilter) *postgres.Select {
	tx.SQL.Lock("invitations", tx.Organization().String())
	f.Status = new(Pending)
	query := s.kind.Select(tx)
	f.apply(tx, query)
	return query
}
