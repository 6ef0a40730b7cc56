package gate

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

// Select starts a query for the resources that the caller sees.
func (k *Kind[K, T]) Select(tx *Tx) *postgres.Select { return k.SelectFrom(tx, k.Store.Select) }

// SelectFrom is Select with other columns, such as counts.
func (k *Kind[K, T]) SelectFrom(tx *Tx, head string) *postgres.Select {
	query := postgres.NewSelect(head)
	if !k.Store.Global {
		query.Where("organization_id = ?", tx.Organization())
	}
	tx.Restrict(query, k.Store.Visibility)
	return query
}

// All runs a query that Select started. Like Find and Lock, it checks no permission.
func (k *Kind[K, T]) All(tx *Tx, query *postgres.Select) ([]*T, error) {
	resources, err := postgres.Rows[T](tx.SQL, query)
	if err != nil {
		return nil, fmt.Errorf("read rows of %s: %w", k.Type, err)
	}
	return resources, k.derive(tx, resources...)
}

// Find returns a resource that the caller sees, and checks no permission. A hidden resource gives the same error as
// one that does not exist.
func (k *Kind[K, T]) Find(tx *Tx, key K) (*T, error) { return k.find(tx, key, "") }

// Lock is Find that keeps others from changing the resource until the transaction ends.
func (k *Kind[K, T]) Lock(tx *Tx, key K) (*T, error) {
	if k.Store.LockInBulk == nil || tx.Caller.Limited() {
		return k.find(tx, key, "FOR NO KEY UPDATE")
	}
	resource, err := k.Store.LockInBulk(tx.SQL, key)
	return k.found(tx, resource, err)
}

func (k *Kind[K, T]) find(tx *Tx, key K, locking string) (*T, error) {
	query := k.Select(tx)
	if k.Store.Match != nil {
		k.Store.Match(query, key)
	} else {
		query.Where("id = ?", key)
	}
	resource, err := postgres.Row[T](tx.SQL, query.Then(locking))
	return k.found(tx, resource, err)
}

func (k *Kind[K, T]) found(tx *Tx, resource *T, err error) (*T, error) {
	if errors.Is(err, postgres.ErrNoRows) {
		return nil, fault.NotFound.New("There is no such %s.", k.noun())
	}
	if err != nil {
		return nil, fmt.Errorf("find the %s: %w", k.noun(), err)
	}
	return resource, k.derive(tx, resource)
}

func (k *Kind[K, T]) findRecord(tx *Tx, id uuid.UUID) (Record, error) {
	found, err := k.All(tx, k.Select(tx).Where("id = ?", id))
	if len(found) == 0 {
		return nil, err
	}
	return record(found[0]), err
}

func (k *Kind[K, T]) holdVersion(tx *Tx, id uuid.UUID) (int64, error) {
	found, err := postgres.Rows[T](tx.SQL, k.Select(tx).Where("id = ?", id).Then("FOR SHARE"))
	if len(found) == 0 {
		return 0, err
	}
	return record(found[0]).meta().Version, err
}

// Refer is Find for a key that comes from a field of the request's body. If there is no such resource, the error names
// the field.
func (k *Kind[K, T]) Refer(tx *Tx, field string, key K) (*T, error) {
	resource, err := k.Find(tx, key)
	if fault.NotFound.Matches(err) {
		return nil, fault.Invalid(field, "names no %s that you can see", k.noun())
	}
	return resource, err
}

// Locate is Refer that returns only the resource's place. It lets other domains check a reference; see refs.Locator.
func (k *Kind[K, T]) Locate(tx *Tx, field string, key K) (access.Place, error) {
	resource, err := k.Refer(tx, field, key)
	if err != nil {
		return access.Place{}, err
	}
	return record(resource).Place(), nil
}

// LabelOf returns what a resource is called. Like Find, it checks no permission.
func (k *Kind[K, T]) LabelOf(tx *Tx, key K) (string, error) {
	resource, err := k.Find(tx, key)
	if err != nil {
		return "", err
	}
	return record(resource).Label(), nil
}

// FindByName lists the resources that have a name, in any letter case. The kind's table needs a search column.
func (k *Kind[K, T]) FindByName(tx *Tx, name string) (called []uuid.UUID, err error) {
	query := k.Select(tx)
	if len(text.Words(name)) > 0 { // a name of symbols alone has none
		query.Search(name)
	}
	similar, err := k.All(tx, query)
	for _, resource := range similar {
		if r := record(resource); strings.EqualFold(r.Label(), name) {
			called = append(called, r.meta().ID)
		}
	}
	return called, err
}

// Open is Find that also demands the permission to read.
func (k *Kind[K, T]) Open(tx *Tx, key K) (*T, error) {
	resource, err := k.Find(tx, key)
	if err != nil {
		return nil, err
	}
	if !tx.Caller.Can(k.ReadPermission) {
		tx.begin(k.action(reads, resource, trail.PermissionDenied, "read"))
	}
	return resource, tx.Require(k.ReadPermission)
}

// Get reads one resource.
func (k *Kind[K, T]) Get(ctx context.Context, key K) (*T, error) {
	return Read(ctx, k.gate, func(tx *Tx) (*T, error) { return k.Open(tx, key) })
}

// List reads a page, newest first, of the resources that pass filter.
func (k *Kind[K, T]) List(
	ctx context.Context, r page.Request, filter func(*Tx, *postgres.Select),
) (page.Page[*T], error) {
	return k.ListFrom(ctx, r, func(tx *Tx) (*postgres.Select, error) {
		query := k.Select(tx)
		filter(tx, query)
		return query, nil
	})
}

// ListFrom is List for a query that the domain builds from the start. That query must use Tx.Restrict.
func (k *Kind[K, T]) ListFrom(
	ctx context.Context, r page.Request, build func(*Tx) (*postgres.Select, error),
) (page.Page[*T], error) {
	return Read(ctx, k.gate, func(tx *Tx) (page.Page[*T], error) {
		if err := tx.Require(k.ReadPermission); err != nil {
			return page.Page[*T]{}, err
		}
		query, err := build(tx)
		if err != nil {
			return page.Page[*T]{}, err
		}
		found, err := postgres.Page(tx.SQL, query, r, postgres.NewestFirst, func(resource *T) uuid.UUID {
			return record(resource).meta().ID
		})
		if err != nil {
			return found, fmt.Errorf("read a page of %s: %w", k.Type, err)
		}
		return found, k.derive(tx, found.Items...)
	})
}

// History reads a page of a resource's audit entries, oldest first.
func (k *Kind[K, T]) History(ctx context.Context, key K, r page.Request) (page.Page[*trail.Entry], error) {
	return Read(ctx, k.gate, func(tx *Tx) (page.Page[*trail.Entry], error) {
		resource, err := k.openTrail(tx, key)
		if err != nil {
			return page.Page[*trail.Entry]{}, err
		}
		// What other services reported about it is left out: they could have said anything.
		query := trail.Select(tx.SQL).
			Where("entity_id = ? AND entity_type = ?", IDOf(resource).String(), k.Type).
			Where("event_type NOT IN ('service_call', 'service_event')")
		return postgres.Page(tx.SQL, query, r, postgres.OldestFirst, func(e *trail.Entry) uuid.UUID { return e.ID })
	})
}

func (k *Kind[K, T]) openTrail(tx *Tx, key K) (*T, error) {
	if k.EnterTrail != nil {
		if err := k.EnterTrail(tx, key); err != nil {
			return nil, err
		}
	}
	return k.Open(tx, key)
}

// LockAll is All that keeps others from changing the resources until the transaction ends.
// It takes them in the order of their ids, so that two such queries do not deadlock.
func (k *Kind[K, T]) LockAll(tx *Tx, query *postgres.Select) ([]*T, error) {
	return k.All(tx, query.Then("ORDER BY id FOR NO KEY UPDATE"))
}
