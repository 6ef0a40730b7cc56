package units

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/platform/tree"
)

var store = gate.Store[uuid.UUID, Unit]{
	Select: `
		SELECT id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		       name, unit_type, parent_id, members, location_ids, primary_location_id
		FROM units`,
	Insert: insert,
	Update: update,
	Delete: remove,
}

var hierarchy = tree.Tree{Table: "units", ID: "id", Parent: "parent_id"}

func insert(tx *postgres.Tx, u *Unit) {
	tx.Queue(`
		INSERT INTO units (organization_id, id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		                   name, unit_type, parent_id, members, location_ids, primary_location_id, search)
		VALUES ($1, $2, 1, $3, $3, $4, $3, $5, $6, $7, $8, $9, $10, $11, $12)`,
		tx.Organization(), u.ID, u.CreatedAt, u.State, u.StateChangedBy, u.Name, u.UnitType, u.ParentID,
		postgres.Array(u.Members), postgres.Array(u.LocationIDs), u.PrimaryLocationID, text.Searchable(string(u.Name)))
	mirror(tx, u)
}

func update(tx *postgres.Tx, u *Unit) {
	tx.QueueOne(`
		UPDATE units
		SET version = $3, updated_at = $4, state = $5, state_changed_at = $6, state_changed_by = $7,
		    name = $8, unit_type = $9, members = $10, location_ids = $11, primary_location_id = $12, search = $13
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), u.ID, u.Version, u.UpdatedAt, u.State, u.StateChangedAt, u.StateChangedBy, u.Name, u.UnitType,
		postgres.Array(u.Members), postgres.Array(u.LocationIDs), u.PrimaryLocationID, text.Searchable(string(u.Name)))
	// Set apart, because setting the parent has every server drop what it remembers of the organization.
	tx.Queue(`UPDATE units SET parent_id = $3 WHERE organization_id = $1 AND id = $2 AND parent_id IS DISTINCT FROM $3`,
		tx.Organization(), u.ID, u.ParentID)
	mirror(tx, u)
}

// mirror brings the tables that repeat a unit's lists in step, and touches only the rows that differ.
func mirror(tx *postgres.Tx, u *Unit) {
	tx.Queue(`
		WITH gone AS (DELETE FROM unit_members WHERE organization_id = $1 AND unit_id = $2 AND person_id <> ALL ($3))
		INSERT INTO unit_members (organization_id, unit_id, person_id, rank)
		SELECT $1, $2, * FROM unnest($3::uuid[], $4::integer[])
		ON CONFLICT (organization_id, unit_id, person_id) DO UPDATE SET rank = excluded.rank
		WHERE unit_members.rank <> excluded.rank`,
		tx.Organization(), u.ID, u.memberIDs(), u.ranks())
	tx.Queue(`
		WITH gone AS (DELETE FROM unit_locations WHERE organization_id = $1 AND unit_id = $2 AND location_id <> ALL ($3))
		INSERT INTO unit_locations (organization_id, unit_id, location_id)
		SELECT $1, $2, unnest($3::uuid[])
		ON CONFLICT DO NOTHING`,
		tx.Organization(), u.ID, postgres.Array(u.LocationIDs))
}

func remove(tx *postgres.Tx, u *Unit) {
	tx.Explain(postgres.Constraints{
		"units_organization_id_parent_id_fkey": fault.InUse.New(
			"The unit has others below it. Move or delete them first."),
		"policies_unit_fkey": fault.InUse.New("A policy is scoped to the unit. Dissolve it instead."),
		"employments_organization_id_unit_id_fkey": fault.InUse.New(
			"People are employed in the unit. Move them first, or dissolve it instead."),
	})
	tx.QueueOne(`DELETE FROM units WHERE organization_id = $1 AND id = $2`, tx.Organization(), u.ID)
}

func (f UnitFilter) apply(tx *gate.Tx, query *postgres.Select) {
	query.Search(f.Q)
	postgres.Equal(query, "unit_type", f.UnitType)
	postgres.Equal(query, "state", f.State)
	postgres.Equal(query, "parent_id", f.ParentID)
	postgres.Null(query, "parent_id", f.Root)
	if f.MemberID != nil {
		query.Linked(tx.SQL, f.Request, "unit_members", "unit_id", "person_id = ?", *f.MemberID)
	}
	if f.LocationID != nil {
		query.Linked(tx.SQL, f.Request, "unit_locations", "unit_id", "location_id = ?", *f.LocationID)
	}
}

func withMember(tx *gate.Tx, query *postgres.Select, person uuid.UUID) *postgres.Select {
	query.Linked(tx.SQL, page.Request{}, "unit_members", "unit_id", "person_id = ?", person)
	return query
}

func unitsOf(tx *postgres.Tx, person uuid.UUID) ([]uuid.UUID, error) {
	return postgres.Values[uuid.UUID](tx, `SELECT unit_id FROM unit_members WHERE organization_id = $1 AND person_id = $2`,
		tx.Organization(), person)
}

func living(tx *postgres.Tx, units []uuid.UUID) ([]uuid.UUID, error) {
	return postgres.Values[uuid.UUID](tx,
		`SELECT id FROM units WHERE organization_id = $1 AND id = ANY ($2) AND state <> $3`,
		tx.Organization(), units, Dissolved)
}

// outranking passes over dissolved units, whose roles nobody can bring up to date.
func outranking(tx *postgres.Tx, reports, managers []uuid.UUID) ([]uuid.UUID, error) {
	return postgres.Values[uuid.UUID](tx, `
		SELECT report
		FROM unnest($2::uuid[], $3::uuid[]) AS line (report, manager),
		LATERAL (SELECT FROM unit_members r JOIN unit_members m USING (organization_id, unit_id)
		         WHERE organization_id = $1 AND r.person_id = report AND m.person_id = manager AND r.rank <> $4
		         AND r.rank < m.rank
		           AND (SELECT state FROM units u WHERE u.organization_id = $1 AND u.id = r.unit_id) <> $5
		         LIMIT 1) found`,
		tx.Organization(), reports, managers, unranked, Dissolved)
}

const largestTree = 10_000

// subtree returns a unit and those below it, by name. The recursion goes level by level, so the limit cuts off only
// leaves.
func subtree(tx *postgres.Tx, q TreeQuery) ([]*UnitNode, error) {
	return postgres.All[UnitNode](tx, `
		WITH RECURSIVE below AS (
		    SELECT id, parent_id, name, unit_type, state, 0 AS depth FROM units WHERE organization_id = $1 AND id = $2
		    UNION ALL
		    SELECT child.*, depth + 1
		    FROM below, LATERAL (SELECT id, parent_id, name, unit_type, state FROM units
		                         WHERE organization_id = $1 AND parent_id = below.id LIMIT $4) child
		    WHERE depth < $3
		)
		SELECT id, parent_id, name, unit_type, state,
		       (SELECT count(*) FROM unit_members WHERE organization_id = $1 AND unit_id = node.id) AS member_count,
		       (SELECT count(*) FROM units WHERE organization_id = $1 AND parent_id = node.id) AS child_count
		FROM (SELECT * FROM below LIMIT $4) node
		ORDER BY lower(name), id`,
		tx.Organization(), q.ID, q.Depth, largestTree)
}
