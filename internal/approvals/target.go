package approvals

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/approval"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

// targetChanged is the end reason of an approval whose target has been edited, moved or deleted.
const targetChanged = "target_changed"

// NoteChange is the gate's OnChange. It only marks the target's open approvals, which costs the change no round trip.
// Nothing can use them meanwhile, since their fingerprints have the old version.
func NoteChange(tx *gate.Tx, action *gate.Action) {
	version := *action.Entry.EntityVersion
	if action.Verb == gate.Deletes {
		version = math.MaxInt64
	}
	tx.SQL.QueueRow(markOutdated, tx.Organization().String(), *action.Entry.EntityID, strconv.FormatInt(version, 10))
}

// CancelOutdated cancels the approvals that NoteChange has marked, in all organizations.
func (s *Service) CancelOutdated(ctx context.Context) error {
	organizations, err := gate.Read(gate.AsSystem(ctx, postgres.Platform), s.gate, func(tx *gate.Tx) ([]uuid.UUID, error) {
		return outdated.OrganizationsDue(tx.SQL, tx.Now())
	})
	for _, organization := range organizations {
		err = errors.Join(err, s.cancelOutdatedIn(ctx, organization))
	}
	return err
}

func (s *Service) cancelOutdatedIn(ctx context.Context, organization uuid.UUID) error {
	ctx = gate.AsSystem(ctx, organization)
	for {
		due, err := gate.Read(ctx, s.gate, func(tx *gate.Tx) ([]uuid.UUID, error) {
			return outdated.DueHere(tx.SQL, tx.Now(), batch)
		})
		if err != nil || len(due) == 0 {
			return err
		}
		for _, id := range due {
			if err := s.cancelOne(ctx, id); err != nil {
				return fmt.Errorf("cancel the approval %s, whose target has changed: %w", id, err)
			}
		}
	}
}

func (s *Service) cancelOne(ctx context.Context, id uuid.UUID) error {
	_, err := gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Approval, error) {
		a, err := s.kind.Lock(tx, id)
		if err != nil || !a.stateAt(tx.Now()).open() {
			return a, err
		}
		a.ending = new(targetChanged)
		return s.move(tx, a, Cancelled)
	})
	if err != nil {
		return err
	}
	// This is apart, because an approval that has ended meanwhile gets no audit entry.
	return s.gate.WriteUnaudited(ctx, gate.CallerOf(ctx).Organization, func(tx *postgres.Tx) error {
		outdated.Clear(tx, id)
		return nil
	})
}

// holdTarget is for an approval that is opened after its action was rolled back, which let go of the target. It reports
// whether the target has changed since, and keeps it from changing until the approval has committed.
func (s *Service) holdTarget(tx *gate.Tx, p approval.Request) (changed bool, _ error) {
	if p.Target == nil {
		return false, nil
	}
	version, err := s.kindOf(p.Entry.EntityType).HoldVersion(tx, uuid.MustParse(*p.Entry.EntityID))
	return version > *p.Entry.EntityVersion, err
}

// hideTarget keeps the target from a caller who may not read its kind.
func (s *Service) hideTarget(tx *gate.Tx, a *Approval) {
	if a.Target != nil && !tx.Caller.Operator && !tx.Caller.Can(s.kindOf(a.TargetType).ReadPermission) {
		a.Target = nil
	}
}

// kindOf describes the kind of a target. For a type that the gate does not know, only operators may read it.
func (s *Service) kindOf(targetType *string) gate.KindInfo {
	for _, kind := range s.gate.Kinds() {
		if kind.Type == text.Of(targetType) {
			return kind
		}
	}
	return gate.KindInfo{ReadPermission: access.Operate}
}
