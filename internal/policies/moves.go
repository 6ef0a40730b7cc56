package policies

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/approval"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
)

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
	if p.State == Active {
		if err := s.holdGroups(tx, p); err != nil {
			return err
		}
	}
	switch move.Name {
	case "submit":
		return s.askApproval(tx, p, move)
	case "approve":
		return s.Approvals.Use(tx, *p.ApprovalID)
	case "reject":
		id := *p.ApprovalID
		p.ApprovalID = nil
		return s.Approvals.Withdraw(tx, id)
	case "supersede":
		p.SupersededBy = new(replacementIn(move.Input))
	}
	return nil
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
	id, err := s.Approvals.Ask(tx, approval.Request{
		Requirements: p.Approval.And(approval.Requirements{MinimumApprovals: jsonx.Count(floor)}), Entry: e,
		Warnings: p.Warnings,
	})
	p.ApprovalID = &id
	return err
}
