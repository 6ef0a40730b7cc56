package factors

import (
	"context"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/throttle"
)

// failures is cleared neither by the password nor by a success: whoever has one
// thing could otherwise guess at another without end.
func failures(user uuid.UUID) throttle.Throttle {
	const failuresPerUser = 10
	return throttle.New("factors "+user.String(), failuresPerUser)
}

// purpose is what a proof is given for. The platform's trail names only its kind,
// since its subject may be an organization's.
type purpose struct{ kind, subject string }

func (p purpose) String() string { return p.kind + " " + p.subject }

// demand is one request for a second factor.
type demand struct {
	user    uuid.UUID
	purpose purpose
	shown   access.SecondFactor
	// missing answers a user who has factors and shows none. Where it is set, one who has none passes.
	missing *fault.Code
	// then, if set, is the change that the proof allows. They commit together.
	then func(*gate.Tx, *holder) error
}

// accepted is a part of a proof that has been checked, and is not yet spent.
type accepted struct {
	field string
	// factor is nil for a recovery code.
	factor *Factor
	spend  func()
}

// CheckSignIn refuses a user who has enrolled a factor and does not show one. Their password has been checked.
func (s *Service) CheckSignIn(ctx context.Context, user uuid.UUID, shown access.SecondFactor) error {
	return s.meet(ctx, demand{user: user, purpose: purpose{kind: "sign_in"}, shown: shown, missing: &requiredToSignIn})
}

// reauthenticate makes a change for a caller who gives their password again, and a factor if they have one.
func (s *Service) reauthenticate(
	ctx context.Context, p purpose, in Reauthentication, then func(*gate.Tx, *holder) error,
) error {
	if err := s.Accounts.ConfirmPassword(ctx, in.Password); err != nil {
		return err
	}
	return s.meet(ctx, demand{
		user: gate.CallerOf(ctx).ID, purpose: p, shown: in.SecondFactor, missing: &requiredToChange, then: then,
	})
}

// Challenge starts a WebAuthn ceremony for the calling user, bound to purpose. It returns
// the options that PublicKeyCredential.parseRequestOptionsFromJSON takes.
func (s *Service) Challenge(ctx context.Context, purpose string) (jsonx.Object, error) {
	ctx, user, err := leaveOrganization(ctx)
	if err != nil {
		return "", err
	}
	h := &holder{id: user}
	var options jsonx.Object
	err = s.gate.WriteUnaudited(ctx, postgres.Platform, func(tx *postgres.Tx) (err error) {
		if h.factors, err = factorsOf(tx, user); err != nil {
			return err
		}
		if len(h.with(access.WebAuthn)) == 0 {
			return notEnrolled.New("You have no security key. Add one on your profile.")
		}
		options, err = s.challenge(tx, h, inOrganization(purpose))
		return err
	})
	return options, err
}

// Prove checks and spends every method that the proof claims, for the calling user, in a transaction
// of its own, so that failures are counted. A bad proof is a 422 that names totp or webauthn.
func (s *Service) Prove(ctx context.Context, purpose string, proof access.Proof) error {
	if len(proof.Methods()) == 0 {
		return nil
	}
	ctx, user, err := leaveOrganization(ctx)
	if err != nil {
		return err
	}
	return s.meet(ctx, demand{user: user, purpose: inOrganization(purpose), shown: access.SecondFactor{Proof: proof}})
}

func inOrganization(subject string) purpose { return purpose{"organization", subject} }

// leaveOrganization continues as the same user on the platform. The request's permission,
// If-Match and Idempotency-Key are about something else, and stay behind.
func leaveOrganization(ctx context.Context) (context.Context, uuid.UUID, error) {
	caller := gate.CallerOf(ctx)
	if caller.Type != access.ActorUser || caller.ID == uuid.Nil {
		return nil, uuid.Nil, fault.Forbidden.New(
			"Only a user has second factors. This needs a user's sign-in, not an API key.")
	}
	return gate.WithRequest(ctx, &gate.Request{Caller: caller.In(postgres.Platform)}), caller.ID, nil
}

// meet commits a refusal too, with its count and its entry, even for a caller who hangs up.
func (s *Service) meet(ctx context.Context, d demand) error {
	refusal, err := gate.Write(context.WithoutCancel(ctx), s.gate, func(tx *gate.Tx) (*fault.Error, error) {
		h, err := s.lock(tx, d.user)
		if err != nil {
			return nil, err
		}
		if d.missing == nil || len(h.factors) > 0 {
			if refusal, err := s.judge(tx, h, d); refusal != nil || err != nil {
				return refusal, err
			}
		}
		if d.then == nil {
			return nil, nil
		}
		return nil, d.then(tx, h)
	})
	if refusal != nil {
		return refusal
	}
	return err
}

// judge spends all of a proof, or none of it.
func (s *Service) judge(tx *gate.Tx, h *holder, d demand) (*fault.Error, error) {
	if err := failures(h.id).Check(tx.SQL, tx.Now()); err != nil {
		return nil, err
	}
	if d.shown == (access.SecondFactor{}) {
		return s.ask(tx, h, d)
	}
	parts, err := s.check(tx, h, d)
	if fault.ValidationFailed.Matches(err) {
		return s.fail(tx, h, d, fault.Public(err))
	}
	if err != nil {
		return nil, err
	}
	tx.Actor = access.Actor{Type: access.ActorUser, ID: h.id}
	for _, part := range parts {
		part.spend()
		if part.factor != nil {
			noteUse(tx.SQL, part.factor, tx.Now())
		}
		err := s.record(tx, h, trail.PermissionCheck, "auth.factor_used", func(e *trail.Entry) {
			e.Note("purpose", d.purpose.kind)
			e.Note("method", part.field)
			if part.factor != nil {
				e.Note("factor_id", part.factor.ID)
			}
		})
		if err != nil {
			return nil, err
		}
	}
	return nil, nil
}

func (s *Service) check(tx *gate.Tx, h *holder, d demand) (parts []*accepted, err error) {
	for _, claim := range []struct {
		made  bool
		check func() (*accepted, error)
	}{
		{d.shown.TOTP != "", func() (*accepted, error) { return s.checkTOTP(tx, h, d.shown.TOTP) }},
		{d.shown.WebAuthn != "", func() (*accepted, error) { return s.checkKey(tx, h, d.purpose, d.shown.WebAuthn) }},
		{d.shown.RecoveryCode != "", func() (*accepted, error) { return s.checkRecoveryCode(tx, h, d.shown.RecoveryCode) }},
	} {
		if !claim.made {
			continue
		}
		part, err := claim.check()
		if err != nil {
			return nil, err
		}
		parts = append(parts, part)
	}
	return parts, nil
}

// ask says what the user can show, with a challenge if that includes a security key.
func (s *Service) ask(tx *gate.Tx, h *holder, d demand) (*fault.Error, error) {
	var methods []string
	refusal := d.missing.New("")
	if len(h.with(access.WebAuthn)) > 0 && s.party.unavailable == nil {
		options, err := s.challenge(tx.SQL, h, d.purpose)
		if err != nil {
			return nil, err
		}
		methods = append(methods, string(access.WebAuthn))
		refusal = refusal.With("webauthn_options", options)
	}
	if len(h.with(access.TOTP)) > 0 {
		methods = append(methods, string(access.TOTP))
	}
	methods = append(methods, recoveryField)
	refusal.Detail = "The account has a second factor. Send the same request again with " +
		strings.Join(methods, " or ") + "."
	err := s.record(tx, h, trail.PermissionCheck, "auth.factor_required", func(e *trail.Entry) {
		e.Success, e.FailureReason = false, &refusal.Code.Name
		e.Note("purpose", d.purpose.kind)
	})
	return refusal.With("methods", methods), err
}

func (s *Service) fail(tx *gate.Tx, h *holder, d demand, refusal *fault.Error) (*fault.Error, error) {
	if _, err := failures(h.id).Count(tx.SQL, tx.Now()); err != nil {
		return nil, err
	}
	return refusal, s.record(tx, h, trail.AuthFailed, "auth.factor_failed", func(e *trail.Entry) {
		e.Success, e.FailureReason = false, &refusal.Code.Name
		e.Note("purpose", d.purpose.kind)
		e.Note("method", refusal.Fields[0].Field)
		e.Note("detail", refusal.Detail)
	})
}
