package assignments

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/text"
)

// Clients lists them all, by name.
func (s *Service) Clients(tx *gate.Tx) ([]*Client, error) {
	if err := tx.Require(ReadAll); err != nil {
		return nil, err
	}
	return s.clients.All(tx, s.clients.Select(tx).Then(byName))
}

// Client reads one.
func (s *Service) Client(tx *gate.Tx, id uuid.UUID) (*Client, error) { return s.clients.Open(tx, id) }

// CreateClient takes on a client.
func (s *Service) CreateClient(tx *gate.Tx, in NewClient) (*Client, error) {
	return s.clients.Create(tx, func(c *Client) error {
		if in.State == Archived {
			return fault.Invalid("state", "must be active or inactive for a new client")
		}
		c.Name = in.Name
		c.State = in.State
		c.Notes = in.Notes
		return nil
	})
}

// UpdateClient edits a client, and then moves it if it is not in the state that is asked for.
func (s *Service) UpdateClient(tx *gate.Tx, id uuid.UUID, in ClientUpdate) (*Client, error) {
	client, err := s.clients.Update(tx, id, func(c *Client) error {
		in.Name.Apply(&c.Name)
		in.Notes.Apply(&c.Notes)
		return nil
	})
	if err != nil || !in.State.Sent || in.State.Value == client.State {
		return client, err
	}
	return s.clients.Move(tx, id, gate.Transition{To: text.Key(in.State.Value)})
}

// DeleteClient removes a client with its brands and assignments.
func (s *Service) DeleteClient(tx *gate.Tx, id uuid.UUID) error {
	_, err := s.clients.Delete(tx, id, func(*Client) error {
		if err := s.Deleting.Publish(tx, Deletion{Client: id}); err != nil {
			return err
		}
		if err := removeWhere(tx, s.assignments, `SELECT id FROM assignments`, "client_id = ?", id); err != nil {
			return err
		}
		return removeWhere(tx, s.brands, `SELECT id FROM brands`, "client_id = ?", id)
	})
	return err
}

// Brands lists those of every client, by name. It checks no permission.
func (s *Service) Brands(tx *gate.Tx) ([]*Brand, error) {
	return s.brands.All(tx, s.brands.Select(tx).Then(byName))
}

// BrandsOf is Brands for one client.
func (s *Service) BrandsOf(tx *gate.Tx, client uuid.UUID) ([]*Brand, error) {
	return s.brands.All(tx, s.brands.Select(tx).Where("client_id = ?", client).Then(byName))
}

// CreateBrand adds a brand to a client.
func (s *Service) CreateBrand(tx *gate.Tx, clientID uuid.UUID, in NewBrand) (*Brand, error) {
	client, err := s.clients.Lock(tx, clientID)
	if err != nil {
		return nil, err
	}
	return s.brands.Create(tx, func(b *Brand) error {
		b.ClientID = clientID
		b.Name = in.Name
		b.ClickupSpaceID = in.ClickupSpaceID
		b.ClickupListID = in.ClickupListID
		b.ProductKeywords = text.Distinct(in.ProductKeywords)
		b.AmazonMarketplaces = text.Distinct(in.AmazonMarketplaces)
		return client.checkOpen()
	})
}

// UpdateBrand changes a brand.
func (s *Service) UpdateBrand(tx *gate.Tx, id uuid.UUID, in BrandUpdate) (*Brand, error) {
	return s.brands.Update(tx, id, func(b *Brand) error {
		in.Name.Apply(&b.Name)
		in.ProductKeywords.Apply(&b.ProductKeywords)
		in.AmazonMarketplaces.Apply(&b.AmazonMarketplaces)
		in.ClickupSpaceID.Apply(&b.ClickupSpaceID)
		in.ClickupListID.Apply(&b.ClickupListID)
		b.ProductKeywords = text.Distinct(b.ProductKeywords)
		b.AmazonMarketplaces = text.Distinct(b.AmazonMarketplaces)
		return nil
	})
}

// DeleteBrand removes a brand with its assignments.
func (s *Service) DeleteBrand(tx *gate.Tx, id uuid.UUID) error {
	brand, err := s.brands.Find(tx, id)
	if err != nil {
		return err
	}
	if _, err := s.clients.Lock(tx, brand.ClientID); err != nil {
		return err
	}
	_, err = s.brands.Delete(tx, id, func(*Brand) error {
		if err := s.Deleting.Publish(tx, Deletion{Client: brand.ClientID, Brand: &id}); err != nil {
			return err
		}
		return removeWhere(tx, s.assignments, `SELECT id FROM assignments`, "client_id = ? AND brand_id = ?", brand.ClientID,
			id)
	})
	return err
}
