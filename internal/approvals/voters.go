package approvals

import (
	"slices"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/text"
)

// Groups knows who is in which group.
type Groups interface {
	// Of lists the slugs of the groups that a user is in, and has been in since a time.
	Of(tx *gate.Tx, user uuid.UUID, since *time.Time) ([]text.Slug, error)
	MembersOf(tx *gate.Tx, group text.Slug, most int) ([]uuid.UUID, error)
}

// voterLeft is the end reason of an approved approval that has lost a vote which it needs.
const voterLeft = "voter_left"

// A vote holds the voters' lock shared, and a departure holds it alone. So a departure either finds the vote, or the
// vote sees the departure. Both take it before any approval's row.
const votersLock = "voters"

// groupsCounted lists the required groups that a user's vote counts for.
func (s *Service) groupsCounted(tx *gate.Tx, a *Approval, user uuid.UUID) ([]text.Slug, error) {
	if len(a.Requirements.RequiredGroups) == 0 {
		return nil, nil
	}
	groups, err := s.Groups.Of(tx, user, &a.CreatedAt)
	return slices.DeleteFunc(groups, func(group text.Slug) bool { return a.Requirements.QuorumOf(group) < 0 }), err
}

func countFrom(group text.Slug, votes []Vote) (count int) {
	for _, vote := range votes {
		if slices.Contains(vote.Groups, group) {
			count++
		}
	}
	return count
}

// LeftOrganization takes a user's votes on open approvals out of the count. Call it inside gate.Tx.Cascade.
func (s *Service) LeftOrganization(tx *gate.Tx, user uuid.UUID) error {
	return s.reviseVotes(tx, &user, func(v *Vote) { v.VoterLeft = true })
}

// LeftGroup stops a user's votes on open approvals from counting for a group. A nil user stands for all its members.
// Call it inside gate.Tx.Cascade.
func (s *Service) LeftGroup(tx *gate.Tx, group text.Slug, user *uuid.UUID) error {
	return s.reviseVotes(tx, user, func(v *Vote) {
		v.Groups = slices.DeleteFunc(slices.Clone(v.Groups), func(counted text.Slug) bool { return counted == group })
	})
}

func (s *Service) reviseVotes(tx *gate.Tx, user *uuid.UUID, revise func(*Vote)) error {
	tx.SQL.Lock(votersLock, tx.Organization().String())
	open, err := s.lockVotedOn(tx, user)
	if err != nil {
		return err
	}
	for _, a := range open {
		a, err := s.kind.UpdateLocked(tx, a, func(a *Approval) error {
			a.Votes = slices.Clone(a.Votes)
			for i := range a.Votes {
				if user == nil || a.Votes[i].UserID == *user {
					revise(&a.Votes[i])
				}
			}
			return nil
		})
		if err == nil && a.stateAt(tx.Now()) == Approved && len(a.lacks()) > 0 {
			a.ending = new(voterLeft)
			_, err = s.move(tx, a, Cancelled)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func countsTheSame(a, b Vote) bool {
	return a.VoterLeft == b.VoterLeft && slices.Equal(a.Groups, b.Groups)
}
