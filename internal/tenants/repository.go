package tenants

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

var store = gate.Store[uuid.UUID, Tenant]{
	Select:     `SELECT id, version, created_at, updated_at, workspace_id, name, external_id FROM tenants`,
	Visibility: gate.Visibility{Workspace: "workspace_id"},
	Insert:     insert,
	Update:     update,
	Delete:     remove,
	Constraints: postgres.Constraints{
		"tenants_external_id_key": fault.Duplicate("external_id", "is taken by another tenant of the workspace"),
	},
}

func insert(tx *postgres.Tx, t *Tenant) {
	tx.Queue(`
		INSERT INTO tenants (organization_id, id, version, created_at, updated_at, workspace_id, name, external_id, search)
		VALUES ($1, $2, 1, $3, $3, $4, $5, $6, $7)`,
		tx.Organization(), t.ID, t.CreatedAt, t.WorkspaceID, t.Name, t.ExternalID, t.searchable())
}

func update(tx *postgres.Tx, t *Tenant) {
	tx.QueueOne(`
		UPDATE tenants
		SET version = $3, updated_at = $4, name = $5, external_id = $6, search = $7
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), t.ID, t.Version, t.UpdatedAt, t.Name, t.ExternalID, t.searchable())
}

func remove(tx *postgres.Tx, t *Tenant) {
	tx.QueueOne(`DELETE FROM tenants WHERE organization_id = $1 AND id = $2`, tx.Organization(), t.ID)
}

func (t *Tenant) searchable() string { return text.Searchable(string(t.Name), string(t.ExternalID)) }

func (f TenantFilter) apply(_ *gate.Tx, query *postgres.Select) {
	query.Search(f.Q)
	postgres.Equal(query, "workspace_id", f.WorkspaceID)
	postgres.Equal(query, "external_id", f.ExternalID)
}

// IDsIn lists the tenants of a workspace that the caller sees.
func (s *Service) IDsIn(tx *gate.Tx, workspace uuid.UUID) ([]uuid.UUID, error) {
	return postgres.Column[uuid.UUID](tx.SQL,
		s.Kind.SelectFrom(tx, `SELECT id FROM tenants`).Where("workspace_id = ?", workspace).Then("ORDER BY id"))
}
