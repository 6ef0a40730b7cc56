package gate

import (
	"slices"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/clock"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/platform/trace"
)

// Tx is a transaction on behalf of a caller.
type Tx struct {
	// SQL is the database transaction, which a domain hands to its repository.
	SQL *postgres.Tx

	Caller *access.Caller
	// Actor is whom entries name. It is the caller, unless signing in has just shown who that is.
	Actor access.Actor

	gate    *Gate
	request *Request
	asOf    *time.Time

	cascading   bool // inside Cascade
	skipsChecks bool
	matched     bool // If-Match has been applied

	// action is the one under way, and dryRun the one that would have passed.
	action, dryRun    *Action
	passed            int
	dryRunSummary     *trail.Entry
	missingPermission string
	used              authority

	// created holds the ids that the caller's own actions have made, which another attempt would not make again.
	created map[uuid.UUID]bool

	cached map[[2]any]any
	// reliedOn and watched say which revisions the commit depends on, beside those of the caller's rights.
	reliedOn []uuid.UUID
	watched  []postgres.Expectation
	recorded bool
	latest   time.Time
	// mainEntry is the first entry. It waits for the commit, to list what followed from it.
	mainEntry   *trail.Entry
	sideEffects []sideEffect
}

type sideEffect struct {
	trail.SideEffect
	organization, project, acl uuid.UUID
}

func (g *Gate) newTx(db *postgres.Tx) *Tx {
	request := RequestOf(db.Context())
	return &Tx{SQL: db, Caller: request.Caller, Actor: request.Caller.Actor, gate: g, request: request}
}

// Organization returns the organization whose rows the transaction sees.
func (tx *Tx) Organization() uuid.UUID { return tx.SQL.Organization() }

// Now returns the time, or while an earlier version is rebuilt, the time of that.
func (tx *Tx) Now() time.Time {
	if tx.asOf != nil {
		return *tx.asOf
	}
	return tx.gate.Clock.Now()
}

// stamp returns a time later than after and than any before it in this transaction.
// A resource's entries thus sort in the order that they happened, even if replicas' clocks differ.
func (tx *Tx) stamp(after time.Time) time.Time {
	now := tx.Now()
	for _, earlier := range []time.Time{after, tx.latest} {
		if !now.After(earlier) {
			now = earlier.Add(clock.Resolution)
		}
	}
	tx.latest = now
	return now
}

// Require refuses a caller who lacks p.
func (tx *Tx) Require(p access.Permission) error {
	if tx.cascading {
		return nil
	}
	if tx.Caller.Can(p) {
		if p.Audience == access.Members && !slices.Contains(tx.used.Permissions, p.Name) {
			tx.used.Permissions = append(tx.used.Permissions, p.Name)
		}
		return nil
	}
	tx.missingPermission = p.Name
	switch p.Audience {
	case access.Members:
		return fault.Forbidden.New("This needs the permission %s. Ask an admin of the organization for it.", p.Name)
	case access.Operators:
		return fault.Forbidden.New("Only a platform operator can do this.")
	case access.BoundKeys:
		return fault.Forbidden.New("This needs an API key that is bound to a service. Create one with a service_id.")
	default:
		return fault.Forbidden.New("This needs a user's sign-in, not an API key.")
	}
}

func (tx *Tx) requireOperation() error {
	if tx.request.Permission.Name == "" {
		return nil
	}
	return tx.Require(tx.request.Permission)
}

// CheckGrant refuses to let the caller give rights that it lacks.
func (tx *Tx) CheckGrant(granted access.Rights) error {
	if tx.cascading || tx.Caller.Type == access.ActorSystem {
		return nil
	}
	return tx.gate.Permissions.CheckGrant(tx.Caller.Rights, granted)
}

// Cascade makes changes that follow from one which the caller is allowed, such as a new
// organization's first workspace. They need no permission, see everything and skip the
// checks. Each has its own entry, and is listed among the side effects of its cause.
func (tx *Tx) Cascade(fn func() error) error {
	cascading, action := tx.cascading, tx.action
	tx.cascading = true
	defer func() { tx.cascading, tx.action = cascading, action }()
	return fn()
}

// SkipChecks exempts the rest of the transaction from closed projects, pauses and policies. It is for
// approvals, which are how an action gets past a policy and so cannot wait for one themselves,
// and for taking up what has passed already, as an invitation has.
func (tx *Tx) SkipChecks() { tx.skipsChecks = true }

// CascadeAsSystem is Cascade for the server's own act, such as an expiry, whoever's request came upon it.
func (tx *Tx) CascadeAsSystem(fn func() error) error {
	defer func(actor access.Actor) { tx.Actor = actor }(tx.Actor)
	tx.Actor = access.Actor{Type: access.ActorSystem}
	return tx.Cascade(fn)
}

// CascadeWithEffects is Cascade that also returns the changes which fn made, for an entry that sums them up.
func (tx *Tx) CascadeWithEffects(fn func() error) ([]trail.SideEffect, error) {
	start := len(tx.sideEffects)
	err := tx.Cascade(fn)
	var made []trail.SideEffect
	for _, effect := range tx.sideEffects[start:] {
		if effect.acl == uuid.Nil {
			made = append(made, effect.SideEffect)
		}
	}
	return made, err
}

// Record adds an entry to the transaction, and fills in who, when and in which request.
func (tx *Tx) Record(e *trail.Entry) {
	tx.complete(e)
	tx.recorded = true
	switch {
	case tx.cascading:
		effect := trail.SideEffect{EntryID: e.ID, EventName: e.EventName, EntityType: e.EntityType, EntityID: e.EntityID}
		tx.sideEffects = append(tx.sideEffects, sideEffect{effect, tx.Organization(), ids.Of(e.ProjectID), ids.Of(e.CircleID)})
	case tx.mainEntry == nil:
		tx.mainEntry = e
		return
	}
	trail.Append(tx.SQL, e)
}

func (tx *Tx) complete(e *trail.Entry) {
	if e.OccurredAt.IsZero() {
		e.OccurredAt = tx.stamp(time.Time{})
	}
	t := trace.From(tx.SQL.Context())
	e.ID, e.OrganizationID = ids.At(e.OccurredAt), ids.OrNil(tx.Organization())
	e.ActorType, e.ActorID = tx.Actor.Type, ids.OrNil(tx.Actor.ID)
	if e.RequestID = t.RequestID; e.RequestID == "" {
		e.RequestID = e.ID.String()
	}
	if e.CorrelationID == nil {
		e.CorrelationID = text.OrNil(t.CorrelationID)
	}
}

func (tx *Tx) writeMainEntry() {
	if tx.mainEntry == nil {
		return
	}
	organization := ids.Of(tx.mainEntry.OrganizationID)
	for _, effect := range tx.sideEffects {
		// An entry says nothing of what happened in another organization, or in a project or ACL that its readers may not see.
		if effect.organization == organization && within(effect.project, tx.mainEntry.ProjectID) && within(effect.acl, tx.mainEntry.CircleID) {
			tx.mainEntry.SideEffects = append(tx.mainEntry.SideEffects, effect.SideEffect)
		}
	}
	tx.gate.db.Enter(tx.SQL, organization)
	trail.Append(tx.SQL, tx.mainEntry)
}

func within(effect uuid.UUID, cause *uuid.UUID) bool {
	return effect == uuid.Nil || effect == ids.Of(cause)
}
