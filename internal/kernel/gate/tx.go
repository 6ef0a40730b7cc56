package gate

import (
	"slices"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/internal/entries"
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
	// Actor is who the audit entries name. It is the caller, except during a sign-in and inside CascadeAsSystem.
	Actor access.Actor

	gate    *Gate
	request *Request
	asOf    *time.Time

	cascading   bool // inside Cascade
	skipsChecks bool
	matched     bool // If-Match has been applied
	hooked      bool // the request's TransitionHook has been applied
	// action is the one under way. dryRun is the one that passed its checks, if the transaction is only a trial.
	action, dryRun    *Action
	passed            int
	dryRunSummary     *trail.Entry
	missingPermission string
	used              usedRights

	// created holds the ids of what the caller has created in this transaction. Another attempt would get other ids,
	// so a fingerprint must leave them out.
	created map[uuid.UUID]bool

	cached map[[2]any]any
	// reliedOn and watched list the revisions that must still hold at the commit, besides those of the caller's
	// rights.
	reliedOn []uuid.UUID
	watched  []postgres.Expectation
	recorded bool
	latest   time.Time
	// mainEntry is the first entry. It is written last, so that it can list the side effects.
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

// Now returns the current time. While Kind.Version rebuilds an earlier version, it returns the time of that version.
func (tx *Tx) Now() time.Time {
	if tx.asOf != nil {
		return *tx.asOf
	}
	return tx.gate.Clock.Now()
}

// stamp returns a time that is later than after, and later than any that it has returned in this transaction. A
// resource's entries therefore sort in the order in which they happened, even if the replicas' clocks differ.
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
		if p.Grantable() && !slices.Contains(tx.used.Permissions, p.Name) {
			tx.used.Permissions = append(tx.used.Permissions, p.Name)
		}
		return nil
	}
	tx.missingPermission = p.Name
	switch {
	case p.Grantable():
		return fault.Forbidden.New("This needs the permission %s. Ask an admin of the organization for it.", p.Name)
	case p == access.Operate:
		return fault.Forbidden.New("Only a platform operator can do this.")
	case p == access.BoundKey:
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

// Cascade makes changes that are consequences of one that the caller is allowed to make, such as the first workspace
// of a new organization. Inside it no permission is needed, every row of the organization is visible, and the gate's
// checks are skipped, so never use it for something that the caller chooses. Each change gets its own entry, and is
// listed among the side effects of the main entry.
func (tx *Tx) Cascade(fn func() error) error {
	cascading, action := tx.cascading, tx.action
	tx.cascading = true
	defer func() { tx.cascading, tx.action = cascading, action }()
	return fn()
}

// SkipChecks exempts the rest of the transaction from closed projects, pauses and policies. Permissions still apply.
// Voting uses it, because a vote is how an action gets past a policy. So does accepting an invitation, which was
// checked when it was made.
func (tx *Tx) SkipChecks() { tx.skipsChecks = true }

// CascadeAsSystem is Cascade with the server as the actor. It is for something such as an expiry, which a request may
// notice but does not cause.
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

// Record adds an audit entry to the transaction, and fills in its actor, time and request. A Kind's methods call it
// themselves.
func (tx *Tx) Record(e *trail.Entry) {
	tx.complete(e)
	tx.recorded = true
	switch {
	case tx.cascading:
		effect := trail.SideEffect{EntryID: e.ID, EventName: e.EventName, EntityType: e.EntityType, EntityID: e.EntityID}
		tx.sideEffects = append(tx.sideEffects, sideEffect{
			effect, tx.Organization(), ids.Of(e.ProjectID), ids.Of(e.CircleID),
		})
	case tx.mainEntry == nil:
		tx.mainEntry = e
		return
	}
	entries.Append(tx.SQL, e)
}

func (tx *Tx) complete(e *trail.Entry) {
	if e.OccurredAt.IsZero() {
		e.OccurredAt = tx.stamp(time.Time{})
	}
	t := trace.From(tx.SQL.Context())
	e.ID, e.OrganizationID = ids.At(e.OccurredAt), ids.OrNil(tx.Organization())
	e.ActorType, e.ActorID = tx.Actor.Type, ids.OrNil(tx.Actor.ID)
	e.RequestID = t.RequestID
	if e.RequestID == "" {
		e.RequestID = e.ID.String()
	}
	if people := tx.request.RequestedFor; len(people) > 0 && !tx.cascading {
		e.Note("requested_for", people)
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
		// An entry says nothing of what happened in another organization, or in a project or ACL that its readers may
		// not see.
		if effect.organization == organization && within(effect.project, tx.mainEntry.ProjectID) &&
			within(effect.acl, tx.mainEntry.CircleID) {
			tx.mainEntry.SideEffects = append(tx.mainEntry.SideEffects, effect.SideEffect)
		}
	}
	tx.gate.db.Enter(tx.SQL, organization)
	entries.Append(tx.SQL, tx.mainEntry)
}

func within(effect uuid.UUID, cause *uuid.UUID) bool {
	return effect == uuid.Nil || effect == ids.Of(cause)
}
