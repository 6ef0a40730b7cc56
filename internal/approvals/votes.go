package approvals

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/approval"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
)

var (
	alreadyVoted = fault.Code{Name: "already_voted", Status: http.StatusConflict}
	errUnproven  = errors.New("the second factor has not been checked yet")
)

// Vote records the caller's say.
func (s *Service) Vote(ctx context.Context, id uuid.UUID, in NewVote) (*Approval, error) {
	return s.addProven(ctx, id, in.Proof, func(tx *gate.Tx, a *Approval) error {
		voter, err := s.checkVoter(tx, a)
		if err != nil {
			return err
		}
		if a.voteOf(voter.ID) >= 0 {
			return alreadyVoted.New(
				"You have voted on this approval. To add a second factor to your vote, POST it to the approval's /verifications.")
		}
		if in.Decision == Approve && a.isRequestedFor(voter.ID) {
			return fault.Forbidden.New("This is asked for on your behalf, so you can only reject it. Someone else must approve.")
		}
		groups, err := s.groupsCounted(tx, a, voter.ID)
		if err != nil {
			return err
		}
		a.Votes = append(slices.Clone(a.Votes), Vote{
			UserID: voter.ID, Decision: in.Decision, Comment: in.Comment, Role: voter.Role, VerifiedBy: in.Methods(),
			VotedAt: tx.Now(), Groups: groups,
		})
		return nil
	})
}

// Verify adds a second factor to the vote that the caller has cast.
func (s *Service) Verify(ctx context.Context, id uuid.UUID, proof access.Proof) (*Approval, error) {
	return s.addProven(ctx, id, proof, func(tx *gate.Tx, a *Approval) error {
		i := a.voteOf(tx.Caller.ID)
		if i < 0 {
			return fault.StateConflict.New("You have not voted on this approval. Send the second factor with your vote.").
				With("state", a.State)
		}
		if proof.Methods() == nil {
			return fault.Invalid("totp", "or webauthn is required")
		}
		a.Votes = slices.Clone(a.Votes)
		a.Votes[i].VerifiedBy = text.Distinct(slices.Concat(a.Votes[i].VerifiedBy, proof.Methods()))
		return nil
	})
}

// addProven spends a proof only once the edit is known to be allowed, and not for the repeat of an idempotent request.
func (s *Service) addProven(
	ctx context.Context, id uuid.UUID, proof access.Proof, edit func(*gate.Tx, *Approval) error,
) (*Approval, error) {
	if err := s.catchUp(ctx); err != nil {
		return nil, err
	}
	kind := s.kind.ForCaller(ctx)
	if proof.Methods() != nil {
		replayed, err := s.add(ctx, kind, id, func(tx *gate.Tx, a *Approval) error {
			if err := edit(tx, a); err != nil {
				return err
			}
			return errUnproven
		})
		if !errors.Is(err, errUnproven) {
			return replayed, err
		}
		if err := s.Factors.Prove(ctx, purpose(id), proof); err != nil {
			return nil, err
		}
	}
	return s.add(ctx, kind, id, edit)
}

func purpose(id uuid.UUID) string { return "approval " + id.String() }

// add edits a pending approval, and settles it if that was the last word.
func (s *Service) add(
	ctx context.Context, kind *gate.Kind[uuid.UUID, Approval], id uuid.UUID, edit func(*gate.Tx, *Approval) error,
) (*Approval, error) {
	return s.change(ctx, id, func(tx *gate.Tx, a *Approval) (*Approval, error) {
		a, err := kind.UpdateLocked(tx, a, func(a *Approval) error {
			if err := checkPending(tx, a); err != nil {
				return err
			}
			return edit(tx, a)
		})
		if err != nil {
			return nil, err
		}
		return s.settle(tx, a)
	})
}

func (s *Service) settle(tx *gate.Tx, a *Approval) (*Approval, error) {
	switch {
	case slices.ContainsFunc(a.Votes, func(v Vote) bool { return v.Decision == Reject }):
		return s.move(tx, a, Rejected)
	case len(a.lacks()) == 0:
		return s.move(tx, a, Approved)
	}
	return a, nil
}

func checkPending(tx *gate.Tx, a *Approval) error {
	if state := a.stateAt(tx.Now()); state != Pending {
		return fault.StateConflict.New("The approval is %s, so it takes nothing more.", state).With("state", state)
	}
	return nil
}

// voter returns the caller, or nil if that is no human. On the platform, operators vote as its owners.
func (s *Service) voter(tx *gate.Tx) (*access.Subject, error) {
	switch {
	case tx.Caller.Type != access.ActorUser:
		return nil, nil
	case tx.Caller.Operator:
		return &access.Subject{Caller: access.Caller{Actor: tx.Caller.Actor, Rights: access.Rights{Role: access.Owner}}}, nil
	}
	return s.Subjects.Find(tx.SQL, tx.Caller.Actor)
}

func (s *Service) checkVoter(tx *gate.Tx, a *Approval) (*access.Subject, error) {
	voter, err := s.voter(tx)
	switch {
	case err != nil:
		return nil, err
	case voter == nil:
		return nil, fault.Forbidden.New("Only people vote. Sign in as a user, not with an API key.")
	case voter.Since.After(a.CreatedAt):
		return nil, fault.Forbidden.New(
			"You joined the organization after this approval was asked for, so you cannot vote on it.")
	}
	if a.ownersVote() {
		return voter, nil
	}
	return voter, s.checkImpartial(tx, a, voter.ID)
}

// checkImpartial looks at who is behind the requester now too, since an agent can change hands.
func (s *Service) checkImpartial(tx *gate.Tx, a *Approval, parties ...uuid.UUID) error {
	excluded, err := s.Subjects.WithSponsors(tx.SQL, a.ExcludedIDs...)
	if slices.ContainsFunc(parties, func(id uuid.UUID) bool { return slices.Contains(excluded, id) }) {
		return fault.Forbidden.New(
			"The requester, and whoever made or owns a requesting key or agent, have no say. Someone else must approve.")
	}
	return err
}

// Challenge starts the ceremony with which the caller's security key signs for this approval and no other.
func (s *Service) Challenge(ctx context.Context, id uuid.UUID) (jsonx.Object, error) {
	_, err := gate.Read(ctx, s.gate, func(tx *gate.Tx) (*access.Subject, error) {
		kind := s.kind.ForCaller(ctx)
		a, err := kind.Find(tx, id)
		if err == nil {
			err = tx.Require(kind.WritePermission)
		}
		if err == nil {
			err = checkPending(tx, a)
		}
		if err != nil {
			return nil, err
		}
		return s.checkVoter(tx, a)
	})
	if err != nil {
		return "", err
	}
	return s.Factors.Challenge(ctx, purpose(id))
}

// Attest records an outside check, for a key that owes nothing to the requester.
func (s *Service) Attest(ctx context.Context, id uuid.UUID, in NewAttestation) (*Approval, error) {
	if err := s.catchUp(ctx); err != nil {
		return nil, err
	}
	name := text.Key(strings.TrimPrefix(string(in.Name), approval.CustomCheck))
	return s.add(ctx, s.kind.For(Attest), id, func(tx *gate.Tx, a *Approval) error {
		switch {
		case tx.Caller.Key == uuid.Nil:
			return fault.Forbidden.New("An outside check is recorded by the system that made it, with an API key.")
		case !slices.Contains(a.Requirements.External, approval.CustomCheck+name):
			return fault.Invalid("name", "must be a check that the approval requires as custom:<name>")
		case a.attested(name):
			return fault.Duplicate("name", "has been attested for this approval")
		case in.Evidence == "":
			return fault.Invalid("evidence", "must not be empty")
		}
		attesters, err := s.Subjects.WithSponsors(tx.SQL, tx.Caller.ID, tx.Caller.Key)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(attesters, a.isRequestedFor) {
			return fault.Forbidden.New("This is asked for on behalf of the key's maker, so the key has no say.")
		}
		a.Attestations = append(slices.Clone(a.Attestations), Attestation{name, in.Evidence, tx.Caller.ID, tx.Now()})
		return s.checkImpartial(tx, a, attesters...)
	})
}
