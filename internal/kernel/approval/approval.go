// Package approval is what a domain needs in order to have people approve something. The approvals domain
// implements it, and policies and workflows use it.
package approval

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
)

// CustomCheck starts the name of an outside verification that a key attests.
const CustomCheck = "custom:"

// Requirements say when an approval is met.
type Requirements struct {
	MinimumApprovals  jsonx.Count   `json:"minimum_approvals" required:"false" minimum:"0" maximum:"100"`
	RequiredApprovers []uuid.UUID   `json:"required_approvers" required:"false" maxItems:"100" doc:"Members' user ids. Each must approve."`
	RequiredRoles     []access.Role `json:"required_roles" required:"false" maxItems:"4" doc:"For each, one approver must hold it or a higher one."`
	TimeoutSeconds    *int          `json:"timeout_seconds" required:"false" minimum:"1" maximum:"31536000" doc:"How long it may take to be approved and used."`
	External          []text.Key    `json:"external" required:"false" maxItems:"20" doc:"Each is needed once: totp or webauthn from an approver, custom:<name> from a key."`
	// These are left out when they are empty, so that the fingerprints of approvals from before they existed still match.
	RequiredGroups []GroupQuorum `json:"required_groups,omitempty" maxItems:"20" doc:"For each, that many approvers who were in the group when it was asked for, and still are."`
	OwnerMayVote   bool          `json:"owner_may_vote,omitzero" doc:"The owner of a requesting agent, and the maker of its key, may vote."`
	ChatVotes      bool          `json:"chat_votes,omitzero" doc:"A vote may come from a button in a chat."`
}

// GroupQuorum asks for some approvers from one group.
type GroupQuorum struct {
	Group text.Slug `json:"group"`
	Count int       `json:"count" minimum:"1" maximum:"100"`
}

// holdGroup reports whether a group has a slug, and keeps it from losing that until the transaction ends.
type holdGroup = func(tx *gate.Tx, group text.Slug) (bool, error)

// Check refuses requirements that could never be met. field is where the body has them.
func (r Requirements) Check(tx *gate.Tx, field string, members refs.Locator, hold holdGroup) error {
	for i, check := range r.External {
		name, custom := strings.CutPrefix(string(check), CustomCheck)
		if name == "" || (!custom && name != string(access.TOTP) && name != string(access.WebAuthn)) {
			return fault.Invalid(fmt.Sprintf("%s.external[%d]", field, i), "must be totp, webauthn or custom:<name>")
		}
	}
	if err := refs.CheckAdded(tx, members, field+".required_approvers", nil, r.RequiredApprovers); err != nil {
		return err
	}
	return r.CheckGroups(tx, field, hold)
}

// CheckGroups is the part of Check that is about groups.
func (r Requirements) CheckGroups(tx *gate.Tx, field string, hold holdGroup) error {
	for i, quorum := range r.RequiredGroups {
		place := fmt.Sprintf("%s.required_groups[%d].group", field, i)
		if r.QuorumOf(quorum.Group) < i {
			return fault.Invalid(place, "repeats a group")
		}
		exists, err := hold(tx, quorum.Group)
		if err != nil {
			return fmt.Errorf("look up the group %s: %w", quorum.Group, err)
		}
		if !exists {
			return fault.Invalid(place, "names no group")
		}
	}
	return nil
}

// QuorumOf returns the place of a group in RequiredGroups, or -1.
func (r Requirements) QuorumOf(group text.Slug) int {
	return slices.IndexFunc(r.RequiredGroups, func(q GroupQuorum) bool { return q.Group == group })
}

// None reports whether the requirements ask for nothing.
func (r Requirements) None() bool {
	return int(r.MinimumApprovals)+len(r.RequiredApprovers)+len(r.RequiredRoles)+len(r.External)+len(r.RequiredGroups) == 0
}

// And returns the requirements that meet both.
func (r Requirements) And(other Requirements) Requirements {
	if r.TimeoutSeconds == nil || (other.TimeoutSeconds != nil && *other.TimeoutSeconds < *r.TimeoutSeconds) {
		r.TimeoutSeconds = other.TimeoutSeconds
	}
	r.OwnerMayVote = r.OwnerMayVote && other.OwnerMayVote
	r.ChatVotes = r.ChatVotes && other.ChatVotes
	r.MinimumApprovals = max(r.MinimumApprovals, other.MinimumApprovals)
	r.RequiredApprovers = union(r.RequiredApprovers, other.RequiredApprovers, func(a, b uuid.UUID) int {
		return slices.Compare(a[:], b[:])
	})
	r.RequiredRoles = union(r.RequiredRoles, other.RequiredRoles, cmp.Compare)
	r.External = union(r.External, other.External, cmp.Compare)
	// The larger count of a group sorts first, and is the one that stays.
	quorums := union(r.RequiredGroups, other.RequiredGroups, func(a, b GroupQuorum) int {
		return cmp.Or(cmp.Compare(a.Group, b.Group), cmp.Compare(b.Count, a.Count))
	})
	r.RequiredGroups = slices.CompactFunc(quorums, func(a, b GroupQuorum) bool { return a.Group == b.Group })
	return r
}

func union[T comparable](a, b []T, compare func(T, T) int) []T {
	return slices.Compact(slices.SortedFunc(slices.Values(slices.Concat(a, b)), compare))
}

// Ground is a rule of a policy that decided something.
type Ground struct {
	PolicyID   uuid.UUID `json:"policy_id"`
	PolicyName string    `json:"policy_name"`
	Rule       string    `json:"rule"`
}

// Request asks people to approve what the transaction's caller wants to do.
type Request struct {
	Requirements Requirements
	// Entry describes the action as its audit entry would: event name, target, place, states, rationale and changes.
	Entry *trail.Entry
	// Target is the resource as it is now, and nil for one that is yet to be created.
	Target gate.Record
	Input  jsonx.Object
	// Grounds are the rules that ask for it, if any do.
	Grounds []Ground
	// Warnings are what the approvers should know.
	Warnings fault.Warnings
}

// Verdict is the current outcome of an approval.
type Verdict struct {
	// Pending says that it may still be met, and Approved that it is, and can be used.
	// If neither holds, State tells how it ended.
	Pending, Approved bool
	State             string
	// TargetChanged says that it ended only because its target changed, so that asking again makes sense.
	TargetChanged bool
	Approvers     int
}
