package units

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
)

// PutMember adds a member or replaces their roles, and leaves the others as they are.
func (s *Service) PutMember(ctx context.Context, key MemberKey, in MemberRoles) (*Unit, error) {
	return s.editMembers(ctx, key, func(members []UnitMember, i int) ([]UnitMember, error) {
		switch {
		case i >= 0:
			members[i].Roles = in.Roles
			return members, nil
		case len(members) >= mostMembers:
			return nil, fault.Invalid("person_id", "would be one more than the %d members that a unit can have", mostMembers)
		}
		return append(members, UnitMember{key.Person, in.Roles}), nil
	})
}

// RemoveMember takes a person out of a unit.
func (s *Service) RemoveMember(ctx context.Context, key MemberKey) (*Unit, error) {
	return s.editMembers(ctx, key, func(members []UnitMember, i int) ([]UnitMember, error) {
		if i < 0 {
			return nil, fault.NotFound.New("The unit has no such member.")
		}
		return slices.Delete(members, i, i+1), nil
	})
}

// editMembers gives edit a copy of the list, and the person's index in it or -1.
func (s *Service) editMembers(
	ctx context.Context, key MemberKey, edit func([]UnitMember, int) ([]UnitMember, error),
) (*Unit, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Unit, error) {
		s.people.HoldManagers(tx)
		return s.kind.Update(tx, key.Unit, func(u *Unit) (err error) {
			before := *u
			if err := refuseDissolved(u); err != nil {
				return err
			}
			if u.Members, err = edit(slices.Clone(u.Members), slices.Index(u.memberIDs(), key.Person)); err != nil {
				return err
			}
			return s.checkMembers(tx, &before, u, func(_ int, field string) string { return field })
		})
	})
}

// checkMembers needs People.HoldManagers. place names a field of the member with an index, as the request has it.
func (s *Service) checkMembers(tx *gate.Tx, before, after *Unit, place func(i int, field string) string) error {
	had, has := before.memberIDs(), after.memberIDs()
	for i, id := range has {
		if slices.Contains(has[:i], id) {
			return fault.Invalid(place(i, "person_id"), "repeats a person; give them several roles instead")
		}
		if !slices.Contains(had, id) {
			if _, err := s.people.Locate(tx, place(i, "person_id"), id); err != nil {
				return err
			}
		}
	}
	managers, err := s.people.Managers(tx, has)
	if err != nil {
		return err
	}
	ranks := after.ranks()
	for i, manager := range after.Members {
		for j, report := range after.Members {
			if ranks[j] != unranked && ranks[i] > ranks[j] &&
				(managers[report.PersonID] == manager.PersonID || manager.leads(report)) {
				return fault.Invalid(place(i, "roles"), "would leave a manager (%s, %s) ranking below their report (%s, %s)",
					manager.PersonID, levels[ranks[i]], report.PersonID, levels[ranks[j]])
			}
		}
	}
	return nil
}

func inList(i int, field string) string { return fmt.Sprintf("members[%d].%s", i, field) }

// MovePerson has the units that list from list to instead, for a merge of people.
func (s *Service) MovePerson(tx *gate.Tx, from, to uuid.UUID) error {
	units, err := s.kind.LockAll(tx, withMember(tx, s.kind.Select(tx), from))
	if err != nil {
		return err
	}
	return s.kind.UpdateCascading(tx, units, func(u *Unit) error {
		u.Members = slices.Clone(u.Members)
		if i := slices.Index(u.memberIDs(), from); i >= 0 {
			u.Members[i].PersonID = to
		}
		return nil
	})
}

// Outranking lists those of some people who, in a unit that they share, rank above the manager given for them.
func (*Service) Outranking(tx *gate.Tx, reports, managers []uuid.UUID) ([]uuid.UUID, error) {
	return outranking(tx.SQL, reports, managers)
}
