package factors

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/postgres"
)

const (
	enrolmentLife = 10 * time.Minute
	mostFactors   = 20
)

func enrolmentBinding(id uuid.UUID) string { return "enrolment " + id.String() }

// Enrol begins to add a factor. A user has one enrolment at a time, so none that
// began with the password alone can be completed once there is a factor.
func (s *Service) Enrol(ctx context.Context, in NewEnrolment) (*Enrolment, error) {
	if in.Method == access.WebAuthn && s.party.unavailable != nil {
		return nil, s.party.unavailable
	}
	var enrolment *Enrolment
	err := s.reauthenticate(ctx, purpose{kind: "enrolment"}, in.Reauthentication, func(tx *gate.Tx, h *holder) error {
		if len(h.factors) >= mostFactors {
			return tooManyFactors.New("You have %d factors, which is the most. Remove one first.", mostFactors)
		}
		enrolment = &Enrolment{ID: ids.At(tx.Now()), Method: in.Method, ExpiresAt: tx.Now().Add(enrolmentLife)}
		offer := offerTOTP
		if in.Method == access.WebAuthn {
			offer = s.offerKey
		}
		state, err := offer(h, enrolment)
		if err != nil {
			return err
		}
		saveEnrolment(tx.SQL, tx.Caller, enrolment, s.Keys.Seal(state, enrolmentBinding(enrolment.ID)))
		return s.record(tx, h, trail.PermissionCheck, "auth.enrolment_begun", func(e *trail.Entry) {
			e.Note("method", in.Method)
		})
	})
	return enrolment, err
}

// Create completes an enrolment that the same sign-in began.
func (s *Service) Create(ctx context.Context, in NewFactor) (*EnrolledFactor, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*EnrolledFactor, error) {
		h, err := s.lock(tx, tx.Caller.ID)
		if err != nil {
			return nil, err
		}
		factor, err := s.kind.Create(tx, func(f *Factor) error {
			f.UserID, f.Name = h.id, in.Name
			return s.complete(tx, h, in, f)
		})
		if err != nil {
			return nil, err
		}
		deleteEnrolment(tx.SQL, h.id)
		enrolled := &EnrolledFactor{Factor: *factor}
		if len(h.factors) == 0 {
			enrolled.RecoveryCodes, err = s.issueRecoveryCodes(tx, h)
		}
		return enrolled, err
	})
}

// complete checks the first proof of a factor, and gives the factor what checks the later ones.
func (s *Service) complete(tx *gate.Tx, h *holder, in NewFactor, f *Factor) error {
	pending, err := findEnrolment(tx.SQL, tx.Caller.Session, in.EnrolmentID, tx.Now())
	if errors.Is(err, postgres.ErrNoRows) {
		return fault.Invalid("enrolment_id", "names no enrolment of this sign-in, or one that has ended; begin again")
	}
	if err != nil {
		return err
	}
	if methods := in.Methods(); len(methods) != 1 || methods[0] != pending.Method {
		return fault.Invalid(string(pending.Method), "is required, and no other method, to complete this enrolment")
	}
	state, err := s.Keys.Open(pending.Sealed, enrolmentBinding(in.EnrolmentID))
	if err != nil {
		return err
	}
	if pending.Method == access.TOTP {
		err = confirmTOTP(tx, h, state, in.TOTP)
	} else {
		state, err = s.confirmKey(h, state, in.WebAuthn)
	}
	if err != nil {
		return err
	}
	f.Method, f.Sealed = pending.Method, s.Keys.Seal(state, f.binding())
	return nil
}
