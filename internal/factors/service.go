package factors

import (
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/secrets"
	"commandcentral/internal/platform/text"
)

// Accounts is what factors need of their users.
type Accounts interface {
	// ConfirmPassword refuses the field password unless it is the caller's.
	ConfirmPassword(ctx context.Context, password string) error
	// Introduce locks an account, and returns its address and name.
	Introduce(tx *gate.Tx, user uuid.UUID) (text.Email, *text.Name, error)
	AuthEntry(tx *gate.Tx, user uuid.UUID, eventType trail.EventType, name string) (*trail.Entry, error)
}

// Deps is what the service depends on.
type Deps struct {
	Accounts Accounts
	Keys     *secrets.Keyring
	// PublicURL is the site for which security keys are made.
	PublicURL string
}

// Service holds the rules for second factors.
type Service struct {
	Deps
	gate  *gate.Gate
	kind  *gate.Kind[owned, Factor]
	party relyingParty
}

// NewService defines factors at the gate.
func NewService(g *gate.Gate, deps Deps) *Service {
	kind := gate.Define(g, gate.Kind[owned, Factor]{
		Type: "factor", Store: store, ReadPermission: access.Self, WritePermission: access.Self,
	})
	g.DeclareEvents("auth.factor_used", "auth.factor_required", "auth.factor_failed", "auth.enrolment_begun",
		"user.recovery_codes_issued")
	return &Service{Deps: deps, gate: g, kind: kind, party: newRelyingParty(deps.PublicURL)}
}

// holder is a user whose account is locked, with their factors. The lock is what
// keeps a code or an assertion from being used twice, on whichever replicas.
type holder struct {
	id      uuid.UUID
	email   text.Email
	factors []*Factor
}

func (s *Service) lock(tx *gate.Tx, user uuid.UUID) (h *holder, err error) {
	h = &holder{id: user}
	if h.email, _, err = s.Accounts.Introduce(tx, user); err != nil {
		return nil, err
	}
	h.factors, err = factorsOf(tx.SQL, user)
	return h, err
}

func (h *holder) with(method access.Method) (factors []*Factor) {
	for _, f := range h.factors {
		if f.Method == method {
			factors = append(factors, f)
		}
	}
	return factors
}

func own(ctx context.Context, id uuid.UUID) owned { return owned{gate.CallerOf(ctx).ID, id} }

// List pages through the caller's factors.
func (s *Service) List(ctx context.Context, r page.Request) (page.Page[*Factor], error) {
	return s.kind.List(ctx, r, func(tx *gate.Tx, query *postgres.Select) { query.Where("user_id = ?", tx.Caller.ID) })
}

// Get reads one of the caller's factors.
func (s *Service) Get(ctx context.Context, id uuid.UUID) (*Factor, error) {
	return s.kind.Get(ctx, own(ctx, id))
}

// Update renames one of the caller's factors.
func (s *Service) Update(ctx context.Context, id uuid.UUID, in FactorUpdate) (*Factor, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Factor, error) {
		return s.kind.Update(tx, own(ctx, id), func(f *Factor) error {
			in.Name.Apply(&f.Name)
			return nil
		})
	})
}

// Remove deletes one of the caller's factors. The recovery codes go with the last.
func (s *Service) Remove(ctx context.Context, id uuid.UUID, in Reauthentication) (*Factor, error) {
	removed, err := s.Get(ctx, id)
	if err != nil {
		return nil, err
	}
	return removed, s.reauthenticate(ctx, purpose{"removal", id.String()}, in, func(tx *gate.Tx, h *holder) error {
		if len(h.factors) == 1 {
			replaceRecoveryCodes(tx.SQL, h.id, nil)
		}
		// An enrolment that the factor vouched for goes with it.
		deleteEnrolment(tx.SQL, h.id)
		_, err := s.kind.Delete(tx, own(ctx, id), nil)
		return err
	})
}

// Drop removes all factors of a user whose account is locked, as part of a reset or a deletion.
func (s *Service) Drop(tx *gate.Tx, user uuid.UUID) error {
	factors, err := factorsOf(tx.SQL, user)
	if err != nil {
		return err
	}
	replaceRecoveryCodes(tx.SQL, user, nil)
	failures(user).Clear(tx.SQL)
	return tx.Cascade(func() error {
		for _, f := range factors {
			if _, err := s.kind.Delete(tx, owned{user, f.ID}, nil); err != nil {
				return err
			}
		}
		return nil
	})
}

// record audits what a user did with their factors, where that changes none of them.
func (s *Service) record(
	tx *gate.Tx, h *holder, eventType trail.EventType, name string, describe func(*trail.Entry),
) error {
	e, err := s.Accounts.AuthEntry(tx, h.id, eventType, name)
	if err != nil {
		return err
	}
	describe(e)
	tx.Record(e)
	return nil
}
