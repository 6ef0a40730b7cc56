package gate

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"

	"commandcentral/internal/platform/text"
)

// Vocabulary lists the names of actions, events and states that the server uses in an organization. Rules and webhooks
// may also name other systems' events, so a name that is not listed gets only a warning.
type Vocabulary struct {
	// Actions are what the gate's checks are asked about. Events are the names that only entries have.
	Actions, Events []string
	// States lists the states of each type of resource.
	States map[string][]string

	namespaces []string
}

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
func (g *Gate) DeclareFrom(add func(*Tx, *Vocabulary) error) { g.declarers = append(g.declarers, add) }

// Vocabulary reads the names of the transaction's organization.
func (tx *Tx) Vocabulary() (*Vocabulary, error) {
	g := tx.gate
	v := &Vocabulary{
		Actions: slices.Clone(g.declared.Actions), Events: g.declared.Events,
		States: map[string][]string{}, namespaces: slices.Sorted(maps.Keys(g.namespaces)),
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

// Namespace returns the server's namespace that a word is, or is a misspelling of, or else "".
func (v *Vocabulary) Namespace(word string) string {
	word = strings.NewReplacer("-", "_", " ", "_").Replace(strings.ToLower(word))
	if word == "people" {
		word = "person"
	}
	if stem, plural := strings.CutSuffix(word, "ies"); plural {
		word = stem + "y"
	}
	// Short words are too much like each other to guess from.
	const shortestGuessed = 6
	closest, distance := text.Closest(word, v.namespaces)
	sorted := func(s string) []byte { return slices.Sorted(slices.Values([]byte(s))) }
	swapped := distance == 2 && bytes.Equal(sorted(word), sorted(closest))
	if distance == 0 || word == closest+"s" || ((distance == 1 || swapped) && len(closest) >= shortestGuessed) {
		return closest
	}
	return ""
}

// Suggest returns the one of names that a mistaken name or pattern probably meant. It returns "" if the pattern does
// not look like one of the server's.
func (v *Vocabulary) Suggest(pattern string, names []string) string {
	cut := strings.IndexAny(pattern, ".:/")
	if cut < 0 {
		if namespace := v.Namespace(strings.TrimSuffix(pattern, "*")); namespace != "" {
			return namespace + ".*"
		}
		if closest, distance := text.Closest(pattern, names); distance <= 1 {
			return closest
		}
		return ""
	}

	first, rest := pattern[:cut], pattern[cut+1:]
	if first == "*" {
		var endings []string
		for _, name := range names {
			_, ending, _ := strings.Cut(name, ".")
			endings = append(endings, "*."+ending)
		}
		if closest, distance := text.Closest(pattern, endings); distance <= 1 || (distance == 2 && len(rest) > 5) {
			return closest
		}
		return ""
	}
	namespace := v.Namespace(first)
	if namespace == "" {
		return ""
	}
	within := slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return !strings.HasPrefix(name, namespace+".")
	})
	if closest, distance := text.Closest(namespace+"."+rest, within); distance <= max(len(rest)/2, 1) && rest != "*" {
		return closest
	}
	return namespace + ".*"
}
