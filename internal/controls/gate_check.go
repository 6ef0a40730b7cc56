package controls

import (
	"net/http"
	"strings"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
)

// controlPaused refuses what a pause stops.
var controlPaused = fault.Code{Name: "control_paused", Status: http.StatusLocked}

// Operation is a resource whose making starts a run.
type Operation interface{ OperationType() string }

// RefusePaused is the gate's check that stops the start of a run, a move whose edge names a control, and a tool call.
func (s *Service) RefusePaused(tx *gate.Tx, a *gate.Action) error {
	var (
		refusal *gate.Refusal
		err     error
	)
	switch operation, isRun := a.Resource.(Operation); {
	case isRun && a.Verb == gate.Creates:
		// The run is never made, so the entry names only its type.
		attempt := &trail.Entry{EntityType: a.Entry.EntityType}
		attempt.Locate(a.Place)
		holdEnabled(tx, s.Catalog.covering(operation.OperationType())...)
		refusal, err = s.ForeseeStart(tx, operation.OperationType(), a.Place.Workspace, attempt)
	case a.Control != "" && s.Catalog.index(a.Control) >= 0:
		holdEnabled(tx, a.Control)
		refusal, err = check(tx, []string{a.Control}, a.Place.Workspace, a.Entry)
	case a.Control != "" || strings.HasPrefix(a.Entry.EventName, gate.ToolAction):
		refusal, err = s.checkOwn(tx, a)
	}
	if refusal == nil {
		return err
	}
	if a.DryRun {
		refusal.Entry.EventType = trail.TransitionAttempt
	}
	return refusal
}

// checkOwn is for what only the organization's own controls stop. It takes no lock and no query, since a pause changes
// a revision that the commit checks.
func (s *Service) checkOwn(tx *gate.Tx, a *gate.Action) (*gate.Refusal, error) {
	st, err := s.stateIn(tx)
	if err != nil {
		return nil, err
	}
	keys := []string{a.Control}
	if a.Control == "" {
		keys = st.ownCovering(a.Entry.EventName)
	}
	if len(keys) == 0 {
		return nil, nil
	}
	workspaces, err := s.WorkspacesOf(tx, a)
	if err != nil {
		return nil, err
	}
	decision := st.pauses.firstInAny(keys, workspaces, tx.Now())
	if decision == nil {
		return nil, nil
	}
	return blocked(decision, a.Entry), nil
}

// ConfirmStart returns the refusal for a run that an operator starts in the transaction's organization, or nil. That
// holds until the transaction ends. attempt becomes the refusal's entry.
func (s *Service) ConfirmStart(
	tx *gate.Tx, operationType string, workspace uuid.UUID, attempt *trail.Entry,
) (*gate.Refusal, error) {
	holdEnabled(tx, s.Catalog.covering(operationType)...)
	tx.SQL.Lock(definitionsLock)
	own, err := findOwnControls(tx.SQL) // What the transaction has cached is from before the lock.
	if err != nil {
		return nil, err
	}
	st := &state{catalog: s.Catalog, own: own}
	if st.ownCovering(operationType) != nil {
		lockOwnPauses(tx)
	}
	return checkStart(tx, st, operationType, workspace, attempt)
}

// ForeseeStart is ConfirmStart that keeps no pause of the platform waiting. In the zero workspace, only global pauses
// count.
func (s *Service) ForeseeStart(
	tx *gate.Tx, operationType string, workspace uuid.UUID, attempt *trail.Entry,
) (*gate.Refusal, error) {
	st, err := s.stateIn(tx)
	if err != nil {
		return nil, err
	}
	return checkStart(tx, st, operationType, workspace, attempt)
}

func checkStart(
	tx *gate.Tx, st *state, operationType string, workspace uuid.UUID, attempt *trail.Entry,
) (*gate.Refusal, error) {
	refusal, err := check(tx, st.covering(operationType), workspace, attempt)
	if refusal != nil {
		refusal.Entry.Note("operation_type", operationType)
	}
	return refusal, err
}

func check(tx *gate.Tx, keys []string, workspace uuid.UUID, attempt *trail.Entry) (*gate.Refusal, error) {
	if len(keys) == 0 {
		return nil, nil
	}
	paused, err := findPausesOf(tx, keys, workspace)
	if err != nil {
		return nil, err
	}
	// The clock is read after the query, which may have waited long for the lock.
	if decision := paused.first(keys, workspace, tx.Now()); decision != nil {
		return blocked(decision, attempt), nil
	}
	return nil, nil
}

func blocked(d *ControlDecision, e *trail.Entry) *gate.Refusal {
	if e.EventName != "" {
		e.Note("action", e.EventName)
	}
	e.EventType = trail.TransitionDenied
	e.EventName = "control.blocked"
	e.Success = false
	e.FailureReason = &controlPaused.Name
	e.Note("control_key", d.ControlKey)
	e.Note("control", d)

	where, until := "everywhere", "an operator resumes it"
	if *d.PausedBy == Organization {
		until = "someone resumes it"
	}
	if d.WorkspaceID != nil {
		where = "in this workspace"
	}
	if d.ExpiresAt != nil {
		until = d.ExpiresAt.Format(time.RFC3339)
	}
	refused := controlPaused.New("%s is paused %s until %s: %s.", d.ControlKey, where, until,
		strings.TrimSuffix(*d.ReasonText, "."))
	return &gate.Refusal{Fault: refused.With("control", jsonx.ObjectOf(d)), Entry: e}
}
