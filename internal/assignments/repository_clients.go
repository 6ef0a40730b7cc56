package assignments

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
)

const byName = `ORDER BY lower(name), id`

var clientStore = gate.Store[uuid.UUID, Client]{
	Select: `SELECT id, version, created_at, updated_at, state, state_changed_at, state_changed_by, name, notes
		FROM clients`,
	Insert: insertClient,
	Update: updateClient,
	Delete: removeClient,
}

func insertClient(tx *postgres.Tx, c *Client) {
	tx.Queue(`
		INSERT INTO clients (organization_id, id, version, created_at, updated_at,
		                     state, state_changed_at, state_changed_by, name, notes)
		VALUES ($1, $2, 1, $3, $3, $4, $3, $5, $6, $7)`,
		tx.Organization(), c.ID, c.CreatedAt, c.State, c.StateChangedBy, c.Name, c.Notes)
}

func updateClient(tx *postgres.Tx, c *Client) {
	tx.QueueOne(`
		UPDATE clients
		SET version = $3, updated_at = $4, state = $5, state_changed_at = $6, state_changed_by = $7, name = $8, notes = $9
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), c.ID, c.Version, c.UpdatedAt, c.State, c.StateChangedAt, c.StateChangedBy, c.Name, c.Notes)
}

func removeClient(tx *postgres.Tx, c *Client) {
	tx.QueueOne(`DELETE FROM clients WHERE organization_id = $1 AND id = $2`, tx.Organization(), c.ID)
}

var brandStore = gate.Store[uuid.UUID, Brand]{
	Select: `
		SELECT id, version, created_at, updated_at,
		       client_id, name, product_keywords, amazon_marketplaces, clickup_space_id, clickup_list_id
		FROM brands`,
	Insert: insertBrand,
	Update: updateBrand,
	Delete: removeBrand,
}

func insertBrand(tx *postgres.Tx, b *Brand) {
	tx.Queue(`
		INSERT INTO brands (organization_id, id, version, created_at, updated_at,
		                    client_id, name, product_keywords, amazon_marketplaces, clickup_space_id, clickup_list_id)
		VALUES ($1, $2, 1, $3, $3, $4, $5, $6, $7, $8, $9)`,
		tx.Organization(), b.ID, b.CreatedAt,
		b.ClientID, b.Name, postgres.Array(b.ProductKeywords), postgres.Array(b.AmazonMarketplaces), b.ClickupSpaceID,
		b.ClickupListID)
}

func updateBrand(tx *postgres.Tx, b *Brand) {
	tx.QueueOne(`
		UPDATE brands
		SET version = $3, updated_at = $4, name = $5, product_keywords = $6, amazon_marketplaces = $7,
		    clickup_space_id = $8, clickup_list_id = $9
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), b.ID, b.Version, b.UpdatedAt, b.Name, postgres.Array(b.ProductKeywords),
		postgres.Array(b.AmazonMarketplaces), b.ClickupSpaceID, b.ClickupListID)
}

func removeBrand(tx *postgres.Tx, b *Brand) {
	tx.QueueOne(`DELETE FROM brands WHERE organization_id = $1 AND id = $2`, tx.Organization(), b.ID)
}
