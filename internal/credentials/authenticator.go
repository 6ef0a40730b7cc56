// Package credentials turns an access token or an API key into a caller, and signs access tokens.
package credentials

import (
	"context"
	"errors"
	"strings"

	"github.com/google/uuid"
	"golang.org/x/text/unicode/norm"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/clock"
	"commandcentral/internal/platform/fair"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/revision"
	"commandcentral/internal/platform/secrets"
)

// Sources are the functions, from several domains, that the authenticator looks credentials up with. Each returns
// postgres.ErrNoRows if it finds nothing.
type Sources struct {
	// Session reports whether the user of a live sign-in is a platform operator.
	Session      func(tx *postgres.Tx, user, session uuid.UUID) (operator bool, err error)
	Affiliations func(tx *postgres.Tx, user uuid.UUID) ([]*access.Affiliation, error)
	Membership   func(tx *postgres.Tx, user uuid.UUID) (*access.Subject, error)
	// Projects lists those that a user owns or is on the team of.
	Projects     func(tx *postgres.Tx, user uuid.UUID) ([]uuid.UUID, error)
	Organization func(tx *postgres.Tx) (access.OrganizationInfo, error)
	Key          func(tx *postgres.Tx, hash string) (*access.Caller, error)
	KeyByID      func(tx *postgres.Tx, id uuid.UUID) (*access.Caller, error)
	// ActiveUser reports whether a user could sign in.
	ActiveUser func(tx *postgres.Tx, user uuid.UUID) (bool, error)
	// KeyUsed notes the last use of a key.
	KeyUsed func(ctx context.Context, organization, key uuid.UUID)
}

// Authenticator turns a credential into a caller. It caches callers, and reads the current revisions before it uses
// one, so a change of rights holds from the next request on any replica.
type Authenticator struct {
	Sources

	db        *postgres.DB
	revisions *revision.Reader
	tokens    *Tokens
	clock     clock.Clock

	keys     *revision.Cache[string, *knownKey]
	sessions *revision.Cache[uuid.UUID, *knownSession]
	members  *revision.Cache[[2]uuid.UUID, *access.Caller]
}

// NewAuthenticator makes an authenticator, whose Sources are still to be set.
func NewAuthenticator(db *postgres.DB, revisions *revision.Reader, tokens *Tokens, c clock.Clock) *Authenticator {
	const cacheSize = 10_000
	return &Authenticator{
		db: db, revisions: revisions, tokens: tokens, clock: c,
		keys:     revision.NewCache[string, *knownKey](cacheSize),
		sessions: revision.NewCache[uuid.UUID, *knownSession](cacheSize),
		members:  revision.NewCache[[2]uuid.UUID, *access.Caller](cacheSize),
	}
}

var (
	errBadCredential = fault.Unauthenticated.New(
		"The credential is not valid, or no longer is. Sign in again, or check the API key.")
	errNoOrganization = fault.NotFound.New("There is no such organization.")
)

// Authenticate finds the caller behind a credential, in the organization that it
// names by id or slug. It also returns the revisions that are current for this request.
func (a *Authenticator) Authenticate(
	ctx context.Context, credential, organization string, p access.Permission,
) (*access.Caller, revision.Set, error) {
	if credential == "" {
		return nil, nil, fault.Unauthenticated.New("Send an access token or an API key as Authorization: Bearer.")
	}
	if !p.Grantable() && p != access.SelfAsMember {
		organization = ""
	}
	organization = norm.NFC.String(strings.ToLower(strings.TrimSpace(organization)))
	if strings.HasPrefix(credential, secrets.KeyPrefix) {
		return a.key(ctx, credential, organization)
	}
	token, err := a.tokens.check(credential)
	switch {
	case err != nil:
		return nil, nil, err
	case token.Key != uuid.Nil:
		return a.keyByID(ctx, token.Organization, token.Key, organization)
	}
	return a.user(ctx, token.subject, token.Session, organization, p)
}

// load runs a lookup, and answers missing if it finds nothing.
func (a *Authenticator) load(
	ctx context.Context, organization uuid.UUID, missing error, lookup func(*postgres.Tx) error,
) error {
	// Other requests may be waiting for this lookup, so it goes on if its own caller hangs up.
	err := a.db.Read(fair.With(context.WithoutCancel(ctx), fair.First), organization, lookup)
	if errors.Is(err, postgres.ErrNoRows) {
		return missing
	}
	return err
}

// Signed reports whether a credential is an access token that this installation made, and that has not expired.
// It asks no database, and says nothing of whether the sign-in or the key behind the token still holds.
func (a *Authenticator) Signed(credential string) bool {
	_, err := a.tokens.check(credential)
	return err == nil
}
