package controls

import (
	"context"
	"fmt"
	"slices"

	"commandcentral/internal/kernel/gate"
)

// state is all that decides about an organization's controls. It is cached and shared: do not change it.
type state struct {
	catalog Catalog
	own     []*OwnControl
	// listed has the catalog's controls and then the organization's. One that both have is listed as the organization's.
	listed Catalog
	pauses pauses
}

func (s *Service) loadState(tx *gate.Tx) (_ *state, err error) {
	st := &state{catalog: s.Catalog, listed: slices.Clone(s.Catalog)}
	if st.own, err = findOwnControls(tx.SQL); err != nil {
		return nil, fmt.Errorf("read the organization's controls: %w", err)
	}
	if st.pauses, err = findPauses(tx); err != nil {
		return nil, fmt.Errorf("read the pauses: %w", err)
	}
	for _, c := range st.own {
		if i := s.Catalog.index(c.Key); i >= 0 {
			st.listed[i] = c.listed()
		} else {
			st.listed = append(st.listed, c.listed())
		}
	}
	return st, nil
}

func (s *Service) cachedState(ctx context.Context) (*state, error) {
	return s.caches.states.Get(ctx, struct{}{}, s.loadState)
}

// stateIn is cachedState inside a transaction. If that is a write, it runs again should the state change before its
// commit.
func (s *Service) stateIn(tx *gate.Tx) (*state, error) {
	return s.caches.states.GetIn(tx, struct{}{}, s.loadState)
}

// ownCovering lists the keys of the organization's own controls that cover an operation.
func (st *state) ownCovering(operation string) (keys []string) {
	for _, c := range st.own {
		if c.covers(operation) {
			keys = append(keys, c.Key)
		}
	}
	return keys
}

// covering lists the keys of all the controls that cover an operation.
func (st *state) covering(operation string) []string {
	return append(st.catalog.covering(operation), st.ownCovering(operation)...)
}
