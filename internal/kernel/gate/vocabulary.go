package gate

import (
	"fmt"
	"maps"
	"slices"

	"commandcentral/internal/platform/spelling"
)

// DeclareActions adds the names of custom actions, and the names that Kind.Audit gives. Those of a kind's creates,
// updates, deletes and moves are known already.
func (g *Gate) DeclareActions(names ...string) {
	g.declared.Actions = append(g.declared.Actions, names...)
}

// DeclareEvents adds the names of entries that are recorded without passing the checks.
func (g *Gate) DeclareEvents(names ...string) {
	g.declared.Events = append(g.declared.Events, names...)
}

// DeclareFrom adds names that each organization chooses for itself.
func (g *Gate) DeclareFrom(add func(*Tx, *spelling.Vocabulary) error) {
	g.declarers = append(g.declarers, add)
}

// Vocabulary reads the names of the transaction's organization.
func (tx *Tx) Vocabulary() (*spelling.Vocabulary, error) {
	g := tx.gate
	v := &spelling.Vocabulary{
		Actions: slices.Clone(g.declared.Actions), Events: g.declared.Events,
		States: map[string][]string{}, Namespaces: slices.Sorted(maps.Keys(g.namespaces)),
	}
	for _, kind := range g.kinds {
		v.Actions = append(v.Actions, kind.Type+".created", kind.Type+".updated", kind.Type+".deleted")
		if kind.Machine != nil {
			v.States[kind.Type] = kind.Machine.States()
			for _, edge := range kind.Machine.Edges() {
				v.Actions = append(v.Actions, kind.Type+"."+edge.Name)
			}
		}
	}
	for _, add := range g.declarers {
		if err := add(tx, v); err != nil {
			return nil, fmt.Errorf("read the organization's names: %w", err)
		}
	}
	return v, nil
}
