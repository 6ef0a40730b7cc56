package credentials

import (
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/revision"
)

// Resume rebuilds a caller from its ID and Key, with the rights that it has now, for work that goes on
// after its request. One that could no longer call in the organization gets fault.Unauthenticated.
func (a *Authenticator) Resume(
	ctx context.Context, organization, id, key uuid.UUID,
) (*access.Caller, revision.Set, error) {
	if key != uuid.Nil {
		return a.keyByID(ctx, organization, key, "")
	}
	revisions, err := a.revisions.Read(revision.ScopesOf(organization, id)...)
	if err != nil {
		return nil, nil, err
	}
	err = a.db.Read(ctx, postgres.Platform, func(tx *postgres.Tx) error {
		active, err := a.ActiveUser(tx, id)
		if err == nil && !active {
			return errBadCredential
		}
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	member, err := a.members.GetOnce(revisions[organization],
		[2]uuid.UUID{organization, id}, func() (*access.Caller, error) {
			return a.loadMember(ctx, organization, id)
		})
	if fault.NotFound.Matches(err) {
		err = errBadCredential
	}
	if err != nil {
		return nil, nil, err
	}
	return &access.Caller{
		Actor: access.Actor{Type: access.ActorUser, ID: id}, Rights: member.Rights, Organization: organization,
		Suspended: member.Suspended,
	}, revisions, nil
}
