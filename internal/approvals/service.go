package approvals

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jobs"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

// Factors checks the calling user's second factors. An answer to a challenge is good only for that challenge's purpose.
type Factors interface {
	Challenge(ctx context.Context, purpose string) (jsonx.Object, error)
	Prove(ctx context.Context, purpose string, proof access.Proof) error
}

// Deps is what the service depends on.
type Deps struct {
	Subjects access.Subjects
	Factors  Factors
	Groups   Groups
	Queue    *jobs.Queue
	// UsersByEmail finds the members who have some addresses.
	UsersByEmail func(*postgres.Tx, []text.Email) (map[text.Email]uuid.UUID, error)
	// UsersByRole lists some members, those with the highest roles first.
	UsersByRole func(tx *postgres.Tx, most int) ([]uuid.UUID, error)
	// Stopping ends all waits when it is closed.
	Stopping <-chan struct{}
}

// Service holds the rules for approvals.
type Service struct {
	Deps
	// Settled has the id of an approval that is approved, rejected or cancelled, or that expires.
	Settled gate.Topic[uuid.UUID]

	gate     *gate.Gate
	kind     *gate.Kind[uuid.UUID, Approval]
	expiries *jobs.Timer[jobs.Due]
	waiters  *waiters
}

// NewService defines approvals at the gate.
func NewService(g *gate.Gate, deps Deps) *Service {
	s := &Service{Deps: deps, gate: g}
	s.waiters = &waiters{poll: s.decidedAmong, rooms: map[uuid.UUID]*room{}}
	s.expiries = jobs.DefineTimer(deps.Queue, "expire_approval", g.Clock, s.expire)
	s.kind = gate.Define(g, gate.Kind[uuid.UUID, Approval]{
		Type: "approval", Store: store, Machine: machine, ReadPermission: Read, WritePermission: Write, Hints: hints,
		Meets:  func(a *Approval, _ *gate.Tx, _ jsonx.Object, _ string) (bool, error) { return a.ripe, nil },
		OnMove: onMove,
		Derive: func(tx *gate.Tx, a *Approval) {
			s.hideTarget(tx, a)
			a.Missing = nil
			if a.State == Pending {
				a.Missing = a.lacks()
			}
		},
		Audit: nameEntry,
	})
	g.DeclareActions("approval.voted", "approval.verified", "approval.attested")
	g.DeclareEvents("approval.vote_lapsed")
	return s
}

func onMove(tx *gate.Tx, a *Approval, move gate.AllowedMove) error {
	a.EndReason = a.ending
	if a.State == Used {
		move.Entry.EventType = trail.PermissionGranted
	}
	if !a.ripe && !slices.Contains(a.ExcludedIDs, tx.Caller.ID) && !tx.Caller.Role.AtLeast(access.Admin) &&
		!tx.Caller.Operator {
		return fault.Forbidden.New("Only its requester or an admin can cancel an approval. To stop it, reject it.")
	}
	return nil
}

func nameEntry(e *trail.Entry, before, after *Approval) {
	switch {
	case before == nil:
	case len(after.Votes) > len(before.Votes):
		vote := after.Votes[len(after.Votes)-1]
		e.EventName, e.Rationale = "approval.voted", vote.Comment
		e.Note("decision", vote.Decision)
		e.Note("verified_by", vote.VerifiedBy)
	case !slices.EqualFunc(before.Votes, after.Votes, countsTheSame):
		e.EventName = "approval.vote_lapsed"
	case e.Changes.Has("votes"):
		e.EventName = "approval.verified"
	default:
		e.EventName = "approval.attested"
	}
}

// List pages through the approvals that the caller sees.
func (s *Service) List(ctx context.Context, f ApprovalFilter) (page.Page[*Approval], error) {
	var voter *access.Subject
	kind := s.kind.ForCaller(ctx)
	err := s.catchUp(ctx)
	if err == nil && f.AwaitingMe && gate.CallerOf(ctx).Can(kind.WritePermission) {
		voter, err = gate.Read(ctx, s.gate, s.voter)
	}
	if err != nil {
		return page.Page[*Approval]{}, err
	}
	return kind.List(ctx, f.Request, func(tx *gate.Tx, query *postgres.Select) {
		f.apply(tx, query)
		if voter != nil {
			query.Where("created_at >= ?", voter.Since)
		} else if f.AwaitingMe {
			query.Where("false")
		}
	})
}

// Transition cancels an approval.
func (s *Service) Transition(ctx context.Context, id uuid.UUID, t gate.Transition) (*Approval, error) {
	if err := s.catchUp(ctx); err != nil {
		return nil, err
	}
	return s.change(ctx, id, func(tx *gate.Tx, a *Approval) (*Approval, error) {
		moved, err := s.kind.ForCaller(ctx).MoveLocked(tx, a, t)
		if err != nil || t.DryRun {
			return moved, err
		}
		return moved, s.Settled.Publish(tx, id)
	})
}

// change runs a caller's change to a locked approval. The request has caught up before it.
func (s *Service) change(
	ctx context.Context, id uuid.UUID, fn func(*gate.Tx, *Approval) (*Approval, error),
) (*Approval, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Approval, error) {
		tx.SkipChecks()
		tx.SQL.LockShared(votersLock, tx.Organization().String())
		a, err := s.kind.Lock(tx, id)
		if err != nil {
			return nil, err
		}
		return fn(tx, a)
	})
}

// move takes a locked approval where its votes, the clock or its use lead.
func (s *Service) move(tx *gate.Tx, a *Approval, to State) (moved *Approval, err error) {
	a.ripe = true
	err = tx.Cascade(func() (err error) {
		moved, err = s.kind.MoveLocked(tx, a, gate.Transition{To: text.Key(to)})
		if err != nil || to == Used {
			return err
		}
		return s.Settled.Publish(tx, a.ID)
	})
	return moved, err
}
