package gate

import (
	"context"
	"fmt"
	"time"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/rest"
)

// Create makes a resource. build fills in its fields, and is called only if the caller has the permission. The id, the
// times and the machine's first state are set for it.
func (k *Kind[K, T]) Create(tx *Tx, build func(*T) error) (*T, error) {
	if err := tx.Require(k.WritePermission); err != nil {
		return nil, err
	}
	if err := tx.CheckIfMatch(0); err != nil {
		return nil, err
	}
	resource, now := new(T), tx.stamp(time.Time{})
	*record(resource).meta() = Meta{ID: ids.At(now), Version: 1, CreatedAt: now, UpdatedAt: now}
	if err := build(resource); err != nil {
		return nil, err
	}
	if err := k.initialize(tx, resource, now); err != nil {
		return nil, err
	}
	a := k.action(Creates, resource, trail.EntityCreated, "created")
	a.Entry.OccurredAt = now
	if err := k.checkChange(tx, a, nil, resource); err != nil {
		return nil, err
	}
	k.store(tx, a, k.Store.Insert, resource)
	return resource, nil
}

func (k *Kind[K, T]) initialize(tx *Tx, resource *T, now time.Time) error {
	if lifecycle, ok := any(resource).(stateful); ok {
		state := lifecycle.state()
		if state == "" {
			machine, err := k.machine(tx, resource)
			if err != nil {
				return fmt.Errorf("find the machine of the %s: %w", k.noun(), err)
			}
			state = machine.Initial()
		}
		lifecycle.setState(state, now, tx.Actor)
	}
	return k.derive(tx, resource)
}

// Update locks a resource and changes its fields. edit gets a shallow copy, so it must replace lists and maps instead
// of changing them in place. If it changes nothing, nothing is written.
func (k *Kind[K, T]) Update(tx *Tx, key K, edit func(*T) error) (*T, error) {
	resource, err := k.Lock(tx, key)
	if err != nil {
		return nil, err
	}
	return k.UpdateLocked(tx, resource, edit)
}

// UpdateLocked is Update for a resource that the transaction has already locked.
func (k *Kind[K, T]) UpdateLocked(tx *Tx, before *T, edit func(*T) error) (*T, error) {
	a := k.action(Updates, before, trail.EntityUpdated, "updated")
	if err := tx.authorize(a, k.WritePermission); err != nil {
		return nil, err
	}
	after := new(*before)
	if err := edit(after); err != nil {
		return nil, err
	}
	a.Entry.Changes = trail.Diff(before, after)
	if len(a.Entry.Changes) == 0 {
		tx.action = nil
		return before, nil
	}
	if err := k.checkChange(tx, a, before, after); err != nil {
		return nil, err
	}
	if lifecycle, ok := any(after).(stateful); ok && a.Entry.Changes.Has("state") {
		lifecycle.setState(lifecycle.state(), a.Entry.OccurredAt, tx.Actor)
	}
	if err := k.raiseVersion(tx, a, after); err != nil {
		return nil, err
	}
	k.store(tx, a, k.Store.Update, after)
	return after, nil
}

// UpdateCascading updates locked resources as a consequence of another change; see Tx.Cascade.
func (k *Kind[K, T]) UpdateCascading(tx *Tx, resources []*T, edit func(*T) error) error {
	return tx.Cascade(func() error {
		for _, resource := range resources {
			if _, err := k.UpdateLocked(tx, resource, edit); err != nil {
				return err
			}
		}
		return nil
	})
}

// Delete locks a resource and deletes it. prepare may be nil. It can refuse the deletion, or delete what belongs to
// the resource.
func (k *Kind[K, T]) Delete(tx *Tx, key K, prepare func(*T) error) (*T, error) {
	resource, err := k.Lock(tx, key)
	if err != nil {
		return nil, err
	}
	a := k.action(Deletes, resource, trail.EntityDeleted, "deleted")
	if err := tx.authorize(a, k.DeletePermission); err != nil {
		return nil, err
	}
	if prepare != nil {
		if err := prepare(resource); err != nil {
			return nil, err
		}
	}
	if err := k.checkChange(tx, a, resource, nil); err != nil {
		return nil, err
	}
	tx.SQL.Deleting(fmt.Sprintf("The %s %q", k.noun(), record(resource).Label()))
	k.store(tx, a, k.Store.Delete, resource)
	return resource, nil
}

// DeleteAndCommit runs Delete in a transaction of its own, for a kind that has no rules about deleting.
func (k *Kind[K, T]) DeleteAndCommit(ctx context.Context, key K) (*T, error) {
	return Write(ctx, k.gate, func(tx *Tx) (*T, error) { return k.Delete(tx, key, nil) })
}

// authorize begins an action on a locked resource, and checks the permissions and If-Match.
func (tx *Tx) authorize(a *Action, permissions ...access.Permission) error {
	meta := a.Resource.meta()
	return tx.authorizeVersion(a, meta.Version, meta.UpdatedAt, permissions...)
}

func (tx *Tx) authorizeVersion(a *Action, version int64, lastChange time.Time, permissions ...access.Permission) error {
	a.Entry.OccurredAt = tx.stamp(lastChange)
	tx.begin(a)
	for _, p := range permissions {
		if err := tx.Require(p); err != nil {
			return err
		}
	}
	if !tx.cascading {
		if err := a.kind.Permit(tx.Caller, a); err != nil {
			return err
		}
	}
	return tx.CheckIfMatch(version)
}

// CheckIfMatch compares the request's If-Match with the version of its target, which is 0 if that is new. Only the
// first call in a transaction has an effect, and a Kind's methods make it themselves.
func (tx *Tx) CheckIfMatch(version int64) error {
	if tx.cascading || tx.matched {
		return nil
	}
	tx.matched = true
	if tx.request.OnlyIfNew && version > 0 {
		return fault.VersionConflict.New("It exists already, and If-None-Match: * was sent.")
	}
	if tx.request.IfMatch == "" {
		return nil
	}
	if version == 0 {
		return fault.VersionConflict.New("If-Match was sent, but the resource does not exist yet.")
	}
	if !rest.MatchesETag(tx.request.IfMatch, rest.ETagOf(version)) {
		return fault.VersionConflict.New(
			"The resource has changed, and is at version %d. Read it again, and repeat your change.", version)
	}
	return nil
}

// checkChange completes the entry of a create, an edit or a delete, and runs the checks.
func (k *Kind[K, T]) checkChange(tx *Tx, a *Action, before, after *T) error {
	e := a.Entry
	if e.Changes == nil {
		e.Changes = trail.Diff(before, after)
	}
	if e.Changes.Has("state") {
		e.FromState, e.ToState = stateOf(before), stateOf(after)
	}
	if k.Audit != nil {
		plain := e.EventName
		k.Audit(e, before, after)
		if e.EventName != plain {
			a.Alias = plain
		}
	}
	tx.begin(a)
	return tx.runChecks(a)
}

// raiseVersion gives a changed resource its next version.
func (k *Kind[K, T]) raiseVersion(tx *Tx, a *Action, resource *T) error {
	r := record(resource)
	meta := r.meta()
	meta.Version++
	meta.UpdatedAt = a.Entry.OccurredAt
	a.Entry.EntityVersion, a.Entry.EntityName = new(meta.Version), new(r.Label())
	return k.derive(tx, resource)
}

func (k *Kind[K, T]) store(tx *Tx, a *Action, write func(*postgres.Tx, *T), resource *T) {
	tx.SQL.Explain(k.Store.Constraints)
	write(tx.SQL, resource)
	storeACL(tx.SQL, k.info, record(resource))
	if a.Verb != Creates && k.gate.OnChange != nil {
		k.gate.OnChange(tx, a)
	}
	tx.finish(a)
}

func stateOf[T any](resource *T) *string {
	if lifecycle, ok := any(resource).(stateful); ok && resource != nil {
		return new(lifecycle.state())
	}
	return nil
}
