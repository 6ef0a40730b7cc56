package policies

import (
	"slices"
	"strings"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fsm"
)

// Resuming a control is named after the control, but its resource is the pause.
const resumeAction, pauseType = "control.resume", "control_pause"

// permissionFor knows our own actions: the permissions themselves, and the events that the gate names.
func (s *Service) permissionFor(action string) access.Permission {
	if p, ok := s.gate.Permissions[action]; ok {
		return p
	}
	if action == resumeAction {
		return s.kindOf(pauseType).DeletePermission
	}
	entityType, event, _ := strings.Cut(action, ".")
	kind := s.kindOf(entityType)
	if kind == nil || event == "" || !s.gate.Reserved(entityType) {
		return access.Permission{}
	}
	switch _, isMove := edgeOf(kind, event); {
	case event == "deleted":
		return kind.DeletePermission
	case isMove, event == "created", event == "updated", kind.OwnMachines &&
		!slices.Contains(gate.ReservedEdgeNames, event):
		return kind.WritePermission
	}
	return access.Permission{}
}

func edgeOf(kind *gate.KindInfo, name string) (fsm.Edge[string], bool) {
	if kind.Machine == nil {
		return fsm.Edge[string]{}, false
	}
	return kind.Machine.Named(name)
}

// grantFor says whether the subject's role or grants allow the action.
func (s *Service) grantFor(tx *gate.Tx, q *inquiry) (Reason, error) {
	who := q.stored
	if who == nil {
		return noGrant, nil
	}
	if given, named := who.Actions[q.action.id]; named && q.permission.Name == "" {
		switch {
		case !given:
			return deniedToAgent, nil
		case q.outside:
		case tx.Caller.Suspended:
			return organizationSuspended, nil
		case q.kind != nil && q.resource.kind == string(who.Type) && idIn(q.resource.id) != who.ID:
			return deniedByResource, nil // another agent's tool of the same name
		}
		return byGrant, nil
	}
	if q.permission.Name == "" || !who.Can(q.permission) {
		return noGrant, nil
	}
	if tx.Caller.Suspended && !strings.HasSuffix(q.permission.Name, ":read") {
		return organizationSuspended, nil
	}
	if q.kind != nil && !strings.HasSuffix(q.action.id, ".created") {
		if q.record == nil {
			return resourceNotFound, nil
		}
		asSubject := gate.WithRequest(tx.SQL.Context(), &gate.Request{Caller: &who.Caller})
		seen, err := gate.Read(asSubject, s.gate, func(tx *gate.Tx) (gate.Record, error) {
			return q.kind.Find(tx, idIn(q.resource.id))
		})
		if seen == nil {
			return resourceNotFound, err
		}
		if q.resourceObjects() {
			return deniedByResource, nil
		}
	}
	if _, granted := who.Overrides[q.permission.Name]; granted {
		return byGrant, nil
	}
	return byRole, nil
}

// resourceObjects is the resource's own say in a change to it, as a document has about who edits it.
func (q *inquiry) resourceObjects() bool {
	if q.permission.Name != q.kind.WritePermission.Name && q.permission.Name != q.kind.DeletePermission.Name {
		return false
	}
	a := &gate.Action{Verb: gate.Updates, Entry: &trail.Entry{}, Resource: q.record}
	_, event, _ := strings.Cut(q.action.id, ".")
	if edge, ok := edgeOf(q.kind, event); ok {
		a.Verb = gate.Moves
		a.Entry.TransitionName = &edge.Name
		a.Entry.ToState = &edge.To
	} else if event == "deleted" {
		a.Verb = gate.Deletes
	}
	return q.kind.Permit(&q.stored.Caller, a) != nil
}
