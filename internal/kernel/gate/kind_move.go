package gate

import (
	"context"
	"fmt"
	"strings"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/fsm"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
)

// Transition is a request to move a resource to another state. It is the body of POST …/transitions.
type Transition struct {
	To        text.Key     `json:"to"`
	From      *text.Key    `json:"from,omitempty" doc:"Move only if the resource is in this state."`
	Rationale string       `json:"rationale,omitempty" maxLength:"10000"`
	Input     jsonx.Object `json:"input,omitempty" doc:"What the edge requires. It is kept in the audit entry."`
	DryRun    bool         `json:"dry_run,omitempty" doc:"Answer as the real call would, and change nothing."`
}

// AllowedMove is a Transition that has passed every check, as Kind.OnMove gets it.
type AllowedMove struct {
	Transition
	// Previous is the state that the resource was in.
	Previous string
	// Name is the name of the edge.
	Name string
	// Entry is the audit entry that the move will get.
	Entry *trail.Entry
}

// unnamedMove names a move that has no edge: a refused one, or that of a resource without a machine.
const unnamedMove = "transition"

// ReservedEdgeNames cannot name an edge, because the move would get the event name of another action.
var ReservedEdgeNames = []string{"created", "updated", "deleted", "migrated"}

// MoveAndCommit runs Move in a transaction of its own.
func (k *Kind[K, T]) MoveAndCommit(ctx context.Context, key K, t Transition) (*T, error) {
	return Write(ctx, k.gate, func(tx *Tx) (*T, error) { return k.Move(tx, key, t) })
}

// Move locks a resource and takes it along an edge of its machine.
func (k *Kind[K, T]) Move(tx *Tx, key K, t Transition) (*T, error) {
	before, err := k.Lock(tx, key)
	if err != nil {
		return nil, err
	}
	return k.MoveLocked(tx, before, t)
}

// MoveLocked is Move for a resource that the transaction has already locked.
func (k *Kind[K, T]) MoveLocked(tx *Tx, before *T, t Transition) (*T, error) {
	machine, err := k.machine(tx, before)
	if err != nil {
		return nil, fmt.Errorf("find the machine of the %s: %w", k.noun(), err)
	}
	from, to := *stateOf(before), string(t.To)
	edge, exists := fsm.Edge[string]{Name: unnamedMove}, machine == nil
	if machine != nil {
		if found, ok := machine.Edge(from, to); ok {
			edge, exists = found, true
		}
	}
	a := k.moveAction(before, edge, t)
	a.Final = machine != nil && machine.Final(to)

	if err := tx.authorize(a, k.movePermissions(edge)...); err != nil {
		return nil, err
	}
	return withHook(tx, a, func() (*T, error) {
		if t.From != nil && string(*t.From) != from {
			return nil, inState(fault.StateConflict.New("The %s is %q, not %q.", k.noun(), from, *t.From), machine, from)
		}
		if !exists {
			return nil, k.invalidTransition(machine, from, to)
		}
		if err := k.checkRequirements(tx, before, edge, t.Input); err != nil {
			return nil, err
		}
		if err := tx.runChecks(a); err != nil {
			return nil, err
		}
		return k.makeMove(tx, a, before, AllowedMove{t, from, edge.Name, a.Entry})
	})
}

func (k *Kind[K, T]) moveAction(resource *T, edge fsm.Edge[string], t Transition) *Action {
	a := k.action(Moves, resource, trail.TransitionSuccess, edge.Name)
	a.Input = t.Input
	a.Control = edge.Control
	a.DryRun = t.DryRun
	e := a.Entry
	e.FromState = stateOf(resource)
	e.ToState = new(string(t.To))
	e.Rationale = text.OrNil(t.Rationale)
	if edge.To != "" {
		e.TransitionName = &edge.Name
	}
	if t.Input != "" {
		e.Note("input", t.Input)
	}
	if t.DryRun {
		e.Note("dry_run", true)
	}
	return a
}

func (k *Kind[K, T]) movePermissions(edge fsm.Edge[string]) []access.Permission {
	if edge.Permission == "" {
		return []access.Permission{k.WritePermission}
	}
	guard, ok := k.gate.Permissions[edge.Permission]
	if !ok {
		guard = access.Permission{Name: edge.Permission, Role: access.Owner}
	}
	return []access.Permission{k.WritePermission, guard}
}

func (k *Kind[K, T]) invalidTransition(machine *fsm.Machine, from, to string) error {
	advice := "It is in a final state."
	if allowed := fsm.Targets(machine, from); len(allowed) > 0 {
		advice = "It can move to: " + strings.Join(allowed, ", ") + "."
	}
	return inState(fault.InvalidTransition.New("The %s cannot move from %q to %q. %s", k.noun(), from, to, advice),
		machine, from)
}

func inState(e *fault.Error, machine *fsm.Machine, state string) error {
	if machine != nil {
		e = e.With("allowed_transitions", fsm.Targets(machine, state))
	}
	return e.With("state", state)
}

func (k *Kind[K, T]) checkRequirements(tx *Tx, resource *T, edge fsm.Edge[string], input jsonx.Object) error {
	var missing []string
	for _, requirement := range edge.Requires {
		met, err := k.Meets(resource, tx, input, requirement)
		if err != nil {
			return fmt.Errorf("check the requirement %q: %w", requirement, err)
		}
		if !met {
			missing = append(missing, requirement)
		}
	}
	if len(missing) == 0 {
		return nil
	}
	refusal := fault.RequirementsMissing.New("The move %q still needs: %s.", edge.Name, strings.Join(missing, ", "))
	for _, requirement := range missing {
		if hint := k.Hints[requirement]; hint != "" {
			refusal.Detail += " " + hint
		}
	}
	return refusal.With("missing", missing)
}

func (k *Kind[K, T]) makeMove(tx *Tx, a *Action, before *T, move AllowedMove) (*T, error) {
	after := new(*before)
	any(after).(stateful).setState(string(move.To), a.Entry.OccurredAt, tx.Actor)
	if k.OnMove != nil {
		if err := k.OnMove(tx, after, move); err != nil {
			return nil, err
		}
	}
	a.Entry.Changes = trail.Diff(before, after)
	if err := k.raiseVersion(tx, a, after); err != nil {
		return nil, err
	}
	k.store(tx, a, k.Store.Update, after)
	return after, nil
}
