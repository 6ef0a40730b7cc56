package approvals

import (
	"errors"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/platform/wakeup"
)

var store = gate.Store[uuid.UUID, Approval]{
	Select: `
		SELECT id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		       requester_type, requester_id, excluded_ids, action, target_type, target_id, target_name, target_version,
		       workspace_id, project_id, from_state, to_state, rationale, input, changes,
		       requirements, grounds, votes, attestations, expires_at, fingerprint, circle_id, warnings, end_reason,
		       requested_for, target
		FROM approvals`,
	Visibility: gate.Visibility{Workspace: "workspace_id", ACL: "circle_id", Hide: hide},
	Insert:     insert,
	Update:     update,
}

// hide keeps an approval from those who could not see its action's entry. A project that is
// yet to be created has no team, but its requester must be able to follow the approval.
func hide(tx *gate.Tx, query *postgres.Select) {
	tx.RestrictToKinds(query, "target_type")
	if projects := tx.Caller.Projects; projects != nil {
		query.Where(
			"project_id IS NULL OR project_id = ANY (?) OR (target_type = 'project' AND target_id IS NULL AND requester_id = ?)",
			projects, tx.Caller.ID)
	}
}

const isOpen = `state IN ('pending', 'approved')`

func insert(tx *postgres.Tx, a *Approval) {
	tx.Queue(`
		INSERT INTO approvals (organization_id, id, version, created_at, updated_at, state, state_changed_at,
		                       state_changed_by, requester_type, requester_id, excluded_ids, action, target_type,
		                       target_id, target_name, target_version, workspace_id, project_id, from_state, to_state,
		                       rationale, input, changes, requirements, grounds, votes, voter_ids, attestations,
		                       expires_at, fingerprint, search, circle_id, warnings, requested_for, target, asks_nobody)
		VALUES ($1, $2, 1, $3, $3, $4, $3, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $18, $19,
		        coalesce($20::json, '{}'), $21, $22, '[]', '{}', '[]', $23, $24, $25, $26, $27, $28, $29, $30)`,
		tx.Organization(), a.ID, a.CreatedAt, a.State, a.StateChangedBy, a.RequesterType, a.RequesterID,
		postgres.Array(a.ExcludedIDs), a.Action, a.TargetType, a.TargetID, a.TargetName, a.TargetVersion, a.WorkspaceID,
		a.ProjectID, a.FromState, a.ToState, a.Rationale, a.Input, a.Changes, a.Requirements, postgres.Array(a.Grounds),
		a.ExpiresAt, a.Fingerprint, text.Searchable(a.Action, text.Of(a.TargetName)), a.CircleID,
		postgres.Array(a.Warnings), postgres.Array(a.RequestedFor), a.snapshot, a.Requirements.None())
}

func update(tx *postgres.Tx, a *Approval) {
	voters := make([]uuid.UUID, len(a.Votes))
	for i, vote := range a.Votes {
		voters[i] = vote.UserID
	}
	tx.QueueOne(`
		UPDATE approvals
		SET version = $3, updated_at = $4, state = $5, state_changed_at = $6, state_changed_by = $7,
		    votes = $8, voter_ids = $9, attestations = $10, end_reason = $11
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), a.ID, a.Version, a.UpdatedAt, a.State, a.StateChangedAt, a.StateChangedBy,
		postgres.Array(a.Votes), voters, postgres.Array(a.Attestations), a.EndReason)
}

func (f ApprovalFilter) apply(tx *gate.Tx, query *postgres.Select) {
	query.Search(f.Q)
	postgres.Equal(query, "state", f.State)
	postgres.Equal(query, "requester_id", f.RequesterID)
	postgres.Equal(query, "action", f.Action)
	postgres.Equal(query, "project_id", f.ProjectID)
	if f.TargetID != nil {
		query.Where("target_id = ?", f.TargetID.String())
	} else {
		// These exist only so that every submitted policy has an approval_id.
		query.Where("NOT asks_nobody")
	}
	if f.AwaitingMe {
		query.Where("state = 'pending' AND ? <> ALL (excluded_ids || voter_ids)", tx.Caller.ID)
		query.Where("NOT requested_for @> jsonb_build_array(jsonb_build_object('user_id', ?::uuid))", tx.Caller.ID)
	}
}

// lockOpen finds the approval that a repeat of a call can use or wait for, or nil. Repeats take turns from here on.
func (s *Service) lockOpen(tx *gate.Tx, fingerprint []byte) (*Approval, error) {
	tx.SQL.Lock("approval", string(fingerprint))
	found, err := s.kind.LockAll(tx, s.kind.Select(tx).Where("fingerprint = ? AND "+isOpen, fingerprint))
	if len(found) == 0 {
		return nil, err
	}
	return found[0], err
}

// lockVotedOn locks the open approvals that have a user's vote or, with nil, any vote that counts for a group.
func (s *Service) lockVotedOn(tx *gate.Tx, user *uuid.UUID) ([]*Approval, error) {
	query := s.kind.Select(tx).Where(isOpen)
	if user != nil {
		query.Where("? = ANY (voter_ids)", *user)
	} else {
		query.Where("voter_ids <> '{}' AND requirements -> 'required_groups' IS NOT NULL")
	}
	return s.kind.LockAll(tx, query)
}

func overdueIDs(tx *gate.Tx, limit int) ([]uuid.UUID, error) {
	return postgres.Values[uuid.UUID](tx.SQL, `
		SELECT id FROM approvals WHERE organization_id = $1 AND expires_at <= $2 AND `+isOpen+` ORDER BY expires_at LIMIT $3`,
		tx.Organization(), tx.Now(), limit)
}

// previousApproval is the last approval of the same call that has ended.
type previousApproval struct {
	ID    uuid.UUID `json:"id"`
	State State     `json:"state"`
}

// findPrevious counts a timeout that is not on record yet. It returns nil if there is none.
func findPrevious(tx *gate.Tx, fingerprint []byte) (*previousApproval, error) {
	previous, err := postgres.One[previousApproval](tx.SQL, `
		SELECT id, CASE WHEN `+isOpen+` THEN 'expired' ELSE state END AS state
		FROM approvals
		WHERE organization_id = $1 AND fingerprint = $2 AND (NOT `+isOpen+` OR expires_at <= $3)
		ORDER BY id DESC
		LIMIT 1`,
		tx.Organization(), fingerprint, tx.Now())
	if errors.Is(err, postgres.ErrNoRows) {
		return nil, nil
	}
	return previous, err
}

// findDecided lists those of some approvals that are no longer pending.
func findDecided(tx *gate.Tx, among []uuid.UUID) ([]uuid.UUID, error) {
	return postgres.Values[uuid.UUID](tx.SQL,
		`SELECT id FROM approvals WHERE organization_id = $1 AND id = ANY ($2) AND state <> 'pending'`,
		tx.Organization(), among)
}

// outdated has the open approvals whose targets have changed, until they are cancelled.
const outdated wakeup.Kind = "outdated_approval"

// markOutdated takes an organization, a target and its new version. Approvals without a fingerprint are left to the
// domain that asked for them. OFFSET 0 keeps the plan to one probe of the index for each target.
var markOutdated = outdated.Bulk(3, `
	SELECT open.* FROM (VALUES ...) given (organization_id, target_id, version), LATERAL (
		SELECT organization_id, id FROM approvals
		WHERE organization_id = given.organization_id::uuid AND target_id = given.target_id
		  AND target_version < given.version::bigint AND fingerprint IS NOT NULL AND `+isOpen+`
		OFFSET 0) open`)
