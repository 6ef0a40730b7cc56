package credentials

import (
	"context"
	"sync/atomic"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/revision"
	"commandcentral/internal/platform/secrets"
)

type knownKey struct {
	access.Caller
	organizationSlug string
	// notedMinute spares the database a write for each use.
	notedMinute atomic.Int64
}

func (a *Authenticator) key(ctx context.Context, secret, organization string) (*access.Caller, revision.Set, error) {
	if len(secret) != secrets.TokenLength {
		return nil, nil, errBadCredential
	}
	hash := secrets.Hash(secret)
	return a.knownKey(ctx, hash, organization, func() (*knownKey, error) {
		return a.loadKey(ctx, postgres.Platform, func(tx *postgres.Tx) (*access.Caller, error) { return a.Key(tx, hash) })
	})
}

// keyByID is key for a caller who has shown some other way that the key is theirs.
func (a *Authenticator) keyByID(
	ctx context.Context, organization, id uuid.UUID, named string,
) (*access.Caller, revision.Set, error) {
	return a.knownKey(ctx, organization.String()+id.String(), named, func() (*knownKey, error) {
		return a.loadKeyByID(ctx, organization, id)
	})
}

// knownKey checks the key that is cached under handle. find looks it up the first time.
func (a *Authenticator) knownKey(
	ctx context.Context, handle, organization string, find func() (*knownKey, error),
) (*access.Caller, revision.Set, error) {
	// A key never changes its organization or its agent, so even an old copy tells which revisions to read.
	earlier, ok := a.keys.Guess(handle)
	if !ok {
		var err error
		if earlier, err = find(); err != nil {
			return nil, nil, err
		}
	}
	revisions, err := a.revisions.Read(revision.ScopesOf(earlier.Organization, earlier.Key, earlier.ID)...)
	if err != nil {
		return nil, nil, err
	}
	// A lookup by id waits in its own organization's line, and one by hash in the line that all share.
	key, err := a.keys.GetOnce(revisions[earlier.Organization], handle, func() (*knownKey, error) {
		return a.loadKeyByID(ctx, earlier.Organization, earlier.Key)
	})
	if err != nil {
		return nil, nil, err
	}

	now := a.clock.Now()
	if key.EndedBy(now) {
		return nil, nil, errBadCredential
	}
	if organization != "" && !names(organization, key.Organization, key.organizationSlug) {
		return nil, nil, errNoOrganization
	}
	if minute := now.Unix() / 60; key.notedMinute.Load() != minute && key.notedMinute.Swap(minute) != minute {
		a.KeyUsed(ctx, key.Organization, key.Key)
	}
	return &key.Caller, revisions, nil
}

func (a *Authenticator) loadKeyByID(ctx context.Context, organization, id uuid.UUID) (*knownKey, error) {
	return a.loadKey(ctx, organization, func(tx *postgres.Tx) (*access.Caller, error) { return a.KeyByID(tx, id) })
}

func (a *Authenticator) loadKey(
	ctx context.Context, organization uuid.UUID, find func(*postgres.Tx) (*access.Caller, error),
) (*knownKey, error) {
	known := &knownKey{}
	return known, a.load(ctx, organization, errBadCredential, func(tx *postgres.Tx) error {
		key, err := find(tx)
		if err != nil {
			return err
		}
		known.Caller = *key
		a.db.Enter(tx, key.Organization)
		info, err := a.Organization(tx)
		known.organizationSlug, known.Suspended = info.Slug, info.Suspended
		return err
	})
}

func names(idOrSlug string, id uuid.UUID, slug string) bool {
	return idOrSlug == slug || idOrSlug == id.String()
}
