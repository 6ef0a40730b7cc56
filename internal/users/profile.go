package users

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
)

// Profile describes the caller.
func (s *Service) Profile(ctx context.Context) (*Profile, error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (*Profile, error) {
		user, err := s.own.Open(tx, tx.Caller.ID)
		if err != nil {
			return nil, err
		}
		profile := &Profile{User: *user, Permissions: map[string]bool{}}
		if profile.Memberships, err = s.Memberships.Affiliations(tx.SQL, user.ID); err != nil {
			return nil, err
		}
		if tx.Caller.Organization == uuid.Nil {
			return profile, nil
		}
		return profile, s.addMembership(tx, profile)
	})
}

func (s *Service) addMembership(tx *gate.Tx, profile *Profile) (err error) {
	caller := tx.Caller
	profile.OrganizationID, profile.Role = new(caller.Organization), new(caller.Role)
	for _, name := range s.gate.Permissions.Held(caller.Rights) {
		profile.Permissions[name] = true
	}
	if profile.ProjectIDs, err = s.Projects.VisibleIDs(tx); err != nil {
		return err
	}
	for _, m := range profile.Memberships {
		if m.OrganizationID == caller.Organization && m.ActiveProject != nil &&
			slices.Contains(profile.ProjectIDs, *m.ActiveProject) {
			profile.ActiveProjectID = m.ActiveProject
		}
	}
	return nil
}

// UpdateProfile changes the caller's account, and their active project in the resolved organization.
func (s *Service) UpdateProfile(ctx context.Context, in ProfileUpdate) (*Profile, error) {
	caller := gate.CallerOf(ctx)
	if in.ActiveProjectID.Sent {
		if err := s.checkActiveProject(ctx, in.ActiveProjectID.Value); err != nil {
			return nil, err
		}
	}
	_, err := gate.Write(gate.InOrganization(ctx, postgres.Platform), s.gate, func(tx *gate.Tx) (*User, error) {
		return s.own.Update(tx, caller.ID, func(u *User) error {
			in.Name.Apply(&u.Name)
			in.AvatarURL.Apply(&u.AvatarURL)
			return nil
		})
	})
	if err == nil && in.ActiveProjectID.Sent {
		err = s.gate.WriteUnaudited(ctx, caller.Organization, func(tx *postgres.Tx) error {
			s.Memberships.SetActiveProject(tx, caller.ID, in.ActiveProjectID.Value)
			return nil
		})
	}
	if err != nil {
		return nil, err
	}
	return s.Profile(ctx)
}

func (s *Service) checkActiveProject(ctx context.Context, project *uuid.UUID) error {
	if gate.CallerOf(ctx).Organization == uuid.Nil {
		return fault.OrganizationRequired.New("The active project is set for one organization. Name it in X-Organization.")
	}
	visible, err := gate.Read(ctx, s.gate, s.Projects.VisibleIDs)
	if err == nil && project != nil && !slices.Contains(visible, *project) {
		return fault.Invalid("active_project_id", "names no project that you can see")
	}
	return err
}
