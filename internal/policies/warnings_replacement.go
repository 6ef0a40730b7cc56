package policies

import (
	"fmt"
	"slices"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/text"
)

// replacement warns of what would be lost when a policy supersedes the active one that has its key.
func (r *review) replacement(tx *gate.Tx, p *Policy) error {
	if p.Key == nil || (p.State != Draft && p.State != PendingApproval) {
		return nil
	}
	old, err := findInForce(tx.SQL, *p.Key)
	if old == nil {
		return err
	}
	if p.Enforcement == Monitoring && old.Enforcement == Enforcing {
		r.warnings.Add("enforcement",
			"Activating this supersedes the enforced policy with the key %q, which then stops nothing. "+
				"To try it beside that one, give it another key.", *p.Key)
	}
	dropped := slices.IndexFunc(old.Rules, func(rule Rule) bool { return rule.Limit != nil && !p.hasBudget(rule.Name) })
	for i, rule := range p.Rules {
		if dropped >= 0 && rule.Limit != nil && !old.hasBudget(rule.Name) {
			r.warnings.Add(fmt.Sprintf("rules[%d].limit", i),
				"This budget starts from zero. To keep the total of the rule %q, keep that name.", old.Rules[dropped].Name)
		}
	}
	return nil
}

func (p *Policy) hasBudget(name text.Name) bool {
	return slices.ContainsFunc(p.Rules, func(rule Rule) bool { return rule.Name == name && rule.Limit != nil })
}
