package credentials

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/postgres"
)

// Member is the lookup of users for access.Subjects. It combines the membership, the account and the user's projects.
func (s *Sources) Member(tx *postgres.Tx, user uuid.UUID) (*access.Subject, error) {
	member, err := s.withProjects(tx, user)
	if err != nil {
		return nil, err
	}
	member.Active, err = s.ActiveUser(tx, user)
	return member, err
}

// withProjects is Membership, with the projects of a member who does not see them all.
func (s *Sources) withProjects(tx *postgres.Tx, user uuid.UUID) (*access.Subject, error) {
	member, err := s.Membership(tx, user)
	if err != nil || member.Projects == nil {
		return member, err
	}
	projects, err := s.Projects(tx, user)
	member.Projects = postgres.Array(projects)
	return member, err
}
