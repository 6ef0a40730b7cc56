package invitations

import (
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/text"
)

// InvitationToken is the secret of an invitation's link.
type InvitationToken struct {
	Token string `json:"token" maxLength:"200"`
}

// InvitationPreview is what the holder of a token is about to accept.
type InvitationPreview struct {
	OrganizationName string      `json:"organization_name"`
	Email            text.Email  `json:"email"`
	Role             access.Role `json:"role"`
	HasAccount       bool        `json:"has_account" doc:"The address has an account, so accepting needs its sign-in."`
}

// Preview describes an invitation that can be accepted.
func (s *Service) Preview(ctx context.Context, in InvitationToken) (*InvitationPreview, error) {
	found, err := s.locate(ctx, in.Token)
	if err != nil {
		return nil, err
	}
	return gate.Read(gate.InOrganization(ctx, found.OrganizationID),
		s.gate, func(tx *gate.Tx) (*InvitationPreview, error) {
			i, err := s.kind.Find(tx, found.ID)
			if err != nil {
				return nil, err
			}
			if err := s.checkOpen(tx, i); err != nil {
				return nil, err
			}
			organization, err := s.Organization(tx.SQL)
			if err != nil {
				return nil, err
			}
			user, err := s.Accounts.IDOf(tx, i.Email)
			return &InvitationPreview{
				OrganizationName: organization.Name, Email: i.Email, Role: i.Role, HasAccount: user != uuid.Nil,
			}, err
		})
}
