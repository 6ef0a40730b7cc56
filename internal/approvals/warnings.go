package approvals

import (
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
)

// mostCandidates bounds how many members of the organization, or of a group, are considered as voters.
const mostCandidates = 200

const cannotBeMet = "This cannot be met: "

// warnIfUnmeetable says what a pending approval would still lack if everyone who can approve it did.
func (s *Service) warnIfUnmeetable(tx *gate.Tx, a *Approval) error {
	a.Warnings = slices.DeleteFunc(a.Warnings, func(w string) bool { return strings.Contains(w, ": "+cannotBeMet) })
	if tx.Organization() == postgres.Platform || a.Requirements.None() {
		return nil
	}
	candidates, all, err := s.candidates(tx, a)
	if err != nil {
		return fmt.Errorf("list who could approve: %w", err)
	}
	best := *a
	best.Requirements.External = nil
	best.Votes = slices.Clone(a.Votes)
	for _, user := range candidates {
		if len(best.lacks()) == 0 {
			return nil
		}
		if err := s.imagineVote(tx, &best, user); err != nil {
			return fmt.Errorf("find out whether %s could approve: %w", user, err)
		}
	}
	if all {
		a.warnOfShortfall(best.approvers())
	}
	return nil
}

// candidates lists who might vote, those whom the requirements name first. all is false if it leaves some out.
func (s *Service) candidates(tx *gate.Tx, a *Approval) (users []uuid.UUID, all bool, err error) {
	r := a.Requirements
	users, all = slices.Clone(r.RequiredApprovers), true
	for _, quorum := range r.RequiredGroups {
		members, err := s.Groups.MembersOf(tx, quorum.Group, mostCandidates)
		if err != nil {
			return nil, false, err
		}
		users, all = append(users, members...), all && len(members) < mostCandidates
	}
	if r.MinimumApprovals == 0 && len(r.RequiredRoles) == 0 {
		return users, all, nil
	}
	members, err := s.UsersByRole(tx.SQL, mostCandidates)
	return append(users, members...), all && len(members) < mostCandidates, err
}

// imagineVote adds the vote of a user, if they could approve.
func (s *Service) imagineVote(tx *gate.Tx, a *Approval, user uuid.UUID) error {
	if a.voteOf(user) >= 0 || slices.Contains(a.ExcludedIDs, user) || a.isRequestedFor(user) {
		return nil
	}
	voter, err := s.Subjects.Find(tx.SQL, access.Actor{Type: access.ActorUser, ID: user})
	if voter == nil || !voter.Active || voter.Since.After(a.CreatedAt) || !voter.Can(Write) || !voter.Sees(a.Place()) {
		return err
	}
	if read := s.kindOf(a.TargetType).ReadPermission; read.Role.AtLeast(access.Admin) && !voter.Can(read) {
		return nil
	}
	groups, err := s.groupsCounted(tx, a, user)
	a.Votes = append(a.Votes, Vote{UserID: user, Decision: Approve, Role: voter.Role, Groups: groups})
	return err
}

func (a *Approval) warnOfShortfall(possible []Vote) {
	const advice = "Those who ask, cannot see it or joined later do not count. " +
		"Withdraw it, and ask again once that is mended."
	warn := func(field, format string, args ...any) {
		a.Warnings.Add("requirements."+field, cannotBeMet+format+". "+advice, args...)
	}
	r := a.Requirements
	if len(possible) < int(r.MinimumApprovals) {
		warn("minimum_approvals", "it needs %d to approve, and %d could", r.MinimumApprovals, len(possible))
	}
	for i, user := range r.RequiredApprovers {
		if !slices.ContainsFunc(possible, func(v Vote) bool { return v.UserID == user }) {
			warn(fmt.Sprintf("required_approvers[%d]", i), "it needs someone who cannot approve it")
		}
	}
	for i, role := range r.RequiredRoles {
		if !slices.ContainsFunc(possible, func(v Vote) bool { return v.Role.AtLeast(role) }) {
			warn(fmt.Sprintf("required_roles[%d]", i), "nobody with the role %s could approve", role)
		}
	}
	for i, quorum := range r.RequiredGroups {
		if count := countFrom(quorum.Group, possible); count < quorum.Count {
			warn(fmt.Sprintf("required_groups[%d]", i), "it needs %d from the group %s, and %d could approve", quorum.Count,
				quorum.Group, count)
		}
	}
}
