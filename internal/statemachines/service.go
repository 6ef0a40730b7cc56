package statemachines

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/fsm"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/revision"
	"commandcentral/internal/platform/text"
)

// Deps is what the service depends on.
type Deps struct {
	// KnownControl refuses a key that is no control's.
	KnownControl func(tx *gate.Tx, field, key string) error
	// CheckServices refuses a slug that a list gains, unless a service has it.
	CheckServices func(tx *gate.Tx, field string, had, has []text.Slug) error
	// Narrow is the permission to take a service out of what a machine affects.
	Narrow access.Permission
}

// Service holds the rules for state machines.
type Service struct {
	Deps

	gate     *gate.Gate
	kind     *gate.Kind[text.Key, StateMachine]
	compiled *revision.Cache[versionKey, *fsm.Machine]
	affected *gate.Cache[struct{}, map[uuid.UUID][]text.Slug]
}

type versionKey struct {
	organization, machine uuid.UUID
	version               int64
}

// NewService defines state machines at the gate.
func NewService(g *gate.Gate, deps Deps) *Service {
	const cacheSize = 2000
	g.DeclareFrom(declareMoves)
	return &Service{
		Deps: deps, gate: g, compiled: revision.NewCache[versionKey, *fsm.Machine](cacheSize),
		affected: gate.NewCache[struct{}, map[uuid.UUID][]text.Slug](g, cacheSize, revision.RulesOf),
		kind: gate.Define(g, gate.Kind[text.Key, StateMachine]{
			Type: "state_machine", Store: store, ReadPermission: Read, WritePermission: Write,
		}),
	}
}

// Put defines a machine. A definition that differs from the last is a new version.
func (s *Service) Put(ctx context.Context, key text.Key, d Definition) (rest.Put[*StateMachine], error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (put rest.Put[*StateMachine], err error) {
		define := func(m *StateMachine) error {
			affects, err := s.nextAffects(tx, m.Affects, d.Affects)
			if err != nil {
				return err
			}
			m.Key, m.Definition = key, d
			m.Affects = affects
			return s.check(tx, d)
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

// nextAffects keeps what a machine affects unless a list is sent, since a program that does not know the field must not
// lift a freeze. The result is nil only if the machine has never affected anything.
func (s *Service) nextAffects(tx *gate.Tx, had, sent []text.Slug) ([]text.Slug, error) {
	if sent == nil || (had == nil && len(sent) == 0) {
		return had, nil
	}
	if slices.ContainsFunc(had, func(slug text.Slug) bool { return !slices.Contains(sent, slug) }) {
		if err := tx.Require(s.Narrow); err != nil {
			return nil, err
		}
	}
	return postgres.Array(text.Distinct(sent)), s.CheckServices(tx, "affects", had, sent)
}

func (s *Service) check(tx *gate.Tx, d Definition) error {
	if _, err := d.compile(); err != nil {
		return err
	}
	for i, edge := range d.Transitions {
		if err := s.checkEdge(tx, fmt.Sprintf("transitions[%d]", i), edge); err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) checkEdge(tx *gate.Tx, place string, edge Edge) error {
	if slices.Contains(gate.ReservedEdgeNames, string(edge.Name)) {
		return fault.Invalid(place+".name", "cannot be %q, which the audit trail uses for something else", edge.Name)
	}
	if edge.Permission != nil {
		if err := s.gate.Permissions.Known(place+".permission", *edge.Permission); err != nil {
			return err
		}
	}
	if edge.Control != nil {
		return s.KnownControl(tx, place+".control", string(*edge.Control))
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

// Affects lists the services that every entity of a machine affects. It is nil if there have never been any.
func (s *Service) Affects(tx *gate.Tx, id uuid.UUID) ([]text.Slug, error) {
	affected, err := s.affected.GetIn(tx, struct{}{}, findAffected)
	return affected[id], err
}

// KeepControl refuses to let a control be deleted while a machine names it.
func (*Service) KeepControl(tx *gate.Tx, control string) error {
	machines, err := findNaming(tx, control)
	if len(machines) > 0 {
		return fault.InUse.New("%s cannot be deleted while these state machines name it: %s.", control,
			strings.Join(machines, ", "))
	}
	return err
}
