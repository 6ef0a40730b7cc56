package gate

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fsm"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
)

// Kind is one type of resource. It provides the reads and writes that all resources share. K is the type of the key
// that names one, which is usually its id, and *T must be a Record.
//
// A method that takes a context runs a whole transaction. A method that takes a Tx is one part of the caller's. Most
// fields are optional.
type Kind[K, T any] struct {
	// Type is the entity type of its audit entries, in the singular.
	Type  string
	Store Store[K, T]
	// SharesNamespace lets other systems go on using event names that start with Type, in reports, grants and AuthZEN
	// questions. Every kind that release 1.0 lacked must set it, since they may be using such names already.
	SharesNamespace                 bool
	ReadPermission, WritePermission access.Permission
	// DeletePermission is WritePermission unless it is set.
	DeletePermission access.Permission

	// Machine is the state machine of all the kind's resources, if they have states.
	Machine *fsm.Machine
	// MachineOf finds the machine of one resource, for a kind in which they differ. A nil machine allows any move.
	MachineOf func(*Tx, *T) (*fsm.Machine, error)
	// Meets reports whether a move fulfils one of the requirements that its edge lists.
	Meets func(resource *T, tx *Tx, input jsonx.Object, requirement string) (bool, error)
	// Hints say, for a requirement, how to meet it. A refusal's detail ends with them.
	Hints map[string]string
	// OnMove makes the further changes that belong to an allowed move. The resource is already in its new state.
	OnMove func(*Tx, *T, AllowedMove) error
	// Permit may refuse an update, a move or a delete to a caller who holds the permission, such as one who is not the
	// resource's owner.
	Permit func(*T, *access.Caller, *Action) error
	// Describe adds to an action before the checks see it.
	Describe func(*T, *Action)
	// Derive fills in the fields that are not stored.
	Derive func(*Tx, *T)
	// Complete is Derive for fields that take a query, such as warnings. It gets all the resources that were read.
	Complete func(*Tx, []*T) error
	// Audit adjusts the entry of a create, an update or a delete, usually to give it a more exact name. before is nil
	// for a create, and after is nil for a delete.
	Audit func(e *trail.Entry, before, after *T)
	// EnterTrail is for a kind that platform operators read. It moves their transaction to the organization that has
	// the resource's audit entries.
	EnterTrail func(*Tx, K) error

	gate *Gate
	info *KindInfo
}

// Store is a kind's SQL. Its writes only queue statements, which are sent with the next query or with the commit.
type Store[K, T any] struct {
	// Select is "SELECT … FROM …", with a column for each stored field.
	Select string
	// Match adds the condition that finds one resource. By default it is id = key.
	Match func(*postgres.Select, K)
	// LockInBulk, if it is set, locks a row with a postgres.Lookup, so that batched writes share one statement. It is
	// used only for callers who see every workspace and project.
	LockInBulk func(*postgres.Tx, K) (*T, error)
	// Global says that the table has no organization_id to filter by.
	Global     bool
	Visibility Visibility
	// ACL is for a resource with an access control list, which hides it from all but some users, keys and agents,
	// whatever the others' roles are. It lists those, or gives nil for everyone who sees its workspace and project.
	//
	// The resource's Place must have its own id as the ACL, even while the list is nil. Its entries and approvals then
	// carry that id, so a later change of the list applies to them too. In SQL an ACL is called a circle.
	ACL                    func(*T) access.Limit
	Insert, Update, Delete func(*postgres.Tx, *T)
	// Constraints turns the violation of a named constraint into an error for the caller.
	Constraints postgres.Constraints
}

// KindInfo describes a kind to code that works on all kinds, whatever their Go types.
type KindInfo struct {
	Type                                              string
	ReadPermission, WritePermission, DeletePermission access.Permission
	Machine                                           *fsm.Machine
	// OwnMachines says that each resource has a machine of its own, so that a move can have any name.
	OwnMachines bool
	// Find returns the resource with an id, if the caller sees it, or else nil.
	Find func(*Tx, uuid.UUID) (Record, error)
	// HoldVersion returns the version of the resource with an id, or 0 if the caller sees none. It keeps others from
	// changing the resource until the transaction ends.
	HoldVersion func(*Tx, uuid.UUID) (int64, error)
	// Snapshot returns what audit entries track of a resource, which is what anyone who reads its history may know.
	Snapshot func(Record) jsonx.Object
	// Permit is Kind.Permit for the action's resource. It is never nil.
	Permit func(*access.Caller, *Action) error

	describe func(*Action)
	acl      func(Record) access.Limit
}

// Define registers a kind with the gate, together with its permissions and the names of its events.
func Define[K, T any](g *Gate, k Kind[K, T]) *Kind[K, T] {
	if _, ok := any(new(T)).(Record); !ok {
		panic(fmt.Sprintf("%T is not a gate.Record", new(T)))
	}
	if v := k.Store.Visibility; k.Store.LockInBulk != nil && (v.Hide != nil || v.ACL != "" || v.Service != "") {
		panic(fmt.Sprintf("%s cannot have LockInBulk, which would show the rows that Hide, ACL or Service keep from a caller",
			k.Type))
	}
	if k.Meets == nil && k.Machine != nil && slices.ContainsFunc(k.Machine.Edges(), hasRequirements) {
		panic(k.Type + " needs Meets, because an edge of its machine has requirements")
	}
	k.gate = g
	if k.DeletePermission.Name == "" {
		k.DeletePermission = k.WritePermission
	}
	g.Permissions.Add(k.ReadPermission, k.WritePermission, k.DeletePermission)
	if !k.SharesNamespace {
		g.Reserve(k.Type)
	}
	k.info = k.describeKind()
	g.kinds = append(g.kinds, *k.info)
	return &k
}

func (k *Kind[K, T]) describeKind() *KindInfo {
	info := &KindInfo{
		Type: k.Type, Machine: k.Machine, OwnMachines: k.MachineOf != nil, Find: k.findRecord,
		HoldVersion: k.holdVersion, Snapshot: snapshot,
		ReadPermission: k.ReadPermission, WritePermission: k.WritePermission, DeletePermission: k.DeletePermission,
		Permit:   func(*access.Caller, *Action) error { return nil },
		describe: func(*Action) {},
	}
	if k.Permit != nil {
		info.Permit = func(caller *access.Caller, a *Action) error { return k.Permit(any(a.Resource).(*T), caller, a) }
	}
	if k.Describe != nil {
		info.describe = func(a *Action) { k.Describe(any(a.Resource).(*T), a) }
	}
	if k.Store.ACL != nil {
		info.acl = func(resource Record) access.Limit { return k.Store.ACL(any(resource).(*T)) }
	}
	return info
}

func hasRequirements(edge fsm.Edge[string]) bool { return len(edge.Requires) > 0 }

// Kinds describes every kind, in the order of their definition.
func (g *Gate) Kinds() []KindInfo { return g.kinds }

// For returns a copy of the kind in which p replaces all the permissions, for a second set of routes.
func (k *Kind[K, T]) For(p access.Permission) *Kind[K, T] {
	other := *k
	other.ReadPermission = p
	other.WritePermission = p
	other.DeletePermission = p
	return &other
}

func (k *Kind[K, T]) noun() string { return strings.ReplaceAll(k.Type, "_", " ") }

// Entry starts an audit entry about a resource.
func (k *Kind[K, T]) Entry(resource *T, eventType trail.EventType, eventName string) *trail.Entry {
	r := record(resource)
	e := &trail.Entry{
		EventType: eventType, EventName: eventName, Success: true,
		EntityType: &k.Type, EntityID: new(r.meta().ID.String()), EntityName: new(r.Label()),
		EntityVersion: new(r.meta().Version),
	}
	e.Locate(r.Place())
	return e
}

func (k *Kind[K, T]) action(verb Verb, resource *T, eventType trail.EventType, name string) *Action {
	r := record(resource)
	return &Action{
		Verb: verb, Entry: k.Entry(resource, eventType, k.Type+"."+name), Resource: r, Place: r.Place(), kind: k.info,
	}
}

func (k *Kind[K, T]) machine(tx *Tx, resource *T) (*fsm.Machine, error) {
	if k.MachineOf != nil {
		return k.MachineOf(tx, resource)
	}
	return k.Machine, nil
}

// derive fills in what is not stored.
func (k *Kind[K, T]) derive(tx *Tx, resources ...*T) error {
	for _, resource := range resources {
		if lifecycle, ok := any(resource).(stateful); ok {
			machine, err := k.machine(tx, resource)
			if err != nil {
				return fmt.Errorf("find the machine of the %s: %w", k.noun(), err)
			}
			lifecycle.setAllowedTransitions(machine)
		}
		if k.Derive != nil {
			k.Derive(tx, resource)
		}
	}
	if k.Complete == nil || len(resources) == 0 {
		return nil
	}
	return k.Complete(tx, resources)
}

func record[T any](resource *T) Record { return any(resource).(Record) }

// ForCaller returns the kind with the operators' permission if the caller is on the platform's routes. It is for a
// kind that both organizations and the platform have, such as policies.
func (k *Kind[K, T]) ForCaller(ctx context.Context) *Kind[K, T] {
	if CallerOf(ctx).Operator {
		return k.For(access.Operate)
	}
	return k
}
