package assignments

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
)

// CheckSlot refuses a slot that cannot be filled. Its errors name client_id, brand_id and role_id.
func (s *Service) CheckSlot(tx *gate.Tx, client uuid.UUID, brand *uuid.UUID, role uuid.UUID) error {
	_, err := s.lockSlot(tx, Slot{client, brand, role})
	return err
}

// lockSlot checks a slot, keeps it valid until the transaction ends, and returns its title.
func (s *Service) lockSlot(tx *gate.Tx, slot Slot) (string, error) {
	client, err := s.clients.Lock(tx, slot.ClientID)
	if fault.NotFound.Matches(err) {
		err = fault.Invalid("client_id", "names no client that you can see")
	}
	if err != nil {
		return "", err
	}
	role, err := s.roles.Refer(tx, "role_id", slot.RoleID)
	if err != nil {
		return "", err
	}
	title := role.Label() + ", " + client.Label()
	if slot.BrandID != nil {
		brand, err := s.brands.Refer(tx, "brand_id", *slot.BrandID)
		if err != nil {
			return "", err
		}
		if brand.ClientID != client.ID {
			return "", fault.Invalid("brand_id", "names a brand of another client")
		}
		title += ", " + brand.Label()
	}
	return title, client.checkOpen()
}

// Holder returns who can be given a slot's work now, or nil: the brand's holder, or else the
// client's, passing over anyone who is inactive. It takes one round trip, and checks no permission.
func (s *Service) Holder(tx *gate.Tx, client uuid.UUID, brand *uuid.UUID, role uuid.UUID) (*uuid.UUID, error) {
	s.people.Hold(tx)
	return activeHolder(tx.SQL, Slot{client, brand, role})
}

// Chart lists a client's filled slots: its own, and then each brand's.
func (s *Service) Chart(tx *gate.Tx, client uuid.UUID) ([]*Post, error) {
	if _, err := s.clients.Open(tx, client); err != nil {
		return nil, err
	}
	return postsOfClient(tx.SQL, client)
}

// Routing says who handles a brand, in each role that has a holder. The brand's own wins over the client's.
func (s *Service) Routing(tx *gate.Tx, id uuid.UUID) (*Brand, []*Post, error) {
	brand, err := s.brands.Open(tx, id)
	if err != nil {
		return nil, nil, err
	}
	posts, err := postsOfBrand(tx.SQL, brand)
	return brand, posts, err
}

// Workloads counts the slots that each of some people holds. It checks no permission.
func (*Service) Workloads(tx *gate.Tx, people ...uuid.UUID) (Counts, error) {
	return countByPerson(tx.SQL, people)
}

// Coverage counts, for each client, the default roles that have a holder at any scope. It checks no permission.
func (*Service) Coverage(tx *gate.Tx) (Counts, error) { return countDefaultRolesByClient(tx.SQL) }
