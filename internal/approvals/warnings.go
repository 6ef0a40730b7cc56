package approvals

import (
	"cmp"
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
	best := *a
	best.Votes = slices.Clone(a.Votes)
	all, err := s.imagineVotes(tx, &best)
	if err != nil {
		return fmt.Errorf("find out who could approve: %w", err)
	}
	if all {
		a.warnOfShortfall(best.approvers())
	}
	return nil
}

// imagineVotes adds the votes of those who could help to meet the requirements. all is false if there were too many
// members to consider.
func (s *Service) imagineVotes(tx *gate.Tx, a *Approval) (all bool, err error) {
	r := a.Requirements
	for _, user := range r.RequiredApprovers {
		if _, err := s.imagineVote(tx, a, user); err != nil {
			return false, err
		}
	}
	for _, quorum := range r.RequiredGroups {
		members, err := s.Groups.MembersOf(tx, quorum.Group, mostCandidates)
		if err != nil {
			return false, err
		}
		all, err := s.imagineUntil(tx, a, members, func(access.Role) bool {
			return countFrom(quorum.Group, a.approvers()) >= quorum.Count
		})
		if !all {
			return false, err
		}
	}
	members, err := s.UsersByRole(tx.SQL, mostCandidates)
	if err != nil {
		return false, err
	}
	// The highest roles come first, so nobody after a member has a role which that one lacks.
	return s.imagineUntil(tx, a, members, func(last access.Role) bool {
		within := func(role access.Role) bool { return last.AtLeast(role) && !hasRole(a.approvers(), role) }
		return len(a.approvers()) >= int(r.MinimumApprovals) && !slices.ContainsFunc(r.RequiredRoles, within)
	})
}

// imagineUntil adds members' votes until no more would help. enough gets the role of the last member who was looked up.
func (s *Service) imagineUntil(
	tx *gate.Tx, a *Approval, members []uuid.UUID, enough func(last access.Role) bool,
) (all bool, _ error) {
	last := access.Owner
	for _, user := range members {
		if enough(last) {
			return true, nil
		}
		role, err := s.imagineVote(tx, a, user)
		if err != nil {
			return false, err
		}
		last = cmp.Or(role, last)
	}
	return len(members) < mostCandidates, nil
}

func hasRole(votes []Vote, role access.Role) bool {
	return slices.ContainsFunc(votes, func(v Vote) bool { return v.Role.AtLeast(role) })
}

// imagineVote adds the vote of a user, if they could approve. It returns their role, if it has looked that up.
func (s *Service) imagineVote(tx *gate.Tx, a *Approval, user uuid.UUID) (access.Role, error) {
	if a.voteOf(user) >= 0 || slices.Contains(a.ExcludedIDs, user) || a.isRequestedFor(user) {
		return "", nil
	}
	voter, err := s.Subjects.Find(tx.SQL, access.Actor{Type: access.ActorUser, ID: user})
	if voter == nil {
		return "", err
	}
	if !voter.Active || voter.Since.After(a.CreatedAt) || !voter.Can(Write) || !voter.Sees(a.Place()) {
		return voter.Role, err
	}
	if read := s.kindOf(a.TargetType).ReadPermission; read.Role.AtLeast(access.Admin) && !voter.Can(read) {
		return voter.Role, nil
	}
	groups, err := s.groupsCounted(tx, a, user)
	a.Votes = append(a.Votes, Vote{UserID: user, Decision: Approve, Role: voter.Role, Groups: groups})
	return voter.Role, err
}

func (a *Approval) warnOfShortfall(possible []Vote) {
	advice := "Those who ask, cannot see it or joined later do not count. " +
		"Withdraw it, and ask again once that is mended."
	if a.RequesterType == access.ActorAgent && !a.ownersVote() {
		advice += " An agent's owner counts only if the rule has owner_may_vote."
	}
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
		if !hasRole(possible, role) {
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
