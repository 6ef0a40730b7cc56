package entitystates

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/fsm"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/text"
)

// Machines finds the organization's state machines.
type Machines interface {
	Latest(tx *gate.Tx, key text.Key) (id uuid.UUID, version int64, err error)
	Version(tx *gate.Tx, id uuid.UUID, version int64) (*fsm.Machine, error)
	// Affects lists the services that every entity of a machine affects. It is nil if there have never been any.
	Affects(tx *gate.Tx, id uuid.UUID) ([]text.Slug, error)
}

// CheckServices refuses a slug that a list gains, unless a service has it.
type CheckServices func(tx *gate.Tx, field string, had, has []text.Slug) error

// Service holds the rules for entity states.
type Service struct {
	gate          *gate.Gate
	kind          *gate.Kind[Key, EntityState]
	places        *refs.Places
	machines      Machines
	checkServices CheckServices
}

// NewService defines entity states at the gate.
func NewService(g *gate.Gate, places *refs.Places, machines Machines, checkServices CheckServices) *Service {
	s := &Service{gate: g, places: places, machines: machines, checkServices: checkServices}
	g.Permissions.Add(Approve)
	s.kind = gate.Define(g, gate.Kind[Key, EntityState]{
		Type: "entity_state", Store: store, ReadPermission: Read, WritePermission: Write, DeletePermission: Delete,
		MachineOf: s.machineOf,
		Complete:  s.inherit,
		Meets:     (*EntityState).meets,
		OnMove: func(_ *gate.Tx, e *EntityState, move gate.AllowedMove) error {
			e.LastTransitionFrom = &move.Previous
			return nil
		},
		Audit: func(e *trail.Entry, before, after *EntityState) {
			if before != nil && after != nil && e.Changes.Has("state_machine_version") {
				e.EventName = "entity_state.migrated"
			}
		},
	})
	g.DeclareActions("entity_state.transition", "entity_state.migrated")
	return s
}

func (s *Service) machineOf(tx *gate.Tx, e *EntityState) (machine *fsm.Machine, err error) {
	if e.StateMachineID != nil {
		machine, err = s.machines.Version(tx, *e.StateMachineID, *e.StateMachineVersion)
	}
	return machine, err
}

// Register makes an entity known. A repeat changes nothing, so a service can call it before every move.
func (s *Service) Register(ctx context.Context, key Key, in Registration) (rest.Put[*EntityState], error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (put rest.Put[*EntityState], err error) {
		tx.SQL.Lock("entity", tx.Organization().String(), string(key.Service), string(key.EntityType), string(key.EntityID))
		put.Value, err = s.kind.Update(tx, key, func(e *EntityState) error { return s.checkRepeat(tx, e, in) })
		put.Created = fault.NotFound.Matches(err)
		if put.Created {
			put.Value, err = s.kind.Create(tx, func(e *EntityState) error {
				place, err := s.places.Resolve(tx, in.WorkspaceID, in.ProjectID, nil)
				if err != nil {
					return err
				}
				e.Key = key
				e.WorkspaceID = place.Workspace
				e.ProjectID = ids.OrNil(place.Project)
				e.ExtraData = in.ExtraData
				if err := s.start(tx, e, in); err != nil {
					return err
				}
				return s.setAffects(tx, e, in.Affects)
			})
		}
		return put, err
	})
}

func (s *Service) checkRepeat(tx *gate.Tx, e *EntityState, in Registration) error {
	place, err := s.places.Resolve(tx, in.WorkspaceID, in.ProjectID, nil)
	switch {
	case err != nil:
		return err
	case text.Of(in.StateMachine) != text.Of(e.StateMachine):
		return fault.Duplicate("state_machine", "differs from the one that the entity is registered with")
	case place.Project != ids.Of(e.ProjectID):
		return fault.Duplicate("project_id", "differs from the one that the entity is registered with")
	case place.Workspace != e.WorkspaceID:
		return fault.Duplicate("workspace_id", "differs from the one that the entity is registered with")
	}
	return nil
}

// start puts a new entity on the latest version of its machine, in the initial state.
func (s *Service) start(tx *gate.Tx, e *EntityState, in Registration) error {
	if in.StateMachine == nil {
		if in.StateMachineVersion != nil {
			return fault.Invalid("state_machine_version", "needs a state_machine")
		}
		if in.State == nil {
			return fault.Invalid("state", "is required for an entity without a state_machine")
		}
		e.State = *in.State
		return nil
	}
	id, version, err := s.machines.Latest(tx, *in.StateMachine)
	if fault.NotFound.Matches(err) {
		return fault.Invalid("state_machine", "names no state machine")
	}
	if err != nil {
		return err
	}
	if in.StateMachineVersion != nil && *in.StateMachineVersion != version {
		return fault.Invalid("state_machine_version", "must be the machine's latest, which is %d", version)
	}
	e.StateMachine = in.StateMachine
	e.StateMachineID = &id
	e.StateMachineVersion = &version
	machine, err := s.machineOf(tx, e)
	if err == nil && in.State != nil && string(*in.State) != machine.Initial() {
		return fault.Invalid("state", "must be the machine's initial state, %q", machine.Initial())
	}
	return err
}

// Update replaces an entity's data, or what it affects.
func (s *Service) Update(ctx context.Context, key Key, in EntityStateUpdate) (*EntityState, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*EntityState, error) {
		return s.kind.Update(tx, key, func(e *EntityState) error {
			in.ExtraData.Apply(&e.ExtraData)
			if !in.Affects.Sent {
				return nil
			}
			return s.setAffects(tx, e, in.Affects.Value)
		})
	})
}

// List pages through the entities that the caller sees.
func (s *Service) List(ctx context.Context, f EntityStateFilter) (page.Page[*EntityState], error) {
	return s.kind.List(ctx, f.Request, f.apply)
}

// Summarize counts the entities that the caller sees, by state.
func (s *Service) Summarize(ctx context.Context, selection Selection) (*StateSummary, error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (*StateSummary, error) {
		if err := tx.Require(Read); err != nil {
			return nil, err
		}
		counts, err := s.countByState(tx, selection)
		summary := &StateSummary{Items: counts}
		for _, count := range counts {
			summary.Total += count.Count
		}
		return summary, err
	})
}

// Transition moves an entity. This is the busiest write, and it touches no row but the entity's own, so it is batched.
func (s *Service) Transition(ctx context.Context, key Key, t gate.Transition) (*EntityState, error) {
	return gate.WriteBatched(ctx, s.gate, s.kind.Type, fmt.Sprint(key), func(tx *gate.Tx) (*EntityState, error) {
		return s.kind.Move(tx, key, t)
	})
}
