// Package fsm describes state machines: the built-in ones and those that users define.
package fsm

import (
	"fmt"
	"slices"

	"commandcentral/internal/platform/fault"
)

// Edge is a named move from any of several states to one.
type Edge[S ~string] struct {
	Name string
	From []S
	To   S
	// Requires names what the move needs; the kind's Meets decides whether each is met.
	Requires []string
	// Permission is needed on top of the permission to write the resource.
	Permission string
	// Control names a kill switch that stops the move while it is paused.
	Control string
}

// Machine is a checked, immutable definition.
type Machine struct {
	initial string
	states  []string
	edges   []Edge[string]
	byPair  map[[2]string]*Edge[string]
	targets map[string][]string
}

// Must defines a built-in machine, whose first state is the initial one.
func Must[S ~string](states []S, edges []Edge[S]) *Machine {
	m, err := New(states[0], states, edges)
	if err != nil {
		panic(err)
	}
	return m
}

// New checks a definition, and names the place of each mistake.
func New[S ~string](initial S, states []S, edges []Edge[S]) (*Machine, error) {
	m := &Machine{
		initial: string(initial),
		states:  convert[string](states),
		byPair:  map[[2]string]*Edge[string]{},
		targets: map[string][]string{},
	}
	var mistakes fault.Fields
	for i, state := range m.states {
		if m.Has(state) {
			mistakes.Add(fmt.Sprintf("states[%d]", i), "repeats %q", state)
		}
		m.targets[state] = nil
	}
	m.expectState(&mistakes, "initial", m.initial)
	for i, e := range edges {
		edge := Edge[string]{e.Name, convert[string](e.From), string(e.To), e.Requires, e.Permission, e.Control}
		m.add(&mistakes, fmt.Sprintf("transitions[%d]", i), edge)
	}
	if len(mistakes) == 0 {
		m.expectReachable(&mistakes)
	}
	if err := mistakes.Err(); err != nil {
		return nil, err
	}
	return m, nil
}

func (m *Machine) add(mistakes *fault.Fields, place string, edge Edge[string]) {
	m.edges = append(m.edges, edge)
	m.expectState(mistakes, place+".to", edge.To)
	for i, from := range edge.From {
		field := fmt.Sprintf("%s.from[%d]", place, i)
		if !m.expectState(mistakes, field, from) {
			continue
		}
		if other, ok := m.Edge(from, edge.To); ok {
			mistakes.Add(field, "makes a second edge from %q to %q, beside %q", from, edge.To, other.Name)
			continue
		}
		m.byPair[[2]string{from, edge.To}] = &edge
		m.targets[from] = append(m.targets[from], edge.To)
	}
}

func (m *Machine) expectState(mistakes *fault.Fields, field, state string) bool {
	if !m.Has(state) {
		mistakes.Add(field, "names %q, which is not in states", state)
		return false
	}
	return true
}

func (m *Machine) expectReachable(mistakes *fault.Fields) {
	reached := map[string]bool{m.initial: true}
	for queue := []string{m.initial}; len(queue) > 0; queue = queue[1:] {
		for _, next := range m.targets[queue[0]] {
			if !reached[next] {
				reached[next] = true
				queue = append(queue, next)
			}
		}
	}
	for i, state := range m.states {
		if !reached[state] {
			mistakes.Add(fmt.Sprintf("states[%d]", i), "is %q, which cannot be reached from %q", state, m.initial)
		}
	}
}

// Initial is the state that a new resource is in.
func (m *Machine) Initial() string { return m.initial }

// States lists the states in the order of their definition.
func (m *Machine) States() []string { return slices.Clone(m.states) }

// Edges lists the edges in the order of their definition.
func (m *Machine) Edges() []Edge[string] { return slices.Clone(m.edges) }

// Has reports whether state is one of the machine's.
func (m *Machine) Has(state string) bool {
	_, ok := m.targets[state]
	return ok
}

// Edge finds the move between two states.
func (m *Machine) Edge(from, to string) (Edge[string], bool) {
	if edge := m.byPair[[2]string{from, to}]; edge != nil {
		return *edge, true
	}
	return Edge[string]{}, false
}

// Named finds the first edge with a name.
func (m *Machine) Named(name string) (Edge[string], bool) {
	if i := slices.IndexFunc(m.edges, func(e Edge[string]) bool { return e.Name == name }); i >= 0 {
		return m.edges[i], true
	}
	return Edge[string]{}, false
}

// Final reports whether there is no way out of state.
func (m *Machine) Final(state string) bool {
	return !slices.ContainsFunc(m.targets[state], func(to string) bool { return to != state })
}

// Targets lists the states that one move leads to from state.
func Targets[S ~string](m *Machine, state S) []S { return convert[S](m.targets[string(state)]) }

func convert[To, From ~string](values []From) []To {
	converted := make([]To, len(values))
	for i, value := range values {
		converted[i] = To(value)
	}
	return converted
}
