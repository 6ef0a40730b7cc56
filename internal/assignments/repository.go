package assignments

import (
	"errors"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
)

const (
	assignmentColumns = `id, version, created_at, updated_at, client_id, brand_id, role_id, person_id, assigned_at,
	assigned_by`
	selectUntitled = `SELECT ` + assignmentColumns + `, '' AS title FROM assignments`
)

var assignmentStore = gate.Store[uuid.UUID, Assignment]{
	Select: `
		SELECT ` + assignmentColumns + `, concat_ws(', ',
		       (SELECT name FROM roles WHERE organization_id = a.organization_id AND id = a.role_id),
		       (SELECT name FROM clients WHERE organization_id = a.organization_id AND id = a.client_id),
		       (SELECT name FROM brands WHERE organization_id = a.organization_id AND id = a.brand_id)) AS title
		FROM assignments a`,
	Insert: insertAssignment,
	Update: updateAssignment,
	Delete: removeAssignment,
}

func insertAssignment(tx *postgres.Tx, a *Assignment) {
	tx.Queue(`
		INSERT INTO assignments (organization_id, id, version, created_at, updated_at,
		                         client_id, brand_id, role_id, person_id, assigned_at, assigned_by)
		VALUES ($1, $2, 1, $3, $3, $4, $5, $6, $7, $8, $9)`,
		tx.Organization(), a.ID, a.CreatedAt, a.ClientID, a.BrandID, a.RoleID, a.PersonID, a.AssignedAt, a.AssignedBy)
}

func updateAssignment(tx *postgres.Tx, a *Assignment) {
	tx.QueueOne(`
		UPDATE assignments
		SET version = $3, updated_at = $4, person_id = $5, assigned_at = $6, assigned_by = $7
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), a.ID, a.Version, a.UpdatedAt, a.PersonID, a.AssignedAt, a.AssignedBy)
}

func removeAssignment(tx *postgres.Tx, a *Assignment) {
	tx.QueueOne(`DELETE FROM assignments WHERE organization_id = $1 AND id = $2`, tx.Organization(), a.ID)
}

// activeHolder is one statement, people's table included, because every new incident waits for it.
func activeHolder(tx *postgres.Tx, slot Slot) (*uuid.UUID, error) {
	holder, err := postgres.Value[uuid.UUID](tx, `
		SELECT a.person_id
		FROM assignments a JOIN people p ON p.organization_id = a.organization_id AND p.id = a.person_id
		WHERE a.organization_id = $1 AND a.client_id = $2 AND a.role_id = $3
		  AND (a.brand_id = $4 OR a.brand_id IS NULL) AND p.employment_status <> 'inactive'
		ORDER BY a.brand_id NULLS LAST
		LIMIT 1`,
		tx.Organization(), slot.ClientID, slot.RoleID, slot.BrandID)
	if errors.Is(err, postgres.ErrNoRows) {
		return nil, nil
	}
	return &holder, err
}

func postsOfClient(tx *postgres.Tx, client uuid.UUID) ([]*Post, error) {
	return postgres.All[Post](tx, `
		SELECT a.client_id, a.brand_id, r.slug AS role_slug, r.name AS role_name, a.person_id
		FROM assignments a JOIN roles r ON r.organization_id = a.organization_id AND r.id = a.role_id
		WHERE a.organization_id = $1 AND a.client_id = $2
		ORDER BY a.brand_id NULLS FIRST, a.role_id`,
		tx.Organization(), client)
}

// postsOfBrand has, for each role, the brand's own holder or else its client's.
func postsOfBrand(tx *postgres.Tx, b *Brand) ([]*Post, error) {
	return postgres.All[Post](tx, `
		SELECT DISTINCT ON (a.role_id) a.client_id, a.brand_id, r.slug AS role_slug, r.name AS role_name, a.person_id
		FROM assignments a JOIN roles r ON r.organization_id = a.organization_id AND r.id = a.role_id
		WHERE a.organization_id = $1 AND a.client_id = $2 AND (a.brand_id = $3 OR a.brand_id IS NULL)
		ORDER BY a.role_id, a.brand_id NULLS LAST`,
		tx.Organization(), b.ClientID, b.ID)
}

// Counts is a number for each of some ids, and 0 for any other.
type Counts map[uuid.UUID]int

func countByPerson(tx *postgres.Tx, people []uuid.UUID) (Counts, error) {
	return counts(tx, `
		SELECT person_id AS id, count(*)
		FROM assignments
		WHERE organization_id = $1 AND person_id = ANY ($2)
		GROUP BY person_id`,
		tx.Organization(), people)
}

func countDefaultRolesByClient(tx *postgres.Tx) (Counts, error) {
	return counts(tx, `
		SELECT a.client_id AS id, count(DISTINCT a.role_id)
		FROM assignments a JOIN roles r ON r.organization_id = a.organization_id AND r.id = a.role_id
		WHERE a.organization_id = $1 AND r.slug = ANY ($2)
		GROUP BY a.client_id`,
		tx.Organization(), defaultSlugs())
}

func counts(tx *postgres.Tx, sql string, args ...any) (Counts, error) {
	rows, err := postgres.All[struct {
		ID    uuid.UUID
		Count int
	}](tx, sql, args...)
	counted := make(Counts, len(rows))
	for _, row := range rows {
		counted[row.ID] = row.Count
	}
	return counted, err
}
