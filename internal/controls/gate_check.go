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

// RefusePaused is the gate's check that stops the start of a run, and a move whose edge names a control.
func (s *Service) RefusePaused(tx *gate.Tx, a *gate.Action) error {
	var (
		refusal *gate.Refusal
		err     error
	)
	if operation, ok := a.Resource.(Operation); ok && a.Verb == gate.Creates {
		// The run is never made, so the entry names only its type.
		attempt := &trail.Entry{EntityType: a.Entry.EntityType}
		attempt.Locate(a.Place)
		refusal, err = s.CheckStart(tx, operation.OperationType(), a.Place.Workspace, attempt)
	} else if a.Control != "" {
		holdEnabled(tx, a.Control)
		refusal, err = check(tx, []string{a.Control}, a.Place.Workspace, a.Entry)
	}
	if refusal == nil {
		return err
	}
	if a.DryRun {
		refusal.Entry.EventType = trail.TransitionAttempt
	}
	return refusal
}

// CheckStart returns the refusal for a run of this type, or nil. It holds until the transaction
// ends. attempt becomes the refusal's entry. In the zero workspace, only global pauses count.
func (s *Service) CheckStart(
	tx *gate.Tx, operationType string, workspace uuid.UUID, attempt *trail.Entry,
) (*gate.Refusal, error) {
	holdEnabled(tx, s.Catalog.covering(operationType)...)
	return s.ForeseeStart(tx, operationType, workspace, attempt)
}

// ForeseeStart is CheckStart that keeps no pause waiting, and so promises nothing.
func (s *Service) ForeseeStart(
	tx *gate.Tx, operationType string, workspace uuid.UUID, attempt *trail.Entry,
) (*gate.Refusal, error) {
	refusal, err := check(tx, s.Catalog.covering(operationType), workspace, attempt)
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
	now := tx.Now()
	for _, key := range keys {
		if decision := paused.decide(key, workspace, now); decision.EffectiveState == Paused {
			return blocked(decision, attempt), nil
		}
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
