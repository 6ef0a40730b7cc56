package entitystates

import (
	"fmt"
	"slices"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/text"
)

// inherit adds to entities what their machines affect.
func (s *Service) inherit(tx *gate.Tx, entities []*EntityState) error {
	for _, e := range entities {
		if e.StateMachineID == nil {
			continue
		}
		machines, err := s.machines.Affects(tx, *e.StateMachineID)
		if err != nil {
			return fmt.Errorf("read what the machine %s affects: %w", *e.StateMachine, err)
		}
		own := e.ownAffects()
		e.inherits = machines != nil
		e.Inherited = without(machines, own)
		e.Affects = sorted(slices.Concat(own, e.Inherited))
	}
	return nil
}

// ownAffects lists what the entity would affect without its machine.
func (e *EntityState) ownAffects() []text.Slug { return without(e.Affects, e.Inherited) }

// setAffects replaces what an entity affects. A job must not opt out of a freeze, so taking a service out needs more.
func (s *Service) setAffects(tx *gate.Tx, e *EntityState, affects []text.Slug) error {
	had := e.Affects
	if err := s.checkServices(tx, "affects", had, affects); err != nil {
		return err
	}
	e.Affects, e.Inherited = sorted(affects), nil
	if err := s.inherit(tx, []*EntityState{e}); err != nil {
		return err
	}
	if len(without(had, e.Affects)) > 0 {
		return tx.Require(Approve)
	}
	return nil
}

func without(slugs, unwanted []text.Slug) []text.Slug {
	return slices.DeleteFunc(slices.Clone(slugs), func(slug text.Slug) bool { return slices.Contains(unwanted, slug) })
}

func sorted(slugs []text.Slug) []text.Slug {
	return slices.Compact(slices.Sorted(slices.Values(slugs)))
}
