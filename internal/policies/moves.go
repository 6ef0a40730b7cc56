package policies

import (
	"cmp"
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/approval"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

// Transition moves a policy. One that becomes active supersedes those that have its key, in the same transaction.
func (s *Service) Transition(ctx context.Context, id uuid.UUID, t gate.Transition) (*Policy, error) {
	kind := s.Kind.ForCaller(ctx)
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Policy, error) {
		// One move at a time, so that two policies with one key cannot both become active.
		tx.SQL.Lock("policy moves", tx.Organization().String())
		p, err := kind.Move(tx, id, t)
		if err != nil || p.State != Active || p.Key == nil || t.DryRun {
			return p, err
		}
		replaced, err := kind.LockAll(tx, s.selectReplaced(tx, p))
		if err != nil {
			return nil, err
		}
		// Each passes the gate, so that a key is no way around a rule about superseding.
		supersede := gate.Transition{
			To: text.Key(Superseded), Input: jsonx.ObjectOf(map[string]uuid.UUID{needsReplacement: p.ID}),
		}
		for _, old := range replaced {
			if _, err := kind.MoveLocked(tx, old, supersede); err != nil {
				return nil, err
			}
		}
		return p, nil
	})
}

func (s *Service) floor(tx *gate.Tx) (int, error) {
	if tx.Organization() == postgres.Platform {
		return 0, nil
	}
	return s.Floor(tx.SQL)
}

func (s *Service) meets(p *Policy, tx *gate.Tx, input jsonx.Object, requirement string) (bool, error) {
	if requirement == needsReplacement {
		id := replacementIn(input)
		replacement, err := s.Kind.Lock(tx, id)
		if fault.NotFound.Matches(err) {
			return false, nil
		}
		return err == nil && id != p.ID && replacement.State == Active, err
	}
	floor, err := s.floor(tx)
	if err != nil {
		return false, err
	}
	// The groups are locked before the approval, as they are when one of them loses a member.
	if err := s.holdGroups(tx, p); err != nil {
		return false, err
	}
	verdict, err := s.Approvals.Verdict(tx, *p.ApprovalID)
	return verdict.Approved && verdict.Approvers >= floor, err
}

func replacementIn(input jsonx.Object) uuid.UUID { return idIn(input.Text(needsReplacement)) }

func (s *Service) onMove(tx *gate.Tx, p *Policy, move gate.AllowedMove) error {
	switch move.Name {
	case "submit":
		return s.askApproval(tx, p, move)
	case "approve":
		return s.Approvals.Use(tx, *p.ApprovalID)
	case "reactivate": // For approve, meets has done this already.
		return s.holdGroups(tx, p)
	case "reject":
		id := *p.ApprovalID
		p.ApprovalID = nil
		return s.Approvals.Withdraw(tx, id)
	case "supersede":
		return s.handOver(tx, p, replacementIn(move.Input))
	}
	return nil
}

// handOver gives a superseded policy's totals to its replacement, and its key too if that has none.
func (s *Service) handOver(tx *gate.Tx, p *Policy, to uuid.UUID) error {
	replacement, err := s.Kind.Lock(tx, to)
	if err != nil {
		return err
	}
	p.SupersededBy = &replacement.ID
	carrySpends(tx.SQL, p, replacement)
	return s.Kind.UpdateCascading(tx, []*Policy{replacement}, func(replacement *Policy) error {
		replacement.Key = cmp.Or(replacement.Key, p.Key)
		return nil
	})
}

func (s *Service) askApproval(tx *gate.Tx, p *Policy, move gate.AllowedMove) error {
	floor, err := s.floor(tx)
	if err != nil {
		return err
	}
	e := s.Kind.Entry(p, trail.TransitionSuccess, "policy.approve")
	e.FromState = new(string(PendingApproval))
	e.ToState = new(string(Active))
	e.Rationale = move.Entry.Rationale
	e.EntityVersion, e.Changes = new(p.Version+1), trail.Diff(nil, p)
	delete(e.Changes, "state")
	requirements := p.Approval.And(approval.Requirements{MinimumApprovals: jsonx.Count(floor)})
	submitted := *p
	submitted.Version++
	id, err := s.Approvals.Ask(tx, approval.Request{
		Requirements: requirements, Entry: e, Target: &submitted, Warnings: p.Warnings,
	})
	p.ApprovalID = &id
	return err
}
