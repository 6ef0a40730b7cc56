package statemachines

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/fsm"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/revision"
	"commandcentral/internal/platform/text"
)

// Controls refuses a key that is not in the catalog.
type Controls interface {
	Known(field, key string) error
}

// Service holds the rules for state machines.
type Service struct {
	gate     *gate.Gate
	kind     *gate.Kind[text.Key, StateMachine]
	controls Controls
	compiled *revision.Cache[versionKey, *fsm.Machine]
}

type versionKey struct {
	organization, machine uuid.UUID
	version               int64
}

// NewService defines state machines at the gate.
func NewService(g *gate.Gate, controls Controls) *Service {
	const cacheSize = 2000
	g.DeclareFrom(declareMoves)
	return &Service{
		gate: g, controls: controls, compiled: revision.NewCache[versionKey, *fsm.Machine](cacheSize),
		kind: gate.Define(g, gate.Kind[text.Key, StateMachine]{
			Type: "state_machine", Store: store, ReadPermission: Read, WritePermission: Write,
		}),
	}
}

// Put defines a machine. A definition that differs from the last is a new version.
func (s *Service) Put(ctx context.Context, key text.Key, d Definition) (rest.Put[*StateMachine], error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (put rest.Put[*StateMachine], err error) {
		define := func(m *StateMachine) error {
			m.Key, m.Definition = key, d
			return s.check(d)
		}
		tx.SQL.Lock("state machine", tx.Organization().String(), string(key))
		put.Value, err = s.kind.Update(tx, key, define)
		put.Created = fault.NotFound.Matches(err)
		if put.Created {
			put.Value, err = s.kind.Create(tx, define)
		}
		return put, err
	})
}

func (s *Service) check(d Definition) error {
	if _, err := d.compile(); err != nil {
		return err
	}
	for i, edge := range d.Transitions {
		if err := s.checkEdge(fmt.Sprintf("transitions[%d]", i), edge); err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) checkEdge(place string, edge Edge) error {
	if slices.Contains(gate.ReservedEdgeNames, string(edge.Name)) {
		return fault.Invalid(place+".name", "cannot be %q, which the audit trail uses for something else", edge.Name)
	}
	if edge.Permission != nil {
		if err := s.gate.Permissions.Known(place+".permission", *edge.Permission); err != nil {
			return err
		}
	}
	if edge.Control != nil {
		return s.controls.Known(place+".control", string(*edge.Control))
	}
	return nil
}

// List pages through the machines.
func (s *Service) List(ctx context.Context, f StateMachineFilter) (page.Page[*StateMachine], error) {
	return s.kind.List(ctx, f.Request, f.apply)
}

// Latest returns the id and the current version of the machine under a key.
func (s *Service) Latest(tx *gate.Tx, key text.Key) (uuid.UUID, int64, error) {
	m, err := s.kind.Find(tx, key)
	if err != nil {
		return uuid.Nil, 0, err
	}
	return m.ID, m.Version, nil
}

// Version returns one version of a machine.
func (s *Service) Version(tx *gate.Tx, id uuid.UUID, version int64) (*fsm.Machine, error) {
	return s.compiled.Get(revision.Immutable, versionKey{tx.Organization(), id, version}, func() (*fsm.Machine, error) {
		d, err := findVersion(tx.SQL, id, version)
		if errors.Is(err, postgres.ErrNoRows) {
			return nil, fault.NotFound.New("The state machine has just been deleted.")
		}
		if err != nil {
			return nil, fmt.Errorf("read version %d of the machine %s: %w", version, id, err)
		}
		return d.compile()
	})
}
