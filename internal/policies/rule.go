package policies

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/danielgtaylor/huma/v2"
	"golang.org/x/text/unicode/norm"

	"commandcentral/internal/kernel/approval"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
)

// Effect is what a rule says of the actions that it matches.
type Effect string

// The effects.
const (
	Allow           Effect = "allow"
	Deny            Effect = "deny"
	RequireApproval Effect = "require_approval"
)

// Schema implements huma.SchemaProvider.
func (Effect) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(Allow, Deny, RequireApproval) }

// Rule is one sentence of a policy.
type Rule struct {
	Name     text.Name              `json:"name" doc:"Unique in the policy. Answers and audit entries give it."`
	Effect   Effect                 `json:"effect"`
	Actions  []Pattern              `json:"actions" minItems:"1" maxItems:"100"`
	When     string                 `json:"when,omitempty" maxLength:"4000" doc:"CEL over subject, action, resource, context and now. Always, if absent."`
	Approval *approval.Requirements `json:"approval,omitempty" doc:"With require_approval. One approver if absent."`
	Limit    *RuleLimit             `json:"limit,omitempty" doc:"With deny or require_approval: the rule matches only what would exceed this budget."`
}

func (r *Rule) requirements() approval.Requirements {
	if r.Approval == nil {
		return approval.Requirements{MinimumApprovals: 1}
	}
	// A rule that asks for an approval must not be met by nobody.
	requirements := *r.Approval
	if requirements.None() {
		requirements.MinimumApprovals = 1
	}
	return requirements
}

func (r *Rule) covers(action string) bool {
	return slices.ContainsFunc(r.Actions, func(p Pattern) bool { return p.matches(action) })
}

// Pattern is an action's name, in which each * stands for any text.
type Pattern string

// UnmarshalText implements encoding.TextUnmarshaler.
func (p *Pattern) UnmarshalText(data []byte) error {
	s := norm.NFC.String(strings.TrimSpace(string(data)))
	if s == "" || strings.ContainsFunc(s, unicode.IsControl) {
		return errors.New(`must be an action's name such as "project.kill", or a pattern such as "project.*" or "*.deleted"`)
	}
	*p = Pattern(s)
	return nil
}

// Schema implements huma.SchemaProvider.
func (Pattern) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, MaxLength: new(200), Examples: []any{"project.*"}}
}

func (p Pattern) matches(action string) bool {
	part, rest, open := strings.Cut(string(p), "*")
	if !open {
		return action == part
	}
	action, found := strings.CutPrefix(action, part)
	for found {
		part, rest, open = strings.Cut(rest, "*")
		if !open {
			return strings.HasSuffix(action, part)
		}
		_, action, found = strings.Cut(action, part)
	}
	return false
}

// checkRules tells of every mistake at once, so that an editor can show each in its place.
func (s *Service) checkRules(rules []Rule, global bool, mistakes *fault.Fields) {
	for i, rule := range rules {
		field := fmt.Sprintf("rules[%d]", i)
		if slices.ContainsFunc(rules[:i], func(other Rule) bool { return other.Name == rule.Name }) {
			mistakes.Add(field+".name", "is the name of an earlier rule")
		}
		if rule.Approval != nil && rule.Effect != RequireApproval {
			mistakes.Add(field+".approval", "goes only with the effect require_approval")
		}
		s.compiler.check(field+".when", rule.When, truth, mistakes)
		switch {
		case rule.Limit == nil:
		case rule.Effect == Allow:
			mistakes.Add(field+".limit", "goes only with the effects deny and require_approval")
		case global:
			mistakes.Add(field+".limit", "cannot be in a policy of the platform, since budgets are an organization's own")
		default:
			s.compiler.check(field+".limit.amount", rule.Limit.Amount, number, mistakes)
			s.compiler.check(field+".limit.per", rule.Limit.Per, scalar, mistakes)
		}
	}
}

// expressions lists the policy's CEL.
func (p *Policy) expressions() []string {
	all := []string{p.Scope.When}
	for _, rule := range p.Rules {
		all = append(all, rule.When)
		if rule.Limit != nil {
			all = append(all, rule.Limit.Amount, rule.Limit.Per)
		}
	}
	return all
}
