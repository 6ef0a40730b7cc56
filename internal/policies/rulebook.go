package policies

import (
	"slices"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/approval"
)

// rulebook is the compiled rules of some policies. Finding those about an action takes no longer for the rules about
// others.
type rulebook struct {
	rules []*compiledRule
	// byBeginning and byEnding list rules by the text before a pattern's first * or, if there is none, after its last.
	byBeginning, byEnding map[string][]int
	// The lengths are those that the two maps' keys have.
	beginnings, endings []int
}

type compiledRule struct {
	*Rule
	ground        approval.Ground
	scope         *Scope
	inScope, when condition
	monitors      bool
	// amount and per are those of the rule's limit, and spendsOf is the policy under which its totals are kept.
	amount, per condition
	spendsOf    uuid.UUID
}

func (c compiler) rulebook(policies []*Policy) *rulebook {
	b := &rulebook{byBeginning: map[string][]int{}, byEnding: map[string][]int{}}
	for _, p := range policies {
		for i := range p.Rules {
			rule := &p.Rules[i]
			compiled := &compiledRule{
				Rule: rule, ground: approval.Ground{PolicyID: p.ID, PolicyName: string(p.Name), Rule: string(rule.Name)},
				scope: &p.Scope, inScope: c.condition(p.Scope.When), when: c.condition(rule.When),
				monitors: p.Enforcement == Monitoring, spendsOf: p.ID,
			}
			if rule.Limit != nil {
				compiled.amount = c.expression(rule.Limit.Amount, number)
				compiled.per = c.expression(rule.Limit.Per, scalar)
			}
			b.add(compiled)
		}
	}
	return b
}

func (b *rulebook) add(rule *compiledRule) {
	for _, pattern := range rule.Actions {
		index, lengths := b.byBeginning, &b.beginnings
		key, _, _ := strings.Cut(string(pattern), "*")
		if key == "" {
			index = b.byEnding
			lengths = &b.endings
			key = string(pattern[strings.LastIndexByte(string(pattern), '*')+1:])
		}
		index[key] = append(index[key], len(b.rules))
		if !slices.Contains(*lengths, len(key)) {
			*lengths = append(*lengths, len(key))
		}
	}
	b.rules = append(b.rules, rule)
}

// about lists, in order, the rules that cover any of an action's names.
func (b *rulebook) about(names ...string) (rules []*compiledRule) {
	candidates := make([]int, 0, 32)
	for _, name := range names {
		for _, n := range b.beginnings {
			candidates = append(candidates, b.byBeginning[name[:min(n, len(name))]]...)
		}
		for _, n := range b.endings {
			candidates = append(candidates, b.byEnding[name[max(len(name)-n, 0):]]...)
		}
	}
	slices.Sort(candidates)
	for _, i := range slices.Compact(candidates) {
		if slices.ContainsFunc(names, b.rules[i].covers) {
			rules = append(rules, b.rules[i])
		}
	}
	return rules
}

func (r *compiledRule) matches(q *question) (bool, error) {
	q.facts.seen = nil
	matches, err := r.scope.includes(q, r.Effect)
	if matches {
		matches, err = r.inScope.holds(q)
	}
	if matches {
		matches, err = r.when.holds(q)
	}
	if matches && r.Limit != nil {
		matches, err = r.exceeds(q)
	}
	return matches, q.facts.safe(err)
}

// ruling is what some rules make of a question together. Without an effect, none matched.
type ruling struct {
	effect Effect
	// grounds are the rule that decided or, for an approval, all that ask for one.
	grounds      []approval.Ground
	requirements approval.Requirements
	// failure is why a restricting rule could not be evaluated, and so denied.
	failure error
	// incidents are those that the first of the rules has read, and budget says what is left of that rule's.
	incidents []Incident
	budget    string
}

// decide lets deny win over require_approval, and that over allow, which counts only for outside actions.
// It passes over the rules that only monitor.
func decide(rules []*compiledRule, q *question, outside bool) (r ruling) {
	for _, rule := range rules {
		if rule.monitors || (rule.Effect == Allow && (!outside || r.effect != "")) {
			continue
		}
		switch matches, err := rule.matches(q); {
		case rule.Effect == Allow:
			if matches {
				r = ruling{effect: Allow, grounds: []approval.Ground{rule.ground}}
			}
		case err != nil:
			return ruling{effect: Deny, grounds: []approval.Ground{rule.ground}, failure: err}
		case matches && rule.Effect == Deny:
			return rule.ruling(q)
		case matches && r.effect != RequireApproval:
			r = rule.ruling(q)
		case matches:
			r.grounds = append(r.grounds, rule.ground)
			r.requirements = r.requirements.And(rule.requirements())
		}
	}
	return r
}

// ruling is that of a restricting rule that has just matched.
func (r *compiledRule) ruling(q *question) ruling {
	// And sorts the lists, so that their order in the rule is no part of an approval's fingerprint.
	requirements := r.requirements().And(r.requirements())
	ruled := ruling{
		effect: r.Effect, grounds: []approval.Ground{r.ground}, requirements: requirements, incidents: q.facts.seen,
	}
	if r.Limit != nil {
		ruled.budget = r.left(q)
	}
	return ruled
}

// monitored is what a rule that only monitors would have done.
type monitored struct {
	approval.Ground
	Effect  Effect `json:"effect"`
	Failure string `json:"failure,omitzero"`
}

// monitor evaluates the rules that only monitor. Call it after decide, so that their cost cannot make a rule fail that
// is enforced.
func monitor(rules []*compiledRule, q *question) (notes []monitored) {
	q.spent = 0
	for _, rule := range rules {
		if !rule.monitors || rule.Effect == Allow {
			continue
		}
		switch matches, err := rule.matches(q); {
		case err != nil:
			notes = append(notes, monitored{rule.ground, Deny, describe(err)})
		case matches:
			notes = append(notes, monitored{Ground: rule.ground, Effect: rule.Effect})
		}
	}
	return notes
}

func scopedToUnits(rules []*compiledRule) bool {
	return slices.ContainsFunc(rules, func(r *compiledRule) bool { return r.scope.UnitID != nil })
}
