package projects

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

var store = gate.Store[uuid.UUID, Project]{
	Select: `
		SELECT id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		       workspace_id, name, slug, description, owner_id, team_ids, settings, extra_data, repo_path, repo_url
		FROM projects`,
	Visibility: gate.Visibility{Workspace: "workspace_id", Project: "id"},
	Insert:     insert,
	Update:     update,
	Delete:     remove,
	Constraints: postgres.Constraints{
		"projects_slug_key": fault.Duplicate("slug", "is taken by another project"),
	},
}

func insert(tx *postgres.Tx, p *Project) {
	tx.Queue(`
		INSERT INTO projects (organization_id, id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		                      workspace_id, name, slug, description, owner_id, team_ids,
		                      settings, extra_data, repo_path, repo_url, search)
		VALUES ($1, $2, 1, $3, $3, $4, $3, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16)`,
		tx.Organization(), p.ID, p.CreatedAt, p.State, p.StateChangedBy,
		p.WorkspaceID, p.Name, p.Slug, p.Description, p.OwnerID, postgres.Array(p.TeamIDs),
		p.Settings, p.ExtraData, p.RepoPath, p.RepoURL, p.searchable())
}

func update(tx *postgres.Tx, p *Project) {
	tx.QueueOne(`
		UPDATE projects
		SET version = $3, updated_at = $4, state = $5, state_changed_at = $6, state_changed_by = $7,
		    name = $8, slug = $9, description = $10, owner_id = $11, team_ids = $12,
		    settings = $13, extra_data = $14, repo_path = $15, repo_url = $16, search = $17
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), p.ID, p.Version, p.UpdatedAt, p.State, p.StateChangedAt, p.StateChangedBy,
		p.Name, p.Slug, p.Description, p.OwnerID, postgres.Array(p.TeamIDs),
		p.Settings, p.ExtraData, p.RepoPath, p.RepoURL, p.searchable())
}

func remove(tx *postgres.Tx, p *Project) {
	tx.QueueOne(`DELETE FROM projects WHERE organization_id = $1 AND id = $2`, tx.Organization(), p.ID)
}

func (p *Project) searchable() string {
	return text.Searchable(string(p.Name), string(p.Slug), text.Of(p.Description))
}

func (f ProjectFilter) apply(_ *gate.Tx, query *postgres.Select) {
	query.Search(f.Q)
	postgres.Equal(query, "workspace_id", f.WorkspaceID)
	postgres.Equal(query, "slug", f.Slug)
	postgres.Equal(query, "state", f.State)
	postgres.Equal(query, "owner_id", f.OwnerID)
}

// OfMember implements credentials.Sources.
func OfMember(tx *postgres.Tx, user uuid.UUID) ([]uuid.UUID, error) {
	return postgres.Values[uuid.UUID](tx, `
		SELECT id FROM projects WHERE organization_id = $1 AND (owner_id = $2 OR $2 = ANY (team_ids))`,
		tx.Organization(), user)
}

// holdState reads a project's state, and keeps it so until the transaction ends.
// An advisory lock writes nothing to the row, and does not starve the move that waits for it.
func holdState(tx *postgres.Tx, id uuid.UUID) (State, error) {
	tx.LockShared("project", id.String())
	return postgres.Value[State](tx, `SELECT state FROM projects WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), id)
}

// awaitHolders waits for the changes that count on a project's present state.
func awaitHolders(tx *postgres.Tx, id uuid.UUID) { tx.Lock("project", id.String()) }

// VisibleIDs lists the projects that the caller sees.
func (s *Service) VisibleIDs(tx *gate.Tx) ([]uuid.UUID, error) {
	return postgres.Column[uuid.UUID](tx.SQL, s.Kind.SelectFrom(tx, `SELECT id FROM projects`).Then("ORDER BY id"))
}
