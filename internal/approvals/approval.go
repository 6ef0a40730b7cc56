// Package approvals holds people's consent to one action. An approval is bound to one
// requester, target, version and input, and lets that action pass once.
package approvals

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/approval"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// The permissions.
var (
	Read  = access.Reading("approvals", "approvals, with what they would change")
	Write = access.Permission{
		Name: "approvals:write", Description: "Vote on approvals, and cancel one's own.", Role: access.Member,
	}
	Attest = access.Permission{
		Name: "approvals:attest", Description: "As an API key, record an outside check of an approval.", Role: access.Admin,
	}
)

// Approval is seen by those who see where its action takes place, and can read that kind of thing.
// Its entries have more readers than that, so they leave out what the action says.
type Approval struct {
	gate.Meta
	gate.Lifecycle[State]
	RequesterType access.ActorType  `json:"requester_type"`
	RequesterID   uuid.UUID         `json:"requester_id"`
	ExcludedIDs   []uuid.UUID       `json:"excluded_ids" doc:"Who has no say: the requester, and the makers and owners behind it."`
	RequestedFor  []RequestedPerson `json:"requested_for" doc:"Those whom X-Requested-For named. They can reject it, but not approve it."`
	Action        string            `json:"action" doc:"The event name of what is asked for."`
	TargetType    *string           `json:"target_type"`
	TargetID      *string           `json:"target_id" doc:"Null for what is yet to be created."`
	TargetName    *string           `json:"target_name" audit:"-"`
	TargetVersion *int64            `json:"target_version"`
	Target        *jsonx.Object     `json:"target" audit:"-" doc:"The resource as it was when this was asked for. Null if it is yet to be created, or you may not read it."`
	WorkspaceID   *uuid.UUID        `json:"workspace_id"`
	ProjectID     *uuid.UUID        `json:"project_id"`
	FromState     *string           `json:"from_state"`
	ToState       *string           `json:"to_state"`
	Rationale     *string           `json:"rationale" audit:"-"`
	Input         jsonx.Object      `json:"input" audit:"-"`
	Changes       trail.Changes     `json:"changes" audit:"-" doc:"What would change, by field."`

	Requirements approval.Requirements `json:"requirements"`
	Grounds      []approval.Ground     `json:"grounds" doc:"The rules that ask for it."`
	Warnings     fault.Warnings        `json:"warnings" audit:"-" doc:"What looked like a mistake in it when it was asked for, and what nobody can give it."`
	Votes        []Vote                `json:"votes"`
	Attestations []Attestation         `json:"attestations"`
	Missing      []string              `json:"missing" db:"-" audit:"-" doc:"What a pending one still needs: approvals:<number>, approver:<user id>, role:<role>, group:<slug>:<number>, totp, webauthn or custom:<name>."`
	ExpiresAt    *time.Time            `json:"expires_at"`
	EndReason    *string               `json:"end_reason" doc:"Why the server cancelled it: target_changed, or voter_left if it was approved and lost a vote that it needs."`
	Fingerprint  []byte                `json:"-"`
	CircleID     *uuid.UUID            `json:"-"`

	// snapshot is the Target of a new one, which Derive may hide from the requester before it is stored.
	snapshot *jsonx.Object
	// ripe says that the move under way follows from a vote, the clock or the repeated call.
	ripe bool
	// ending is the EndReason that the move under way gives it.
	ending *string
}

// RequestedPerson is someone on whose behalf an approval is asked for.
type RequestedPerson struct {
	Email  text.Email `json:"email"`
	UserID *uuid.UUID `json:"user_id" doc:"Null unless a member has the address."`
}

// Vote is one person's say.
type Vote struct {
	UserID     uuid.UUID       `json:"user_id"`
	Decision   Decision        `json:"decision"`
	Comment    *string         `json:"comment"`
	Role       access.Role     `json:"role" doc:"The voter's role at the time."`
	VerifiedBy []access.Method `json:"verified_by"`
	VotedAt    time.Time       `json:"voted_at"`
	Groups     []text.Slug     `json:"groups,omitempty" doc:"The required groups that it counts for."`
	VoterLeft  bool            `json:"voter_left,omitzero" doc:"The voter has left the organization, so it no longer counts."`
}

// Attestation is an outside system's word that it has checked the action.
type Attestation struct {
	Name       text.Key     `json:"name"`
	Evidence   jsonx.Object `json:"evidence"`
	AttestedBy uuid.UUID    `json:"attested_by"`
	AttestedAt time.Time    `json:"attested_at"`
}

// Label implements gate.Record.
func (a *Approval) Label() string { return a.Action }

// Place implements gate.Record.
func (a *Approval) Place() access.Place {
	return access.Place{Workspace: ids.Of(a.WorkspaceID), Project: ids.Of(a.ProjectID), ACL: ids.Of(a.CircleID)}
}

// Volatile implements rest.Volatile. A pending one's warnings follow who could vote.
func (a *Approval) Volatile() bool { return a.State == Pending }

func (a *Approval) overdue(now time.Time) bool {
	return a.State.open() && a.ExpiresAt != nil && !now.Before(*a.ExpiresAt)
}

// stateAt counts a timeout that is not on record yet.
func (a *Approval) stateAt(now time.Time) State {
	if a.overdue(now) {
		return Expired
	}
	return a.State
}

func (a *Approval) voteOf(user uuid.UUID) int {
	return slices.IndexFunc(a.Votes, func(v Vote) bool { return v.UserID == user })
}

func (a *Approval) isRequestedFor(user uuid.UUID) bool {
	return slices.ContainsFunc(a.RequestedFor, func(p RequestedPerson) bool { return ids.Of(p.UserID) == user })
}

// ownersVote reports whether those who are behind the requester have a say.
func (a *Approval) ownersVote() bool {
	return a.Requirements.OwnerMayVote && a.RequesterType == access.ActorAgent
}

func (a *Approval) approvers() []Vote {
	return slices.DeleteFunc(slices.Clone(a.Votes), func(v Vote) bool { return v.Decision != Approve || v.VoterLeft })
}

func (a *Approval) attested(name text.Key) bool {
	return slices.ContainsFunc(a.Attestations, func(given Attestation) bool { return given.Name == name })
}

// lacks lists the requirements that are not met.
func (a *Approval) lacks() (missing []string) {
	r, approvers := a.Requirements, a.approvers()
	need := func(what string, has func(Vote) bool) {
		if !slices.ContainsFunc(approvers, has) {
			missing = append(missing, what)
		}
	}
	if more := int(r.MinimumApprovals) - len(approvers); more > 0 {
		missing = append(missing, fmt.Sprintf("approvals:%d", more))
	}
	for _, user := range r.RequiredApprovers {
		need("approver:"+user.String(), func(v Vote) bool { return v.UserID == user })
	}
	for _, role := range r.RequiredRoles {
		need("role:"+string(role), func(v Vote) bool { return v.Role.AtLeast(role) })
	}
	for _, quorum := range r.RequiredGroups {
		if more := quorum.Count - countFrom(quorum.Group, approvers); more > 0 {
			missing = append(missing, fmt.Sprintf("group:%s:%d", quorum.Group, more))
		}
	}
	for _, check := range r.External {
		if name, custom := strings.CutPrefix(string(check), approval.CustomCheck); !custom {
			need(name, func(v Vote) bool { return slices.Contains(v.VerifiedBy, access.Method(name)) })
		} else if !a.attested(text.Key(name)) {
			missing = append(missing, string(check))
		}
	}
	return missing
}

// NewVote casts one, with a second factor if the approval needs it.
type NewVote struct {
	Decision Decision `json:"decision"`
	Comment  *string  `json:"comment,omitempty" maxLength:"2000"`
	access.Proof
}

// NewAttestation records one.
type NewAttestation struct {
	Name     text.Key     `json:"name" doc:"The check that the approval names as custom:<name>."`
	Evidence jsonx.Object `json:"evidence" doc:"What shows that the check was made. It is kept."`
}

// ApprovalFilter narrows the list of approvals.
type ApprovalFilter struct {
	page.Request
	page.Search
	State       *State     `query:"state"`
	RequesterID *uuid.UUID `query:"requester_id"`
	Action      *string    `query:"action" maxLength:"300"`
	TargetID    *uuid.UUID `query:"target_id"`
	ProjectID   *uuid.UUID `query:"project_id"`
	AwaitingMe  bool       `query:"awaiting_me" doc:"Only the pending ones that you can still approve."`
}

// Waiting is the parameters of reading one approval.
type Waiting struct {
	ID   uuid.UUID `path:"id"`
	Wait int       `query:"wait" minimum:"0" maximum:"55" doc:"While it is pending, wait up to this many seconds for that to change."`
}
