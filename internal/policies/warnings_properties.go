package policies

import (
	"slices"
	"strings"

	"commandcentral/internal/platform/text"
)

// knownProperties are those that the gate gives a rule. Of a resource, only those are listed that rules often read.
var knownProperties = map[string][]string{
	"subject": {
		"name", "role", "permissions", "groups", "requested_for", "email", "created_by", "service_id", "agent_type",
		"owner_id",
		"capabilities", "roles", "state",
	},
	"action":   {"verb", "from", "to", "rationale", "input", "changes"},
	"resource": {"affects", "extra_data"},
}

// properties warns of a name that is almost a known property's. Others may come with a question over AuthZEN.
func (r *review) properties(field string, c condition) {
	for _, variable := range c.variables {
		party, name, found := strings.Cut(variable, ".properties.")
		if !found || slices.Contains(knownProperties[party], name) {
			continue
		}
		// Short names are too much like each other to guess from.
		const shortestGuessed = 5
		if meant, distance := text.Closest(name, knownProperties[party]); len(meant) >= shortestGuessed && distance <= 2 &&
			!strings.Contains(name, ".") {
			r.warnings.Add(field, "The server's actions have no %s, so the rule fails. Did you mean %q?", variable, meant)
		}
	}
}
