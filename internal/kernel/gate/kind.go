package gate

import (
	"context"
	"fmt"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fsm"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
)

// Kind is one type of resource, as the gate needs to know it. K is what names one,
// usually its id. *T must be a Record.
type Kind[K, T any] struct {
	// Type is the entity type of its audit entries, in the singular.
	Type  string
	Store Store[K, T]

	ReadPermission, WritePermission access.Permission
	// DeletePermission is WritePermission unless it is set.
	DeletePermission access.Permission

	// Machine is its lifecycle, if it has one and all share it. Otherwise MachineOf finds
	// a resource's own, where nil allows any move.
	Machine   *fsm.Machine
	MachineOf func(*Tx, *T) (*fsm.Machine, error)
	// Meets reports whether a move has what its edge requires.
	Meets func(resource *T, tx *Tx, input jsonx.Object, requirement string) (bool, error)
	// Hints say, for a requirement, how to meet it. A refusal's detail ends with them.
	Hints map[string]string
	// OnMove does what else belongs to a move that is allowed. The resource is already in its new state.
	OnMove func(*Tx, *T, AllowedMove) error
	// Derive fills in the fields that are not stored.
	Derive func(*Tx, *T)
	// Warn fills in the warnings of some resources, which may need the database.
	Warn func(*Tx, []*T) error
	// Audit adjusts the entry of a create, an edit or a delete, usually to give it a name of
	// its own. before is nil for a create, and after for a delete.
	Audit func(e *trail.Entry, before, after *T)
	// EnterTrail moves an operator's transaction to the organization that holds a resource and its entries.
	EnterTrail func(*Tx, K) error
	gate       *Gate
}

// Store is a kind's SQL.
type Store[K, T any] struct {
	// Select is "SELECT … FROM …", with a column for each stored field.
	Select string
	// Match adds the condition that finds one resource. By default it is id = key.
	Match func(*postgres.Select, K)
	// LockInBulk, if it is set, locks a row for a caller without limits. It suits a kind whose moves share commits,
	// and whose rows only their workspace and project can hide.
	LockInBulk func(*postgres.Tx, K) (*T, error)
	// Global says that the table has no organization_id to filter by.
	Global     bool
	Visibility Visibility

	Insert, Update, Delete func(*postgres.Tx, *T)
	Constraints            postgres.Constraints
}

// Description is what the gate knows of a kind, whatever its Go type.
type Description struct {
	Type                                              string
	ReadPermission, WritePermission, DeletePermission access.Permission
	Machine                                           *fsm.Machine
	// OwnMachines says that each resource has a machine of its own, so that a move can have any name.
	OwnMachines bool
	// Find returns the resource with an id, if the caller sees it, or else nil.
	Find func(*Tx, uuid.UUID) (Record, error)
}

// Define makes a kind known to the gate.
func Define[K, T any](g *Gate, k Kind[K, T]) *Kind[K, T] {
	if _, ok := any(new(T)).(Record); !ok {
		panic(fmt.Sprintf("%T is not a gate.Record", new(T)))
	}
	if v := k.Store.Visibility; k.Store.LockInBulk != nil && (v.Hide != nil || v.ACL != "" || v.Service != "") {
		panic(fmt.Sprintf("%s cannot have LockInBulk, which would show the rows that Hide, ACL or Service keep from a caller", k.Type))
	}
	k.gate = g
	if k.DeletePermission.Name == "" {
		k.DeletePermission = k.WritePermission
	}
	g.Permissions.Add(k.ReadPermission, k.WritePermission, k.DeletePermission)
	g.Reserve(k.Type)
	g.kinds = append(g.kinds, Description{
		Type: k.Type, ReadPermission: k.ReadPermission, WritePermission: k.WritePermission, DeletePermission: k.DeletePermission,
		Machine: k.Machine, OwnMachines: k.MachineOf != nil, Find: k.findRecord,
	})
	return &k
}

// Kinds describes every kind, in the order of their definition.
func (g *Gate) Kinds() []Description { return g.kinds }

// For returns the same kind as it is to those who hold p, for a second set of routes.
func (k *Kind[K, T]) For(p access.Permission) *Kind[K, T] {
	other := *k
	other.ReadPermission, other.WritePermission, other.DeletePermission = p, p, p
	return &other
}

func (k *Kind[K, T]) noun() string { return strings.ReplaceAll(k.Type, "_", " ") }

// Entry starts an audit entry about a resource.
func (k *Kind[K, T]) Entry(resource *T, eventType trail.EventType, eventName string) *trail.Entry {
	r := record(resource)
	e := &trail.Entry{
		EventType: eventType, EventName: eventName, Success: true,
		EntityType: &k.Type, EntityID: new(r.meta().ID.String()), EntityName: new(r.Label()), EntityVersion: new(r.meta().Version),
	}
	e.Locate(r.Place())
	return e
}

func (k *Kind[K, T]) action(verb Verb, resource *T, eventType trail.EventType, name string) *Action {
	r := record(resource)
	return &Action{Verb: verb, Entry: k.Entry(resource, eventType, k.Type+"."+name), Resource: r, Place: r.Place()}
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
				return err
			}
			lifecycle.setAllowedTransitions(machine)
		}
		if k.Derive != nil {
			k.Derive(tx, resource)
		}
	}
	if k.Warn == nil || len(resources) == 0 {
		return nil
	}
	return k.Warn(tx, resources)
}

func record[T any](resource *T) Record { return any(resource).(Record) }

// ForCaller is for a kind that the platform has too, under routes of its own. It gives an operator the kind as those routes have it.
func (k *Kind[K, T]) ForCaller(ctx context.Context) *Kind[K, T] {
	if CallerOf(ctx).Operator {
		return k.For(access.Operate)
	}
	return k
}

// ProjectType is the entity type of what access.Place calls a project.
const ProjectType = "project"
