package apikeys

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

const columns = `
	id, version, created_at, updated_at, name, prefix, scopes, workspace_ids, project_ids,
	service_id, agent_id, created_by, expires_at, last_used_at, revoked_at, secret_hash, original_id`

var store = gate.Store[uuid.UUID, APIKey]{
	Select: `SELECT ` + columns + ` FROM api_keys`,
	Insert: insert,
	Update: update,
}

func insert(tx *postgres.Tx, k *APIKey) {
	tx.Queue(`
		INSERT INTO api_keys (organization_id, id, version, created_at, updated_at, name, prefix, scopes,
		                      workspace_ids, project_ids, service_id, agent_id, created_by, expires_at, secret_hash, search,
		                      original_id)
		VALUES ($1, $2, 1, $3, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15)`,
		tx.Organization(), k.ID, k.CreatedAt, k.Name, k.Prefix, postgres.Array(k.Scopes),
		k.WorkspaceIDs, k.ProjectIDs, k.ServiceID, k.AgentID, k.CreatedBy, k.ExpiresAt, k.SecretHash, k.searchable(),
		k.OriginalID)
}

func update(tx *postgres.Tx, k *APIKey) {
	tx.QueueOne(`
		UPDATE api_keys
		SET version = $3, updated_at = $4, name = $5, scopes = $6, workspace_ids = $7, project_ids = $8,
		    expires_at = $9, revoked_at = $10, search = $11
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), k.ID, k.Version, k.UpdatedAt, k.Name, postgres.Array(k.Scopes), k.WorkspaceIDs, k.ProjectIDs,
		k.ExpiresAt, k.RevokedAt, k.searchable())
}

func (k *APIKey) searchable() string { return text.Searchable(string(k.Name), k.Prefix) }

func (f APIKeyFilter) apply(tx *gate.Tx, query *postgres.Select) {
	query.Search(f.Q)
	postgres.Equal(query, "prefix", f.Prefix)
	postgres.Equal(query, "created_by", f.CreatedBy)
	postgres.Equal(query, "service_id", f.ServiceID)
	postgres.Equal(query, "agent_id", f.AgentID)
	if f.Active != nil {
		query.Where("(least(expires_at, revoked_at, 'infinity') > ?) = ?", tx.Now(), *f.Active)
	}
}

type ownedKey struct {
	APIKey
	OrganizationID uuid.UUID
}

func findByHash(tx *postgres.Tx, hash string) (*ownedKey, error) {
	return postgres.One[ownedKey](tx.Across(postgres.FindAPIKey, hash),
		`SELECT organization_id, `+columns+` FROM api_keys WHERE secret_hash = $1`, hash)
}

func findByID(tx *postgres.Tx, id uuid.UUID) (*APIKey, error) {
	return postgres.One[APIKey](tx, store.Select+` WHERE organization_id = $1 AND id = $2`, tx.Organization(), id)
}

// descendants lists the keys that a user made, those that they made in turn, and so on.
func descendants(tx *postgres.Tx, user uuid.UUID) ([]uuid.UUID, error) {
	return postgres.Values[uuid.UUID](tx, `
		WITH RECURSIVE made AS (
			SELECT id FROM api_keys WHERE organization_id = $1 AND created_by = $2
			UNION
			SELECT k.id FROM api_keys k JOIN made ON k.organization_id = $1 AND k.created_by = made.id)
		SELECT id FROM made`,
		tx.Organization(), user)
}

// noteUse passes over a key that is being changed, rather than hold up a request for it.
// Nor does its commit wait for the disk or a standby: a last use may be lost.
func noteUse(tx *postgres.Tx, key uuid.UUID, at time.Time) {
	tx.Queue(`SET LOCAL synchronous_commit = off`)
	tx.Queue(`
		UPDATE api_keys SET last_used_at = $3
		WHERE (organization_id, id) IN (
			SELECT organization_id, id FROM api_keys WHERE organization_id = $1 AND id = $2 FOR NO KEY UPDATE SKIP LOCKED)`,
		tx.Organization(), key, at)
}
