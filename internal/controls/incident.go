package controls

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/fault"
)

// Incidents are what a pause can wait for.
type Incidents interface {
	refs.Locator
	// HoldOpen reports whether a workspace has this incident open, and keeps it so until the transaction ends.
	HoldOpen(tx *gate.Tx, workspace, incident uuid.UUID) (bool, error)
}

// checkIncident comes before a control's locks, as the incident's own does when it is resolved.
func (s *Service) checkIncident(tx *gate.Tx, workspace, incident *uuid.UUID) error {
	const field = "resume_on_incident_id"
	if incident == nil {
		return nil
	}
	if workspace == nil {
		return fault.Invalid(field, "needs the scope workspace: no organization may end a pause of the whole platform")
	}
	open, err := s.Incidents.HoldOpen(tx, *workspace, *incident)
	if err == nil && !open {
		return fault.Invalid(field, "names no open incident in that workspace")
	}
	return err
}

// ResumeAfter ends the pauses that wait for an incident. It runs inside Tx.Cascade, in the transaction that resolves
// it.
func (s *Service) ResumeAfter(tx *gate.Tx, incident uuid.UUID) error {
	waiting, err := s.kind.LockAll(tx, s.kind.Select(tx).Where("resume_on_incident_id = ?", incident))
	if err != nil {
		return err
	}
	for _, a := range waiting {
		// One that has expired is left to its timer, which puts that on record.
		if _, err := s.lift(tx, a.ID); err != nil && !fault.NotFound.Matches(err) {
			return err
		}
	}
	own, err := s.pauses.LockAll(tx, s.pauses.Select(tx).Where("resume_on_incident_id = ?", incident))
	if err != nil {
		return err
	}
	for _, p := range own {
		if !p.expired(tx.Now()) {
			if _, err := s.pauses.Delete(tx, p.ID, nil); err != nil {
				return err
			}
		}
	}
	return nil
}
