package component

import (
	"errors"

	"github.com/google/uuid"

	"commandcentral/internal/platform/postgres"
)

const selectComponents = `
	SELECT owner_id, type, data, withheld, sealed, version, added_at, added_by, updated_at, updated_by
	FROM components`

func componentsOf(tx *postgres.Tx, owner uuid.UUID) ([]*component, error) {
	return postgres.All[component](tx, selectComponents+` WHERE organization_id = $1 AND owner_id = $2 ORDER BY type`,
		tx.Organization(), owner)
}

// componentsOfType looks each owner up by itself, so that its cost does not depend on the table's statistics.
func componentsOfType(tx *postgres.Tx, name string, owners []uuid.UUID) ([]*component, error) {
	return postgres.All[component](tx, `
		SELECT found.* FROM unnest($2::uuid[]) AS wanted,
		LATERAL (`+selectComponents+` WHERE organization_id = $1 AND owner_id = wanted AND type = $3 LIMIT 1) found`,
		tx.Organization(), owners, name)
}

// findComponent returns nil if there is none.
func findComponent(tx *postgres.Tx, k key) (*component, error) {
	c, err := postgres.One[component](tx, selectComponents+` WHERE organization_id = $1 AND owner_id = $2 AND type = $3`,
		tx.Organization(), k.Owner, k.Type)
	if errors.Is(err, postgres.ErrNoRows) {
		return nil, nil
	}
	return c, err
}

func countComponents(tx *postgres.Tx, owner uuid.UUID) (int, error) {
	return postgres.Value[int](tx, `SELECT count(*) FROM components WHERE organization_id = $1 AND owner_id = $2`,
		tx.Organization(), owner)
}

func putComponent(tx *postgres.Tx, c *component) {
	tx.Queue(`
		INSERT INTO components (organization_id, owner_id, type, data, withheld, sealed, version, added_at, added_by,
		                        updated_at, updated_by)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)
		ON CONFLICT (organization_id, owner_id, type) DO UPDATE
		SET data = $4, withheld = $5, sealed = $6, version = $7, updated_at = $10, updated_by = $11`,
		tx.Organization(), c.OwnerID, c.Type, string(c.Data), postgres.Array(c.Withheld), c.Sealed,
		c.Version, c.AddedAt, c.AddedBy, c.UpdatedAt, c.UpdatedBy)
}

func moveComponent(tx *postgres.Tx, from uuid.UUID, c *component) {
	tx.QueueOne(
		`UPDATE components SET owner_id = $4, sealed = $5 WHERE organization_id = $1 AND owner_id = $2 AND type = $3`,
		tx.Organization(), from, c.Type, c.OwnerID, c.Sealed)
}

func removeComponent(tx *postgres.Tx, c *component) {
	tx.QueueOne(`DELETE FROM components WHERE organization_id = $1 AND owner_id = $2 AND type = $3`, tx.Organization(),
		c.OwnerID, c.Type)
}

func removeComponents(tx *postgres.Tx, owner uuid.UUID) {
	tx.Queue(`DELETE FROM components WHERE organization_id = $1 AND owner_id = $2`, tx.Organization(), owner)
}
