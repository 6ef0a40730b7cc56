package policies

import (
	"net/http"
	"slices"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/approval"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

// denied refuses what a rule forbids.
var denied = fault.Code{Name: "policy_denied", Status: http.StatusForbidden}

// Enforce is the gate's check for policies.
func (s *Service) Enforce(tx *gate.Tx, a *gate.Action) error {
	if exempt(tx, a) {
		return nil
	}
	book, err := s.rulebook(tx)
	if err != nil {
		return err
	}
	names := []string{a.Entry.EventName, a.Alias}
	if a.Alias == "" {
		names = names[:1]
	}
	rules := book.about(names...)
	if len(rules) == 0 {
		return nil
	}
	q, err := s.questionOf(tx, a, scopedToUnits(rules))
	if err != nil {
		return err
	}
	r := decide(rules, q, false)
	if r.effect == "" || (r.effect == RequireApproval && a.Repeat) {
		return nil
	}
	refusal := r.refusal(a.Entry)
	if r.effect == Deny {
		return refusal
	}
	return s.Approvals.Redeem(tx, a, approval.Request{
		Requirements: r.requirements, Entry: a.Entry, Input: a.Input, Grounds: r.grounds,
	}, refusal)
}

// exempt spares the server's own work and the platform's, which an organization has no say in,
// and an owner's way out of any policy.
func exempt(tx *gate.Tx, a *gate.Action) bool {
	return tx.Caller.Type == access.ActorSystem || tx.Caller.Operator || tx.Organization() == postgres.Platform ||
		(tx.Caller.Role == access.Owner && a.Entry.EventName == "policy.suspend")
}

// refusal names the policy and the rule, in the answer and in the action's entry. The entry keeps them if it is
// approved.
func (r ruling) refusal(e *trail.Entry) *fault.Error {
	g := r.grounds[0]
	refusal := denied.New("The rule %q of the policy %q forbids this.", g.Rule, g.PolicyName)
	switch {
	case r.failure != nil:
		refusal = denied.New("The rule %q of the policy %q could not be evaluated, so it forbids this: %s.", g.Rule,
			g.PolicyName, describe(r.failure))
	case r.effect == RequireApproval:
		refusal = gate.ApprovalRequired.New("The rule %q of the policy %q needs this approved. Once it is, repeat the call.",
			g.Rule, g.PolicyName)
	}
	for name, fact := range map[string]any{"policy_id": g.PolicyID, "policy_name": g.PolicyName, "rule": g.Rule} {
		refusal = refusal.With(name, fact)
		e.Note(name, fact)
	}
	return refusal
}

// describe keeps a failure short, since it may quote its input.
func describe(failure error) string { return text.Truncate(failure.Error(), 200) }

func (s *Service) questionOf(tx *gate.Tx, a *gate.Action, withUnits bool) (*question, error) {
	e := a.Entry
	q := &question{
		subject:  party{kind: string(tx.Actor.Type), id: tx.Actor.ID.String()},
		action:   party{id: e.EventName, properties: actionObject(a)},
		resource: party{kind: *e.EntityType, id: *e.EntityID, properties: recordObject(a.Resource)},
		context:  placeObject(tx.Organization(), a.Place),
		now:      tx.Now(),
	}
	subject, err := s.subject(tx, tx.Actor)
	if subject != nil {
		q.subject.properties.known = subject.properties
	}
	if err == nil && withUnits {
		q.units, err = s.unitsOf(tx, tx.Actor.ID, tx.Caller.Key, q.resource)
	}
	// What is made in a unit, or moved into it, falls under its policies already.
	if parent := e.Changes["parent_id"].New; err == nil && withUnits && q.resource.kind == "unit" && parent.Kind() == '"' {
		var joined unitSet
		joined, err = s.unitsOf(tx, tx.Actor.ID, tx.Caller.Key, party{kind: "unit", id: strings.Trim(string(parent), `"`)})
		q.units.all = slices.Concat(q.units.all, joined.all)
	}
	return q, err
}

// actionObject has every member for every verb, so that a rule about many actions need not ask first.
func actionObject(a *gate.Action) object {
	e := a.Entry
	orNil := func(s *string) any {
		if s == nil {
			return nil
		}
		return *s
	}
	o := object{known: map[string]any{
		"verb": string(a.Verb), "from": orNil(e.FromState), "to": orNil(e.ToState), "rationale": orNil(e.Rationale),
		"input": nothing, "changes": nothing,
	}}
	if a.Input != "" || len(e.Changes) > 0 {
		o.source = func() ([]byte, error) { return jsonx.Marshal(map[string]any{"input": a.Input, "changes": e.Changes}) }
	}
	return o
}

var nothing = map[string]any{}

func recordObject(r gate.Record) object {
	return object{source: func() ([]byte, error) { return jsonx.Marshal(r) }}
}

func placeObject(organization uuid.UUID, place access.Place) object {
	return object{source: func() ([]byte, error) {
		return jsonx.Marshal(map[string]*uuid.UUID{
			"organization_id": &organization,
			"workspace_id":    ids.OrNil(place.Workspace), "project_id": ids.OrNil(place.Project),
			"tenant_id": ids.OrNil(place.Tenant),
		})
	}}
}
