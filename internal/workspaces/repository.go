package workspaces

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

var store = gate.Store[uuid.UUID, Workspace]{
	Select:     `SELECT id, version, created_at, updated_at, name, slug FROM workspaces`,
	Visibility: gate.Visibility{Workspace: "id"},
	Insert:     insert,
	Update:     update,
	Delete:     remove,
	Constraints: postgres.Constraints{
		"workspaces_slug_key": fault.Duplicate("slug", "is taken by another workspace"),
	},
}

func insert(tx *postgres.Tx, w *Workspace) {
	tx.Queue(`
		INSERT INTO workspaces (organization_id, id, version, created_at, updated_at, name, slug, search)
		VALUES ($1, $2, 1, $3, $3, $4, $5, $6)`,
		tx.Organization(), w.ID, w.CreatedAt, w.Name, w.Slug, w.searchable())
}

func update(tx *postgres.Tx, w *Workspace) {
	tx.QueueOne(`
		UPDATE workspaces
		SET version = $3, updated_at = $4, name = $5, slug = $6, search = $7
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), w.ID, w.Version, w.UpdatedAt, w.Name, w.Slug, w.searchable())
}

func remove(tx *postgres.Tx, w *Workspace) {
	tx.QueueOne(`DELETE FROM workspaces WHERE organization_id = $1 AND id = $2`, tx.Organization(), w.ID)
}

func (w *Workspace) searchable() string { return text.Searchable(string(w.Name), string(w.Slug)) }

func (f WorkspaceFilter) apply(_ *gate.Tx, query *postgres.Select) {
	query.Search(f.Q)
	postgres.Equal(query, "slug", f.Slug)
}

func findDefault(tx *postgres.Tx) (uuid.UUID, error) {
	return postgres.Value[uuid.UUID](tx, `SELECT id FROM workspaces WHERE organization_id = $1 AND slug = $2`,
		tx.Organization(), defaultSlug)
}
