package assignments

import (
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/text"
)

// Seed gives a new organization the default roles.
func (s *Service) Seed(tx *gate.Tx, _ uuid.UUID) error {
	for _, role := range defaultRoles {
		if _, err := s.CreateRole(tx, NewRole{Slug: &role.Slug, Name: role.Name}); err != nil {
			return err
		}
	}
	return nil
}

// Roles lists them all, oldest first.
func (s *Service) Roles(tx *gate.Tx) ([]*Role, error) {
	if err := tx.Require(ReadAll); err != nil {
		return nil, err
	}
	return s.roles.All(tx, s.roles.Select(tx).Then("ORDER BY id"))
}

// CreateRole adds a role.
func (s *Service) CreateRole(tx *gate.Tx, in NewRole) (*Role, error) {
	return s.roles.Create(tx, func(r *Role) error {
		r.Name = in.Name
		r.Slug = text.SlugOr(in.Slug, in.Name)
		if in.Slug == nil {
			r.Slug = text.Slug(strings.ReplaceAll(string(r.Slug), "-", "_")) // as the defaults are written
		}
		return nil
	})
}

// UpdateRole changes a role.
func (s *Service) UpdateRole(tx *gate.Tx, id uuid.UUID, in RoleUpdate) (*Role, error) {
	return s.roles.Update(tx, id, func(r *Role) error {
		if r.isDefault() && in.Slug.Sent && in.Slug.Value != r.Slug {
			return fault.NotEditable.New("A default role keeps its slug, because other tools route by it. Its name can change.")
		}
		in.Slug.Apply(&r.Slug)
		in.Name.Apply(&r.Name)
		return nil
	})
}
