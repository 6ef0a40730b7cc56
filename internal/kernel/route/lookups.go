package route

import (
	"cmp"
	"context"
	"hash/maphash"

	lru "github.com/hashicorp/golang-lru/v2"

	"commandcentral/internal/platform/fair"
	"commandcentral/internal/platform/fault"
)

// lookups keeps credentials that may be invalid from using up the database, which all organizations share.
// It only throttles: whether a credential is valid is always the authenticator's answer.
type lookups struct {
	limiter *limiter
	// signed recognizes an access token, which nobody can make up.
	signed func(credential string) bool
	// slots lets only a few such lookups run at once, shared fairly among addresses.
	slots *fair.Slots[string]
	// worked says, by a hash of each recent credential, whether it was accepted the last time.
	worked *lru.Cache[uint64, bool]
	seed   maphash.Seed
}

func newLookups(limiter *limiter, authenticator authenticator) *lookups {
	const atOnce, cacheSize = 4, 50_000
	worked, _ := lru.New[uint64, bool](cacheSize) // fails only for a size below one
	return &lookups{
		limiter: limiter, signed: authenticator.Signed, slots: fair.New[string](atOnce, 0), worked: worked,
		seed: maphash.MakeSeed(),
	}
}

// limit calls authenticate, unless too many credentials from the same address have failed recently. A credential that
// worked the last time, or a new access token, is never delayed by those failures.
func (l *lookups) limit(ctx context.Context, network, credential string, authenticate func() error) error {
	id := maphash.String(l.seed, credential)
	worked, seen := l.worked.Get(id)
	if worked || (!seen && l.signed(credential)) {
		return l.note(id, bucket{network: network, failures: repeatedFailures}, authenticate())
	}
	if err := l.limiter.checkAddress(l.bucketFor(id, network)); err != nil {
		return err
	}
	if err := l.slots.Take(ctx, network); err != nil {
		return err
	}
	defer l.slots.Release(network)
	// Those ahead in the line may have failed meanwhile.
	failures := l.bucketFor(id, network)
	if err := l.limiter.checkAddress(failures); err != nil {
		return err
	}
	return l.note(id, failures, authenticate())
}

// bucketFor counts repeats apart, so that one job with a dead key does not lock out new keys behind the same address.
func (l *lookups) bucketFor(id uint64, network string) bucket {
	if worked, seen := l.worked.Peek(id); seen && !worked {
		return bucket{network: network, failures: repeatedFailures}
	}
	return bucket{network: network, failures: firstFailures}
}

// note remembers how a credential fared, and counts a failure against its address.
func (l *lookups) note(id uint64, failures bucket, err error) error {
	if fault.Unavailable.Matches(err) || fault.RateLimited.Matches(err) {
		return err
	}
	worked := !fault.Unauthenticated.Matches(err)
	if before, known := l.worked.Peek(id); !known || before != worked {
		l.worked.Add(id, worked)
	}
	if err != nil {
		return cmp.Or(l.limiter.admitAddress(failures), err)
	}
	return nil
}
