package gate

import (
	"context"
	"fmt"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
)

// Version rebuilds an earlier version of a resource from its audit entries. The caller must be allowed to read the
// current one.
func (k *Kind[K, T]) Version(ctx context.Context, key K, version int64) (*T, error) {
	return Read(ctx, k.gate, func(tx *Tx) (*T, error) {
		current, err := k.openTrail(tx, key)
		if err != nil {
			return nil, err
		}
		meta := record(current).meta()
		if version > meta.Version {
			return nil, fault.NotFound.New("The %s has no version %d. Its latest is %d.", k.noun(), version, meta.Version)
		}
		past, err := replayHistory(tx.SQL, k.Type, meta.ID, version)
		if err != nil {
			return nil, fmt.Errorf("replay the history of the %s: %w", k.noun(), err)
		}
		if past.Version != version {
			return nil, fault.NotFound.New("The audit trail lacks the entry that made version %d of the %s.", past.Version+1,
				k.noun())
		}
		resource, err := rebuild(past, current)
		if err != nil {
			return nil, fmt.Errorf("rebuild version %d of the %s: %w", version, k.noun(), err)
		}
		*record(resource).meta() = Meta{ID: meta.ID, Version: version, CreatedAt: meta.CreatedAt, UpdatedAt: past.At}
		if lifecycle, ok := any(resource).(stateful); ok {
			lifecycle.setState(lifecycle.state(), past.StateChangedAt, access.Actor{ID: ids.Of(past.StateChangedBy)})
		}
		tx.asOf = &past.At
		return resource, k.derive(tx, resource)
	})
}
