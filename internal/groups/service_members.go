package groups

import (
	"context"
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/route"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/rest"
)

const (
	memberAdded   = "group.member_added"
	memberRemoved = "group.member_removed"
)

var managedGroup = fault.Code{Name: "group_managed", Status: http.StatusConflict}

// Members pages through a group's members.
func (s *Service) Members(ctx context.Context, p route.Paged[uuid.UUID]) (page.Page[*GroupMember], error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (page.Page[*GroupMember], error) {
		if _, err := s.kind.Open(tx, p.Key); err != nil {
			return page.Page[*GroupMember]{}, err
		}
		return pageOfMembers(tx.SQL, p.Key, p.Page)
	})
}

// AddMember puts a member in a group. If they are in it already, nothing changes.
func (s *Service) AddMember(ctx context.Context, key MemberKey) (rest.None, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (none rest.None, _ error) {
		group, member, err := s.lockForEditing(tx, key)
		if err != nil || member {
			return none, err
		}
		if _, err := s.members.Locate(tx, "user_id", key.User); err != nil {
			return none, err
		}
		if err := checkRole(tx, group.Role); err != nil {
			return none, err
		}
		return none, s.add(tx, group, key.User)
	})
}

// RemoveMember takes a member out of a group. That takes access away, so no policy can hold it.
func (s *Service) RemoveMember(ctx context.Context, key MemberKey) (rest.None, error) {
	return gate.Revoke(ctx, s.gate, func(tx *gate.Tx) (none rest.None, _ error) {
		group, member, err := s.lockForEditing(tx, key)
		if err != nil {
			return none, err
		}
		if !member {
			return none, fault.NotFound.New("The group has no such member.")
		}
		return none, s.remove(tx, group, key.User)
	})
}

// RemoveEverywhere takes a user who leaves the organization out of its groups. Call it inside gate.Tx.Cascade.
func (s *Service) RemoveEverywhere(tx *gate.Tx, user uuid.UUID) error {
	groups, err := s.kind.LockAll(tx, s.kind.Select(tx).Where(hasMember, tx.Organization(), user))
	if err != nil {
		return err
	}
	for _, group := range groups {
		// Someone else may have removed them while this waited for the lock.
		member, err := isMember(tx.SQL, group.ID, user)
		if member {
			err = s.remove(tx, group, user)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// lockForEditing locks a group whose members the caller may edit, and reports whether the user is one.
func (s *Service) lockForEditing(tx *gate.Tx, key MemberKey) (*Group, bool, error) {
	group, err := s.kind.Lock(tx, key.Group)
	if err != nil {
		return nil, false, err
	}
	if err := tx.Require(Write); err != nil {
		return nil, false, err
	}
	if group.ManagedBy != nil {
		return nil, false, managedGroup.New("The identity provider keeps the members of %s. Change them there.", group.Name)
	}
	member, err := isMember(tx.SQL, group.ID, key.User)
	return group, member, err
}

func (s *Service) add(tx *gate.Tx, group *Group, user uuid.UUID) error {
	return s.kind.Do(tx, group, aboutMember(memberAdded, user), func(e *trail.Entry) {
		insertMember(tx.SQL, group.ID, user, e.OccurredAt)
	})
}

func (s *Service) remove(tx *gate.Tx, group *Group, user uuid.UUID) error {
	err := s.kind.Do(tx, group, aboutMember(memberRemoved, user), func(*trail.Entry) {
		removeMember(tx.SQL, group.ID, user)
	})
	if err != nil {
		return err
	}
	return s.Left.Publish(tx, Departure{Group: group.Slug, User: user})
}

func aboutMember(event string, user uuid.UUID) gate.CustomAction {
	return gate.CustomAction{
		EventType: trail.EntityUpdated, EventName: event, Permission: Write,
		Input: jsonx.ObjectOf(map[string]uuid.UUID{"user_id": user}),
	}
}
