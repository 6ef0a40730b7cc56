package organizations

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

const selectOrganizations = `
	SELECT id, version, created_at, updated_at, state, state_changed_at, state_changed_by, name, slug,
	       minimum_policy_approvals, hidden_areas
	FROM organizations`

var store = gate.Store[uuid.UUID, Organization]{
	Select: selectOrganizations,
	Global: true,
	Insert: insert,
	Update: update,
	Constraints: postgres.Constraints{
		"organizations_slug_key": fault.Duplicate("slug", "is taken by another organization"),
	},
}

func insert(tx *postgres.Tx, o *Organization) {
	tx.Queue(`
		INSERT INTO organizations (id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		                           name, slug, search)
		VALUES ($1, 1, $2, $2, $3, $2, $4, $5, $6, $7)`,
		o.ID, o.CreatedAt, o.State, o.StateChangedBy, o.Name, o.Slug, o.searchable())
}

func update(tx *postgres.Tx, o *Organization) {
	tx.QueueOne(`
		UPDATE organizations
		SET version = $2, updated_at = $3, state = $4, state_changed_at = $5, state_changed_by = $6, name = $7, search = $8,
		    minimum_policy_approvals = $9, hidden_areas = $10
		WHERE id = $1`,
		o.ID, o.Version, o.UpdatedAt, o.State, o.StateChangedAt, o.StateChangedBy, o.Name, o.searchable(),
		o.MinimumPolicyApprovals, postgres.Array(o.HiddenAreas))
}

func (o *Organization) searchable() string { return text.Searchable(string(o.Name), string(o.Slug)) }

func (f OrganizationFilter) apply(query *postgres.Select) {
	query.Search(f.Q)
	postgres.Equal(query, "slug", f.Slug)
	postgres.Equal(query, "state", f.State)
}

// Info describes the transaction's organization.
func Info(tx *postgres.Tx) (access.OrganizationInfo, error) {
	o, err := postgres.One[Organization](tx, selectOrganizations+` WHERE id = $1`, tx.Organization())
	if err != nil {
		return access.OrganizationInfo{}, err
	}
	return access.OrganizationInfo{Name: string(o.Name), Slug: string(o.Slug), Suspended: o.State == Suspended}, nil
}

// PolicyFloor is how many approvals a policy of the transaction's organization needs at least.
func PolicyFloor(tx *postgres.Tx) (int, error) {
	return postgres.Value[int](tx, `SELECT minimum_policy_approvals FROM organizations WHERE id = $1`, tx.Organization())
}

// Slugs names every organization, for the operator's commands.
func Slugs(tx *postgres.Tx) (map[uuid.UUID]string, error) {
	all, err := postgres.All[Organization](tx.Across(postgres.PlatformDirectory, "all"), selectOrganizations)
	slugs := make(map[uuid.UUID]string, len(all))
	for _, o := range all {
		slugs[o.ID] = string(o.Slug)
	}
	return slugs, err
}
