package decisions

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// Service holds the rules for decisions.
type Service struct {
	Kind *gate.Kind[uuid.UUID, Decision]

	gate   *gate.Gate
	places *refs.Places
}

// NewService defines decisions at the gate.
func NewService(g *gate.Gate, places *refs.Places) *Service {
	return &Service{gate: g, places: places, Kind: gate.Define(g, gate.Kind[uuid.UUID, Decision]{
		Type: "decision", Store: store, ReadPermission: Read, WritePermission: Write,
		Machine: machine, Meets: (*Decision).meets, Hints: hints, OnMove: noteChoice, Derive: warn,
	})}
}

const longestRationale = 10_000

func noteChoice(_ *gate.Tx, d *Decision, move gate.AllowedMove) error {
	if d.State != Decided {
		return nil
	}
	given := move.Input.Text("rationale")
	if text.Truncate(given, longestRationale) != given {
		return fault.Invalid("input.rationale", "must have a length <= %d", longestRationale)
	}
	d.SelectedOption = &d.selection(move.Input).ID
	d.DecidedAt = new(d.StateChangedAt)
	d.DecidedBy = d.StateChangedBy
	d.Rationale = cmp.Or(unlessBlank(&given), unlessBlank(&move.Rationale), d.Rationale)
	return nil
}

func warn(_ *gate.Tx, d *Decision) {
	d.Warnings = nil
	if d.DecidedAt != nil && d.Rationale == nil {
		d.Warnings = []string{"It was decided without a rationale, so the record does not say why."}
	}
}

// Create makes a draft.
func (s *Service) Create(ctx context.Context, in NewDecision) (*Decision, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Decision, error) {
		return s.Kind.Create(tx, func(d *Decision) error {
			place, err := s.places.Check(tx, nil, &in.ProjectID, nil)
			if err != nil {
				return err
			}
			d.WorkspaceID = place.Workspace
			d.ProjectID = place.Project
			d.CreatedBy = tx.Actor.ID
			d.Title = in.Title
			d.Question = in.Question
			d.Context = in.Context
			d.Options = in.Options
			d.Rationale = in.Rationale
			d.RelatedDecisionIDs = in.RelatedDecisionIDs
			d.RelatedHypothesisIDs = in.RelatedHypothesisIDs
			d.RelatedEvidenceIDs = in.RelatedEvidenceIDs
			d.Tags, d.ExtraData = in.Tags, in.ExtraData
			return s.settle(tx, d, nil)
		})
	})
}

// Update changes a decision that is still open.
func (s *Service) Update(ctx context.Context, id uuid.UUID, in DecisionUpdate) (*Decision, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Decision, error) {
		return s.Kind.Update(tx, id, func(d *Decision) error {
			if d.State.frozen() {
				return fault.NotEditable.New("The decision is %s, so it cannot be changed. Make a new one that links to it.",
					d.State)
			}
			linked := d.RelatedDecisionIDs
			in.Title.Apply(&d.Title)
			in.Question.Apply(&d.Question)
			in.Context.Apply(&d.Context)
			earlier := d.Options
			in.Options.Apply(&d.Options)
			d.retire(earlier)
			in.Rationale.Apply(&d.Rationale)
			in.RelatedDecisionIDs.Apply(&d.RelatedDecisionIDs)
			in.RelatedHypothesisIDs.Apply(&d.RelatedHypothesisIDs)
			in.RelatedEvidenceIDs.Apply(&d.RelatedEvidenceIDs)
			in.Tags.Apply(&d.Tags)
			in.ExtraData.Apply(&d.ExtraData)
			return s.settle(tx, d, linked)
		})
	})
}

// settle tidies what was sent, and checks it. linked are the decisions that it linked to before.
func (s *Service) settle(tx *gate.Tx, d *Decision, linked []uuid.UUID) error {
	d.Question = unlessBlank(d.Question)
	d.Context = unlessBlank(d.Context)
	d.Rationale = unlessBlank(d.Rationale)
	d.Tags = text.Distinct(d.Tags)
	d.RelatedHypothesisIDs = text.Distinct(d.RelatedHypothesisIDs)
	d.RelatedEvidenceIDs = text.Distinct(d.RelatedEvidenceIDs)

	var mistakes fault.Fields
	for i, option := range d.Options {
		if d.option(option.ID) != &d.Options[i] {
			mistakes.Add(fmt.Sprintf("options[%d].id", i), "repeats %q", option.ID)
		}
		if slices.Contains(d.RetiredOptionIDs, option.ID) {
			mistakes.Add(fmt.Sprintf("options[%d].id", i),
				"was the id of an option that has been removed, and someone may still be choosing that one; give it another")
		}
	}
	if i := slices.Index(d.RelatedDecisionIDs, d.ID); i >= 0 {
		mistakes.Add(fmt.Sprintf("related_decision_ids[%d]", i), "is the decision itself")
	}
	if d.State == Active && d.Question == nil {
		mistakes.Add("question", "cannot be cleared while the decision is active")
	}
	if d.State == Active && len(d.Options) < fewestOptions {
		mistakes.Add("options", "must stay at least %d while the decision is active", fewestOptions)
	}
	if err := mistakes.Err(); err != nil {
		return err
	}
	return refs.CheckAdded(tx, s.Kind, "related_decision_ids", linked, d.RelatedDecisionIDs)
}

func unlessBlank(s *string) *string {
	if strings.TrimSpace(text.Of(s)) == "" {
		return nil
	}
	return s
}

// List pages through the decisions that the caller sees.
func (s *Service) List(ctx context.Context, f DecisionFilter) (page.Page[*Decision], error) {
	return s.Kind.List(ctx, f.Request, f.apply)
}

// Delete removes a draft, and the links to it from decisions that are still open.
func (s *Service) Delete(ctx context.Context, id uuid.UUID) (*Decision, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Decision, error) {
		return s.Kind.Delete(tx, id, func(d *Decision) error {
			if d.State != Draft {
				return fault.NotEditable.New("The decision is %s, and only a draft can be deleted. Others are archived.", d.State)
			}
			return tx.Cascade(func() error { return s.unlink(tx, id) })
		})
	})
}

func (s *Service) unlink(tx *gate.Tx, id uuid.UUID) error {
	linking, err := s.lockLinking(tx, id)
	if err != nil {
		return err
	}
	return s.Kind.UpdateCascading(tx, linking, func(d *Decision) error {
		d.RelatedDecisionIDs = slices.DeleteFunc(slices.Clone(d.RelatedDecisionIDs), func(other uuid.UUID) bool {
			return other == id
		})
		return nil
	})
}
