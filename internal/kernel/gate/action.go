package gate

import (
	"errors"
	"net/http"
	"slices"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
)

// Verb says what an action does to its resource.
type Verb string

// The verbs, as rules see them.
const (
	reads   Verb = "read"
	Creates Verb = "create"
	Updates Verb = "edit"
	Moves   Verb = "move"
	Deletes Verb = "delete"
)

// Action is a change that is about to be made.
type Action struct {
	Verb Verb
	// Entry is the audit entry that the action will get. Its event name is the action's name.
	Entry *trail.Entry
	// Resource is the target before the change. For a create, it is the new resource.
	Resource Record
	Place    access.Place
	// Alias is the general name, such as membership.updated, if Kind.Audit gave the entry a more exact one. Rules
	// match either.
	Alias string

	// Input, Final and Control describe a move: what was sent with it, whether it leads to
	// a final state, and the control that its edge names.
	Input   jsonx.Object
	Final   bool
	Control string

	// Terms is anything further that an approval of the action is bound to. Kind.Describe sets it.
	Terms any
	// Repeat says that the action has passed before, and so needs no second approval; see Kind.Recheck.
	Repeat bool

	// DryRun says that the action is only tried, and will be rolled back.
	DryRun bool

	// kind is that of the resource.
	kind *KindInfo
	// ordinal counts the actions that have passed before it in the transaction.
	ordinal int
	// part is the version of the Part that the action changes, since the resource's own version does not show that.
	part []any
}

// Check may refuse an action. It runs in the action's transaction, after the target is locked.
type Check func(*Tx, *Action) error

func (tx *Tx) runChecks(a *Action) error {
	if tx.cascading || tx.skipsChecks {
		return nil
	}
	a.ordinal = tx.passed
	tx.passed++
	if a.Verb == Creates {
		if tx.created == nil {
			tx.created = map[uuid.UUID]bool{}
		}
		tx.created[a.Resource.meta().ID] = true
	}
	a.kind.describe(a)
	for _, check := range tx.gate.Checks {
		if err := check(tx, a); err != nil {
			return err
		}
	}
	return nil
}

// begin notes the action that is under way, so that a refusal's entry can describe it.
func (tx *Tx) begin(a *Action) {
	tx.action, a.DryRun = a, a.DryRun || tx.dryRunSummary != nil
	if !tx.cascading && a.Place != (access.Place{}) && tx.sees(a.Place) && !slices.Contains(tx.used.Places, a.Place) {
		tx.used.Places = append(tx.used.Places, a.Place)
	}
}

// finish records the entry of an action that has been carried out.
func (tx *Tx) finish(a *Action) {
	tx.action = nil
	if a.DryRun {
		tx.dryRun = a
		return
	}
	tx.Record(a.Entry)
}

// DryRun makes the whole transaction a trial: its changes go through every check and are then rolled back. If none is
// refused, e is the only entry that is recorded.
func (tx *Tx) DryRun(e *trail.Entry) {
	e.EventType = trail.TransitionAttempt
	e.Note("dry_run", true)
	tx.dryRunSummary, tx.dryRun = e, &Action{Entry: e, DryRun: true}
}

// Refusal is an error that leaves something behind, although the rest of its transaction is rolled back.
type Refusal struct {
	Fault *fault.Error
	// Entry, if it is set, is recorded in place of the entry that the gate would make.
	Entry *trail.Entry
	// AfterRollback, if it is set, runs in the transaction that records the refusal. It can store something,
	// such as a pending approval, and add to the entry.
	AfterRollback func(*Tx, *trail.Entry) error
}

func (r *Refusal) Error() string { return r.Fault.Error() }

func (r *Refusal) Unwrap() error { return r.Fault }

// entryAfterRollback returns the entry for a transaction that was rolled back, or nil if it needs none. A nil error
// means that a dry run passed.
func (tx *Tx) entryAfterRollback(err error) *trail.Entry {
	var e *trail.Entry
	switch {
	case err != nil:
		e = tx.refusalEntry(err)
	case tx.dryRunSummary != nil:
		e = tx.dryRunSummary
	default:
		e = tx.dryRun.Entry
		e.EventType = trail.TransitionAttempt
		e.Changes = nil
		e.EntityVersion = new(*e.EntityVersion - 1)
	}
	if e == nil {
		return nil
	}
	tx.complete(e)
	return e
}

func (tx *Tx) refusalEntry(err error) *trail.Entry {
	public := fault.Public(err)
	moving := tx.action != nil && tx.action.Verb == Moves
	var e *trail.Entry
	refusal, _ := errors.AsType[*Refusal](err)
	switch {
	case refusal != nil && refusal.Entry != nil:
		e = refusal.Entry
	case public.Code == fault.Forbidden, public.Code.Status == http.StatusForbidden && !moving:
		e = tx.denialEntry()
	case moving && public.Code.Status < http.StatusInternalServerError:
		e = tx.action.Entry
		e.EventType = trail.TransitionDenied
		if tx.action.DryRun || public.Code == ApprovalRequired {
			e.EventType = trail.TransitionAttempt
		}
	default:
		return nil
	}
	e.Success, e.Changes = false, nil
	if e.FailureReason == nil {
		e.FailureReason = &public.Code.Name
	}
	e.Note("detail", public.Detail)
	return e
}

func (tx *Tx) denialEntry() *trail.Entry {
	e := &trail.Entry{}
	if tx.action != nil {
		e = tx.action.Entry
		if tx.action.Verb != reads {
			e.Note("action", e.EventName)
		}
	}
	if tx.missingPermission != "" {
		e.Note("permission", tx.missingPermission)
	}
	e.EventType, e.EventName = trail.PermissionDenied, "permission.denied"
	return e
}
