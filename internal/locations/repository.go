package locations

import (
	"slices"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/platform/tree"
)

var store = gate.Store[uuid.UUID, Location]{
	Select: `
		SELECT id, version, created_at, updated_at, name, location_type, parent_id, address, coordinates, virtual, metadata
		FROM locations`,
	Insert: insert,
	Update: update,
	Delete: remove,
}

var hierarchy = tree.Tree{Table: "locations", ID: "id", Parent: "parent_id"}

func insert(tx *postgres.Tx, l *Location) {
	tx.Queue(`
		INSERT INTO locations (organization_id, id, version, created_at, updated_at, name, location_type, parent_id,
		                       address, coordinates, virtual, metadata, country, latitude, longitude, search)
		VALUES ($1, $2, $3, $4, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15)`, l.values(tx)...)
}

func update(tx *postgres.Tx, l *Location) {
	tx.QueueOne(`
		UPDATE locations
		SET version = $3, updated_at = $4, name = $5, location_type = $6, parent_id = $7, address = $8,
		    coordinates = $9, virtual = $10, metadata = $11, country = $12, latitude = $13, longitude = $14,
		    search = $15
		WHERE organization_id = $1 AND id = $2`, l.values(tx)...)
}

func (l *Location) values(tx *postgres.Tx) []any {
	var (
		country             *Country
		latitude, longitude *float64
		words               = []string{string(l.Name)}
	)
	if a := l.Address; a != nil {
		country = &a.Country
		words = append(words, string(a.Street1), text.Of(a.Street2), string(a.Locality), string(a.Region),
			string(a.PostalCode))
	}
	if l.Coordinates != nil {
		p := l.Coordinates.point()
		latitude, longitude = &p.latitude, &p.longitude
	}
	return []any{
		tx.Organization(), l.ID, l.Version, l.UpdatedAt, l.Name, l.LocationType, l.ParentID,
		l.Address, l.Coordinates, l.Virtual, l.Metadata, country, latitude, longitude, text.Searchable(words...),
	}
}

func remove(tx *postgres.Tx, l *Location) {
	tx.Explain(postgres.Constraints{
		"locations_organization_id_parent_id_fkey": fault.InUse.New(
			"The location has others inside it. Move or delete them first."),
		"people_organization_id_location_id_fkey": fault.InUse.New(
			"People are at this location. Give them another first."),
		"person_addresses_organization_id_location_id_fkey": fault.InUse.New(
			"The location is among a person's addresses. Remove it there first."),
		"unit_locations_organization_id_location_id_fkey": fault.InUse.New(
			"The location is one of a unit's. Remove it there first."),
	})
	tx.QueueOne(`DELETE FROM locations WHERE organization_id = $1 AND id = $2`, tx.Organization(), l.ID)
}

func (f LocationFilter) apply(query *postgres.Select) {
	query.Search(f.Q)
	postgres.Equal(query, "location_type", f.LocationType)
	postgres.Equal(query, "parent_id", f.ParentID)
	postgres.Null(query, "parent_id", f.Root)
	postgres.Equal(query, "country", f.Country)
}

// apply has the index find the circle's box, and measures only what is in that.
func (c circle) apply(query *postgres.Select) {
	b := c.box()
	query.Where("latitude BETWEEN ? AND ?", b.south, b.north)
	if b.west <= b.east {
		query.Where("longitude BETWEEN ? AND ?", b.west, b.east)
	} else {
		query.Where("longitude >= ? OR longitude <= ?", b.west, b.east)
	}
	query.Where(haversineTo+" <= ?", c.center.latitude, c.center.latitude, c.center.longitude, haversine(c.angle))
}

// haversineTo grows with a row's distance from a point. Its arguments are the point's latitude twice, then its
// longitude.
const haversineTo = `least(sind((latitude - ?) / 2) ^ 2 + cosd(latitude) * cosd(?) * sind((longitude - ?) / 2) ^ 2, 1)`

// orderFrom puts the nearest first, and starts after the cursor's location if there is one.
func (p point) orderFrom(tx *postgres.Tx, query *postgres.Select, cursor *page.Cursor) {
	here := []any{p.latitude, p.latitude, p.longitude}
	if cursor != nil {
		query.Where(
			`(`+haversineTo+`, id) > (SELECT `+haversineTo+`, id FROM locations WHERE organization_id = ? AND id = ?)`,
			slices.Concat(here, here, []any{tx.Organization(), cursor.After})...)
	}
	query.Then("ORDER BY "+haversineTo+", id", here...)
}
