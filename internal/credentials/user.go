package credentials

import (
	"context"
	"maps"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/revision"
)

type knownSession struct {
	operator     bool
	affiliations []*access.Affiliation
}

var errOrganizationRequired = fault.OrganizationRequired.New(
	"Name an organization that you belong to in X-Organization, by id or slug.")

// resolve picks the organization that a request is about.
func (s *knownSession) resolve(named string) (uuid.UUID, error) {
	if named == "" {
		if len(s.affiliations) != 1 {
			return uuid.Nil, errOrganizationRequired
		}
		return s.affiliations[0].OrganizationID, nil
	}
	for _, affiliation := range s.affiliations {
		if names(named, affiliation.OrganizationID, affiliation.Slug) {
			return affiliation.OrganizationID, nil
		}
	}
	return uuid.Nil, errNoOrganization
}

func (a *Authenticator) user(
	ctx context.Context, user, sessionID uuid.UUID, named string, p access.Permission,
) (*access.Caller, revision.Set, error) {
	// Guessing the organization lets one read fetch all the revisions.
	var guessed uuid.UUID
	if earlier, ok := a.sessions.Guess(sessionID); ok {
		guessed, _ = earlier.resolve(named)
	}
	revisions, err := a.revisions.Read(revision.ScopesOf(guessed, user)...)
	if err != nil {
		return nil, nil, err
	}
	session, err := a.sessions.GetOnce(revisions[user], sessionID, func() (*knownSession, error) {
		return a.loadSession(ctx, user, sessionID)
	})
	if err != nil {
		return nil, nil, err
	}

	caller := access.Caller{
		Actor: access.Actor{Type: access.ActorUser, ID: user}, Session: sessionID,
		Operator: session.operator && p == access.Operate,
	}
	inOrganization := p.Grantable() || (p == access.SelfAsMember && (named != "" || len(session.affiliations) == 1))
	if !inOrganization {
		return &caller, revisions, nil
	}
	organization, err := session.resolve(named)
	if err != nil {
		return nil, nil, err
	}
	if organization != guessed {
		later, err := a.revisions.Read(revision.ScopesOf(organization)...)
		if err != nil {
			return nil, nil, err
		}
		// The sign-in was checked under the user's earlier revision, so that is the one which a commit must find.
		later = maps.Clone(later)
		later[user] = revisions[user]
		revisions = later
	}
	member, err := a.members.GetOnce(revisions[organization],
		[2]uuid.UUID{organization, user}, func() (*access.Caller, error) {
			return a.loadMember(ctx, organization, user)
		})
	if err != nil {
		return nil, nil, err
	}
	caller.Organization = organization
	caller.Suspended = member.Suspended
	caller.Rights = member.Rights
	return &caller, revisions, nil
}

func (a *Authenticator) loadSession(ctx context.Context, user, id uuid.UUID) (*knownSession, error) {
	session := &knownSession{}
	return session, a.load(ctx, postgres.Platform, errBadCredential, func(tx *postgres.Tx) (err error) {
		if session.operator, err = a.Session(tx, user, id); err != nil {
			return err
		}
		session.affiliations, err = a.Affiliations(tx, user)
		return err
	})
}

func (a *Authenticator) loadMember(ctx context.Context, organization, user uuid.UUID) (*access.Caller, error) {
	member := &access.Caller{}
	return member, a.load(ctx, organization, errNoOrganization, func(tx *postgres.Tx) error {
		found, err := a.withProjects(tx, user)
		if err != nil {
			return err
		}
		info, err := a.Organization(tx)
		member.Rights, member.Suspended = found.Rights, info.Suspended
		return err
	})
}
