package people

import (
	"github.com/google/uuid"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/tree"
)

var managers = tree.Tree{Table: "employments", ID: "person_id", Parent: "manager_id"}

func indexEmployment(tx *postgres.Tx, person uuid.UUID, e *EmploymentFields) {
	tx.Queue(`
		INSERT INTO employments (organization_id, person_id, unit_id, manager_id, employee_id)
		VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (organization_id, person_id) DO UPDATE SET unit_id = $3, manager_id = $4, employee_id = $5`,
		tx.Organization(), person, e.UnitID, e.ManagerID, e.EmployeeID)
}

func employingUnits(tx *postgres.Tx, person uuid.UUID) ([]uuid.UUID, error) {
	return postgres.Values[uuid.UUID](tx,
		`SELECT unit_id FROM employments WHERE organization_id = $1 AND person_id = $2 AND unit_id IS NOT NULL`,
		tx.Organization(), person)
}

func indexContact(tx *postgres.Tx, person uuid.UUID, c *Contact) {
	tx.Queue(`DELETE FROM person_addresses WHERE organization_id = $1 AND person_id = $2`, tx.Organization(), person)
	tx.Queue(`INSERT INTO person_addresses (organization_id, person_id, location_id) SELECT $1, $2, unnest($3::uuid[])`,
		tx.Organization(), person, postgres.Array(c.Addresses))
}

func indexExternalIDs(tx *postgres.Tx, person uuid.UUID, e *ExternalIDs) {
	tx.Explain(postgres.Constraints{
		"external_ids_pkey": fault.Duplicate("body", "has an id that another person has just been given"),
	})
	tx.Queue(`DELETE FROM external_ids WHERE organization_id = $1 AND person_id = $2`, tx.Organization(), person)
	for _, key := range e.keys() {
		tx.Queue(`INSERT INTO external_ids (organization_id, person_id, system, digest) VALUES ($1, $2, $3, $4)`,
			tx.Organization(), person, key.system, key.digest)
	}
}

// takenFrom reports whether someone other than person has the id.
func (k externalKey) takenFrom(tx *postgres.Tx, person uuid.UUID) (bool, error) {
	return postgres.Value[bool](tx, `
		SELECT EXISTS (SELECT FROM external_ids WHERE organization_id = $1 AND digest = $2 AND system = $3
		AND person_id <> $4)`,
		tx.Organization(), k.digest, k.system, person)
}
