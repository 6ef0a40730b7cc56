package assignments

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
)

var roleStore = gate.Store[uuid.UUID, Role]{
	Select:      `SELECT id, version, created_at, updated_at, slug, name FROM roles`,
	Insert:      insertRole,
	Update:      updateRole,
	Constraints: postgres.Constraints{"roles_slug_key": fault.Duplicate("slug", "is taken by another role")},
}

func insertRole(tx *postgres.Tx, r *Role) {
	tx.Queue(`
		INSERT INTO roles (organization_id, id, version, created_at, updated_at, slug, name)
		VALUES ($1, $2, 1, $3, $3, $4, $5)`,
		tx.Organization(), r.ID, r.CreatedAt, r.Slug, r.Name)
}

func updateRole(tx *postgres.Tx, r *Role) {
	tx.QueueOne(`
		UPDATE roles SET version = $3, updated_at = $4, slug = $5, name = $6
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), r.ID, r.Version, r.UpdatedAt, r.Slug, r.Name)
}
