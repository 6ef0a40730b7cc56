package groups

import (
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// Service holds the rules for groups.
type Service struct {
	// Left tells of a member who has been taken out of a group.
	Left gate.Topic[Departure]
	// Retiring has a slug that is about to name no group, since its group is being deleted or given another.
	// A subscriber refuses that by returning an error.
	Retiring gate.Topic[text.Slug]

	gate    *gate.Gate
	kind    *gate.Kind[uuid.UUID, Group]
	members refs.Locator
}

// NewService defines groups at the gate. members finds a member of the organization by their user id.
func NewService(g *gate.Gate, members refs.Locator) *Service {
	g.DeclareActions(memberAdded)
	g.DeclareEvents(memberRemoved)
	return &Service{gate: g, members: members, kind: gate.Define(g, gate.Kind[uuid.UUID, Group]{
		Type: "group", SharesNamespace: true, Store: store, ReadPermission: Read, WritePermission: Write,
	})}
}

// Create makes a group. Each of its first members passes the gate as one who is added later would.
func (s *Service) Create(ctx context.Context, in NewGroup) (*Group, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Group, error) {
		group, err := s.kind.Create(tx, func(g *Group) error {
			g.Name = in.Name
			g.Slug = text.SlugOr(in.Slug, in.Name)
			g.Description = in.Description
			g.Role = in.Role
			if err := checkRole(tx, g.Role); err != nil {
				return err
			}
			return refs.CheckAdded(tx, s.members, "member_ids", nil, in.MemberIDs)
		})
		if err != nil {
			return nil, err
		}
		for _, user := range in.MemberIDs {
			if err := s.add(tx, group, user); err != nil {
				return nil, err
			}
		}
		group.MemberCount = len(in.MemberIDs)
		return group, nil
	})
}

// checkRole treats a group's role as a grant to its members.
func checkRole(tx *gate.Tx, role *access.Role) error {
	switch {
	case role == nil:
		return nil
	case *role == access.Owner:
		return fault.Invalid("role", "cannot be owner: only an owner makes another, by hand")
	}
	return tx.CheckGrant(access.MemberRights(*role, nil, nil))
}

// List pages through the groups.
func (s *Service) List(ctx context.Context, f GroupFilter) (page.Page[*Group], error) {
	return s.kind.List(ctx, f.Request, f.apply)
}

// Update changes a group.
func (s *Service) Update(ctx context.Context, id uuid.UUID, in GroupUpdate) (*Group, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Group, error) {
		return s.kind.Update(tx, id, func(g *Group) error {
			before := *g
			in.Name.Apply(&g.Name)
			in.Slug.Apply(&g.Slug)
			in.Description.Apply(&g.Description)
			in.Role.Apply(&g.Role)
			if g.Role != nil && (before.Role == nil || *before.Role != *g.Role) {
				if err := checkRole(tx, g.Role); err != nil {
					return err
				}
			}
			if g.Slug == before.Slug {
				return nil
			}
			return s.Retiring.Publish(tx, before.Slug)
		})
	})
}

// Delete deletes a group.
func (s *Service) Delete(ctx context.Context, id uuid.UUID) (*Group, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Group, error) {
		return s.kind.Delete(tx, id, func(g *Group) error { return s.Retiring.Publish(tx, g.Slug) })
	})
}
