package policies

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/approval"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
)

// Simulation tries a policy on some requests.
type Simulation struct {
	Requests []Evaluation `json:"requests" minItems:"1" maxItems:"100" doc:"Each as AuthZEN takes it."`
	Now      *time.Time   `json:"now,omitempty" doc:"The time that rules see. The present if absent."`
}

// Outcomes are those of a simulation's requests, in order.
type Outcomes struct {
	Results  []Outcome      `json:"results"`
	Warnings fault.Warnings `json:"warnings" doc:"The policy's, and those about a request that the server itself would never make."`
}

// Outcome is what one policy alone makes of a request.
type Outcome struct {
	Effect   *Effect                `json:"effect" doc:"Null if no rule decides."`
	Rule     *string                `json:"rule" doc:"The rule that decides."`
	Approval *approval.Requirements `json:"approval" doc:"With require_approval: what it would need."`
	Rules    []RuleOutcome          `json:"rules" doc:"Every rule that covers the action."`
}

// RuleOutcome is what one rule makes of a request.
type RuleOutcome struct {
	Name    string  `json:"name"`
	Effect  Effect  `json:"effect"`
	Matched bool    `json:"matched"`
	Failure *string `json:"failure" doc:"Why it could not be evaluated."`
}

// Simulate tries a policy in any state, and changes nothing.
func (s *Service) Simulate(ctx context.Context, id uuid.UUID, in Simulation) (Outcomes, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (out Outcomes, err error) {
		kind := s.Kind.ForCaller(ctx)
		p, err := kind.Find(tx, id)
		if err == nil {
			err = tx.Require(kind.WritePermission)
		}
		if err != nil {
			return out, err
		}
		names, err := tx.Vocabulary()
		if err != nil {
			return out, err
		}
		asked := review{Service: s, names: names, global: p.Scope.Type == Global, warnings: p.Warnings}
		book, err := s.rulebookFor(tx, p)
		if err != nil {
			return out, err
		}
		for i, request := range in.Requests {
			if err := request.check(); err != nil {
				return out, fault.Within(fmt.Sprintf("requests[%d]", i), err)
			}
			outcome, err := s.try(tx, book, request, in.Now)
			if err != nil {
				return out, err
			}
			out.Results = append(out.Results, outcome)
			asked.action(fmt.Sprintf("requests[%d].action.name", i), Pattern(request.Action.Name))
		}
		out.Warnings = asked.warnings
		return out, nil
	})
}

// rulebookFor gives a policy that is not in force yet the totals of the one that it will replace.
func (s *Service) rulebookFor(tx *gate.Tx, p *Policy) (*rulebook, error) {
	book := s.compiler.rulebook([]*Policy{p})
	if p.Key == nil || (p.State != Draft && p.State != PendingApproval) {
		return book, nil
	}
	replaced, err := s.Kind.All(tx, s.selectReplaced(tx, p).Then("ORDER BY id DESC LIMIT 1"))
	if len(replaced) > 0 {
		for _, rule := range book.rules {
			rule.spendsOf = replaced[0].ID
		}
	}
	return book, err
}

func (s *Service) try(tx *gate.Tx, book *rulebook, request Evaluation, now *time.Time) (Outcome, error) {
	rules := book.about(request.Action.Name)
	q, err := s.inquire(tx, request, rules)
	if err != nil {
		return Outcome{}, err
	}
	if tx.SQL.Context().Err() != nil {
		return Outcome{}, errTooLong
	}
	// A failure can quote what a rule read.
	if q.record != nil {
		if err := tx.Require(q.kind.ReadPermission); err != nil {
			return Outcome{}, err
		}
	}
	if now != nil {
		q.now = *now
	}
	outcome := outcomeOf(rules, q)
	return outcome, q.facts.err
}

// outcomeOf evaluates each rule once, since a question's conditions share one budget.
func outcomeOf(rules []*compiledRule, q *inquiry) (o Outcome) {
	var settled []*compiledRule
	aside := q.question // pays for the rules that a real decision would pass over
	for _, rule := range rules {
		asked := &q.question
		if rule.Effect == Allow && !q.outside {
			asked = &aside
		}
		matched, err := rule.matches(asked)
		q.facts.err = cmp.Or(q.facts.err, asked.facts.err)
		tried := RuleOutcome{Name: rule.ground.Rule, Effect: rule.Effect, Matched: matched}
		if err != nil {
			tried.Failure = new(describe(err))
		}
		o.Rules = append(o.Rules, tried)
		if matched || err != nil {
			settled = append(settled, rule.settled(err))
		}
	}
	if r := decide(settled, &q.question, q.outside); r.effect != "" {
		o.Effect, o.Rule = &r.effect, &r.grounds[0].Rule
		if r.effect == RequireApproval {
			o.Approval = &r.requirements
		}
	}
	return o
}

// settled returns the rule with nothing left to evaluate: it fails with failure, or else matches.
func (r *compiledRule) settled(failure error) *compiledRule {
	unlimited := *r.Rule
	unlimited.Limit = nil
	return &compiledRule{
		Rule: &unlimited, ground: r.ground, scope: &Scope{Type: OfOrganization}, when: condition{broken: failure},
	}
}
