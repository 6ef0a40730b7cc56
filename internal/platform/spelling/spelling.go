// Package spelling finds the name that a mistyped one probably meant.
package spelling

import (
	"bytes"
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
	// Namespaces are the first parts of the names that only the server may use.
	Namespaces []string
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
	closest, distance := text.Closest(word, v.Namespaces)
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
