package access

import (
	"context"
	"sync/atomic"

	"github.com/google/uuid"

	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/revision"
	"commandcentral/internal/platform/secrets"
)

// KeyPrefix starts every API key.
const KeyPrefix = "cck"

type knownKey struct {
	Caller
	organizationSlug string
	// notedMinute spares the database a write for each use.
	notedMinute atomic.Int64
}

func (a *Authenticator) key(ctx context.Context, secret, organization string) (*Caller, revision.Set, error) {
	if len(secret) != secrets.TokenLength {
		return nil, nil, errBadCredential
	}
	hash := secrets.Hash(secret)
	load := func() (*knownKey, error) { return a.loadKey(ctx, hash) }

	// A key never changes its organization, so even an old copy tells which revision to read.
	key, ok := a.keys.Guess(hash)
	if !ok {
		var err error
		if key, err = load(); err != nil {
			return nil, nil, err
		}
	}
	revisions, err := a.revisions.Read(key.Organization)
	if err != nil {
		return nil, nil, err
	}
	if key, err = a.keys.Get(revisions[key.Organization], hash, load); err != nil {
		return nil, nil, err
	}

	now := a.clock.Now()
	if key.EndsAt != nil && !now.Before(*key.EndsAt) {
		return nil, nil, errBadCredential
	}
	if organization != "" && !names(organization, key.Organization, key.organizationSlug) {
		return nil, nil, errNoOrganization
	}
	if minute := now.Unix() / 60; key.notedMinute.Load() != minute && key.notedMinute.Swap(minute) != minute {
		a.KeyUsed(ctx, key.Organization, key.ID)
	}
	return &key.Caller, revisions, nil
}

func (a *Authenticator) loadKey(ctx context.Context, hash string) (*knownKey, error) {
	known := &knownKey{}
	return known, a.load(ctx, postgres.Platform, errBadCredential, func(tx *postgres.Tx) error {
		key, err := a.Key(tx, hash)
		if err != nil {
			return err
		}
		known.Caller = *key
		tx.Enter(key.Organization)
		standing, err := a.Organization(tx)
		known.organizationSlug, known.Suspended = standing.Slug, standing.Suspended
		return err
	})
}

func names(idOrSlug string, id uuid.UUID, slug string) bool {
	return idOrSlug == slug || idOrSlug == id.String()
}
