package policies

import (
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
)

// inquiry is a question from outside, with what is stored of its subject and resource.
type inquiry struct {
	question
	stored *subject
	// kind is the resource's, if its type and id could be ours, and record is the resource if the caller sees it.
	kind   *gate.KindInfo
	record gate.Record
	// permission is what the action needs if it is one of ours. Any other action, but an agent's use of a tool, is
	// outside.
	permission access.Permission
	outside    bool
}

// inquire looks up what a request names.
func (s *Service) inquire(tx *gate.Tx, in Evaluation, rules []*compiledRule) (*inquiry, error) {
	q := &inquiry{question: question{
		subject:  party{kind: in.Subject.Type, id: in.Subject.ID, properties: object{sent: in.Subject.Properties}},
		action:   party{id: in.Action.Name, properties: object{sent: in.Action.Properties}},
		resource: party{kind: in.Resource.Type, id: in.Resource.ID, properties: object{sent: in.Resource.Properties}},
		context:  object{sent: in.Context}, now: tx.Now(),
	}}
	q.facts = facts{service: s, tx: tx, workspaces: func() ([]uuid.UUID, error) { return s.workspacesOf(tx, q) }}
	actor := access.Actor{Type: access.ActorType(in.Subject.Type), ID: idIn(in.Subject.ID)}
	var err error
	if actor.ID != uuid.Nil && s.Subjects[actor.Type] != nil {
		if q.stored, err = s.subject(tx, actor); err != nil {
			return nil, err
		}
	}
	var key uuid.UUID
	if q.stored != nil {
		key = q.stored.Key
		q.original = q.stored.original()
		q.subject.kind = string(q.stored.Type)
		q.subject.id = q.stored.ID.String()
		q.subject.properties.known, err = s.propertiesGiven(tx, q.stored, in.Subject.Properties)
		if err != nil {
			return nil, err
		}
	}
	if err := s.findResource(tx, q); err != nil {
		return nil, err
	}
	q.permission = s.permissionFor(in.Action.Name)
	q.outside = q.permission.Name == "" &&
		(q.stored == nil || q.stored.Type != access.ActorAgent || !strings.HasPrefix(in.Action.Name, gate.ToolAction))
	if scopedToUnits(rules) {
		q.units, err = s.unitsOf(tx, idIn(q.subject.id), key, q.resource)
	}
	return q, err
}

// idIn is zero for what is no UUID, and so nothing of ours.
func idIn(s string) uuid.UUID {
	if id, err := uuid.Parse(s); err == nil {
		return id
	}
	return uuid.Nil
}

func (s *Service) kindOf(entityType string) *gate.KindInfo {
	kinds := s.gate.Kinds()
	for i := range kinds {
		if kinds[i].Type == entityType && kinds[i].ReadPermission.Grantable() {
			return &kinds[i]
		}
	}
	return nil
}

func (s *Service) findResource(tx *gate.Tx, q *inquiry) (err error) {
	kind := s.kindOf(q.resource.kind)
	if kind == nil || idIn(q.resource.id) == uuid.Nil {
		return nil
	}
	id := idIn(q.resource.id)
	q.kind = kind
	q.record, err = kind.Find(tx, id)
	if q.record != nil {
		q.resource.id = id.String()
		q.resource.properties.source = recordObject(q.record).source
		if place := q.record.Place(); place != (access.Place{}) {
			q.context.source = placeObject(tx.Organization(), place).source
		}
	}
	return err
}

// answer decides one request. The default is no. If notes is not nil, it gets what monitoring rules would have done.
func (s *Service) answer(tx *gate.Tx, book *rulebook, in Evaluation, notes *[]monitored) (Decision, error) {
	rules := book.about(in.Action.Name)
	q, err := s.inquire(tx, in, rules)
	if err != nil {
		return Decision{}, err
	}
	if who := q.stored; who != nil && (!who.Active || who.EndedBy(q.now)) {
		return because(subjectInactive), nil
	}
	if paused, err := s.checkPause(tx, q); paused.Context.Reason != "" || err != nil {
		return paused, err
	}
	r := decide(rules, &q.question, q.outside)
	s.costly.note(tx.Organization(), q.spent)
	if notes != nil {
		*notes = monitor(rules, &q.question)
	}
	if q.facts.err != nil {
		return Decision{}, q.facts.err
	}
	if r.effect == Deny || r.effect == RequireApproval {
		return r.decision(), nil
	}
	reason, err := s.grantFor(tx, q)
	if reason == noGrant && r.effect == Allow {
		return r.decision(), err
	}
	return because(reason), err
}

func (s *Service) checkPause(tx *gate.Tx, q *inquiry) (Decision, error) {
	pause, err := s.Controls.PauseOn(tx.SQL.Context(), q.action.id, q.facts.workspaces)
	switch {
	case fault.NotFound.Matches(err), fault.ValidationFailed.Matches(err):
		return because(unknownWorkspace), nil
	case pause == "":
		return Decision{}, err
	}
	return Decision{Context: Reasons{Reason: controlPaused, Control: pause}}, err
}

// workspacesOf lists those that a question counts as being in. A tool call names none, so it is in those that its
// subject is limited to, as in the gate.
func (s *Service) workspacesOf(tx *gate.Tx, q *inquiry) ([]uuid.UUID, error) {
	workspace, tenant := q.target()
	limited := q.stored != nil && q.stored.Workspaces != nil
	if workspace == nil && tenant == nil && limited && strings.HasPrefix(q.action.id, gate.ToolAction) {
		return q.stored.Workspaces, nil
	}
	found, err := s.Controls.WorkspaceOf(tx.SQL.Context(), workspace, tenant)
	return []uuid.UUID{found}, err
}

// target is where the action takes place, as far as controls care.
func (q *inquiry) target() (workspace, tenant *uuid.UUID) {
	context, err := q.context.get()
	named := func(name string) *uuid.UUID {
		if context[name] == nil && err == nil {
			return nil
		}
		id, _ := context[name].(string)
		return new(idIn(id)) // what cannot be read names a place that is not there, rather than the default
	}
	return named("workspace_id"), named("tenant_id")
}

var reasonOf = map[Effect]Reason{Allow: byRule, Deny: policyDenied, RequireApproval: approvalRequired}

func (r ruling) decision() Decision {
	d := because(reasonOf[r.effect])
	g := r.grounds[0]
	d.Context.PolicyID = g.PolicyID
	d.Context.PolicyName = g.PolicyName
	d.Context.Rule = g.Rule
	if r.failure != nil {
		d.Context.Failure = describe(r.failure)
	}
	return d
}
