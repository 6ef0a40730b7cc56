package policies

import (
	"fmt"
	"maps"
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
	if a.Repeat { // It has been approved, counted and noted the first time.
		rules = slices.DeleteFunc(rules, func(r *compiledRule) bool { return r.Limit != nil || r.monitors })
	}
	if len(rules) == 0 {
		return nil
	}
	q, err := s.questionOf(tx, a, scopedToUnits(rules))
	if err != nil {
		return err
	}
	r := decide(rules, q, false)
	notes := monitor(rules, q)
	if q.facts.err != nil {
		return q.facts.err
	}
	if notes != nil {
		a.Entry.Note("monitored", notes)
	}
	if err := s.apply(tx, a, r); err != nil || a.DryRun {
		return err
	}
	if q.spends != nil {
		insertSpends(tx.SQL, q.spends, tx.Now())
	}
	countMonitored(tx.SQL, notes, q.now)
	return nil
}

// apply refuses an action that a ruling denies, or holds and that has not been approved.
func (s *Service) apply(tx *gate.Tx, a *gate.Action, r ruling) error {
	if r.effect == "" || (r.effect == RequireApproval && a.Repeat) {
		return nil
	}
	refusal := r.refusal(a.Entry)
	if r.effect == Deny {
		return refusal
	}
	request := approval.Request{Requirements: r.requirements, Entry: a.Entry, Input: a.Input, Grounds: r.grounds}
	if a.Verb != gate.Creates {
		request.Target = a.Resource
	}
	return s.Approvals.Redeem(tx, a, request, refusal)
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
	if r.budget != "" {
		refusal.Detail += " " + r.budget
	}
	// These stay out of the entry, whose readers may not see them.
	if shown := visible(r.incidents); shown != nil {
		refusal = refusal.With("incidents", shown)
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
		facts: facts{service: s, tx: tx, workspaces: func() ([]uuid.UUID, error) {
			return s.Controls.WorkspacesOf(tx, a)
		}},
		reserving: !a.DryRun,
	}
	subject, err := s.subject(tx, tx.Actor)
	if subject != nil && err == nil {
		q.original = subject.original()
		q.subject.properties.known, err = s.withRequestedFor(tx, subject.properties)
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

// withRequestedFor adds to a subject's properties the people for whom the request is made.
func (s *Service) withRequestedFor(tx *gate.Tx, properties map[string]any) (map[string]any, error) {
	emails := gate.RequestOf(tx.SQL.Context()).RequestedFor
	if len(emails) == 0 {
		return properties, nil
	}
	users, err := s.UsersByEmail(tx.SQL, emails)
	if err != nil {
		return nil, fmt.Errorf("find the members for whom the request is made: %w", err)
	}
	people := make([]any, len(emails))
	for i, email := range emails {
		person := map[string]any{"email": string(email), "user_id": nil}
		if user, member := users[email]; member {
			person["user_id"] = user.String()
		}
		people[i] = person
	}
	properties = maps.Clone(properties)
	properties["requested_for"] = people
	return properties, nil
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
