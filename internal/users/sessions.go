package users

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/secrets"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/platform/throttle"
	"commandcentral/internal/platform/trace"
)

const (
	refreshTokenLife = 30 * 24 * time.Hour
	// reuseGrace lets two browser tabs refresh with the same token.
	reuseGrace = 10 * time.Second
)

// Login asks to sign in.
type Login struct {
	Email    text.Email `json:"email"`
	Password string     `json:"password" format:"password" maxLength:"1024"`
	access.SecondFactor
}

// Refresh asks for new tokens.
type Refresh struct {
	RefreshToken string `json:"refresh_token" maxLength:"100"`
}

// Tokens are the credentials of a sign-in.
type Tokens struct {
	AccessToken  string `json:"access_token"`
	TokenType    string `json:"token_type" enum:"Bearer"`
	RefreshToken string `json:"refresh_token" doc:"Good for one refresh, within 30 days."`
	ExpiresIn    int    `json:"expires_in" doc:"The access token's life, in seconds."`
}

var (
	errWrongPassword   = fault.Unauthenticated.New("The e-mail address or the password is wrong.")
	errBadRefreshToken = fault.Unauthenticated.New("The refresh token is not valid, or no longer is. Sign in again.")
)

// Login starts a sign-in.
func (s *Service) Login(ctx context.Context, in Login) (*Tokens, error) {
	verified, err := s.checkPassword(ctx, in.Email, in.Password)
	if err == nil {
		err = s.Factors.CheckSignIn(ctx, verified.ID, in.SecondFactor)
	}
	if err != nil {
		return nil, err
	}
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Tokens, error) {
		user, err := s.lockUnchanged(tx, verified)
		if err != nil {
			return nil, err
		}
		tx.Actor = user.actor()
		noteLogin(tx.SQL, user.ID, tx.Now())
		accountThrottle(user.Email).Clear(tx.SQL)
		tx.Record(s.authEntry(ctx, user, trail.AuthLogin, "auth.login"))
		return s.issue(tx.SQL, user.ID, ids.At(tx.Now()))
	})
}

// lockUnchanged refuses if the password was changed, or the user disabled, while it was being checked.
func (s *Service) lockUnchanged(tx *gate.Tx, verified *User) (*User, error) {
	user, err := s.kind.Lock(tx, verified.ID)
	if err == nil && (!user.canSignIn() || text.Of(user.PasswordHash) != text.Of(verified.PasswordHash)) {
		return nil, errWrongPassword
	}
	return user, err
}

// checkPassword answers alike, and as slowly, whether or not the address has an account.
// The throttle is read and raised inside the slot, so parallel guesses cannot outrun it.
func (s *Service) checkPassword(ctx context.Context, email text.Email, password string) (user *User, err error) {
	throttles := []throttle.Throttle{accountThrottle(email), addressThrottle(ctx)}
	err = s.hashing.run(ctx, func() error {
		user, err = gate.Read(ctx, s.gate, func(tx *gate.Tx) (*User, error) {
			for _, t := range throttles {
				if err := t.Check(tx.SQL, tx.Now()); err != nil {
					return nil, err
				}
			}
			return findByEmail(tx.SQL, email)
		})
		if err != nil && !errors.Is(err, postgres.ErrNoRows) {
			return err
		}
		hash := ""
		if user != nil {
			hash = text.Of(user.PasswordHash)
		}
		if verifyPassword(password, hash) && user.canSignIn() {
			return nil
		}
		return s.fail(context.WithoutCancel(ctx), user, throttles)
	})
	return user, err
}

// fail counts and audits a wrong password. user is nil for an unknown address, which
// stays out of the trail: it may be a password typed into the wrong field.
func (s *Service) fail(ctx context.Context, user *User, throttles []throttle.Throttle) error {
	_, err := gate.Write(ctx, s.gate, func(tx *gate.Tx) (rest.None, error) {
		for _, t := range throttles {
			if _, err := t.Count(tx.SQL, tx.Now()); err != nil {
				return rest.None{}, err
			}
		}
		e := s.authEntry(ctx, user, trail.AuthFailed, "auth.failed")
		e.Success, e.FailureReason = false, &fault.Unauthenticated.Name
		tx.Record(e)
		return rest.None{}, nil
	})
	if err != nil {
		return err
	}
	return errWrongPassword
}

func (s *Service) authEntry(ctx context.Context, user *User, eventType trail.EventType, name string) *trail.Entry {
	e := &trail.Entry{EventType: eventType, EventName: name}
	if user != nil {
		e = s.kind.Entry(user, eventType, name)
	}
	if address := trace.From(ctx).Address; address != "" {
		e.Note("address", address)
	}
	return e
}

// AuthEntry starts an entry about how a user has shown, or failed to show, who they are.
func (s *Service) AuthEntry(tx *gate.Tx, id uuid.UUID, eventType trail.EventType, name string) (*trail.Entry, error) {
	user, err := s.kind.Find(tx, id)
	if err != nil {
		return nil, err
	}
	return s.authEntry(tx.SQL.Context(), user, eventType, name), nil
}

func (s *Service) issue(tx *postgres.Tx, user, session uuid.UUID) (*Tokens, error) {
	refresh := secrets.NewToken("ccr")
	saveSession(tx, session, user, secrets.Hash(refresh), s.gate.Clock.Now().Add(refreshTokenLife))
	token, err := s.Tokens.Issue(user, session)
	return &Tokens{token, "Bearer", refresh, int(s.Tokens.Life().Seconds())}, err
}

// Refresh rotates a refresh token. One that comes again after the grace has been copied,
// and there is no telling which holder is the thief, so the sign-in ends.
func (s *Service) Refresh(ctx context.Context, in Refresh) (*Tokens, error) {
	var (
		tokens *Tokens
		reused *refreshToken
	)
	hash := secrets.Hash(in.RefreshToken)
	err := s.gate.WriteUnaudited(ctx, postgres.Platform, func(tx *postgres.Tx) error {
		now := s.gate.Clock.Now()
		token, err := lockRefreshToken(tx, hash, now)
		if err != nil {
			return err
		}
		if token.UsedAt != nil && now.Sub(*token.UsedAt) > reuseGrace {
			reused = token
			return nil
		}
		markRefreshTokenUsed(tx, hash, now)
		tokens, err = s.issue(tx, token.UserID, token.SessionID)
		return err
	})
	if err == nil && reused != nil {
		err = s.end(context.WithoutCancel(ctx), reused.UserID, reused.SessionID, trail.AuthFailed, "auth.token_reused")
	}
	if errors.Is(err, postgres.ErrNoRows) || (err == nil && reused != nil) {
		return nil, errBadRefreshToken
	}
	return tokens, err
}

// Logout ends the caller's sign-in, with its access and refresh tokens.
func (s *Service) Logout(ctx context.Context) (rest.None, error) {
	caller := gate.CallerOf(ctx)
	return rest.None{}, s.end(ctx, caller.ID, caller.Session, trail.AuthLogout, "auth.logout")
}

func (s *Service) end(ctx context.Context, userID, session uuid.UUID, eventType trail.EventType, name string) error {
	_, err := gate.Revoke(ctx, s.gate, func(tx *gate.Tx) (*User, error) {
		user, err := s.kind.Find(tx, userID)
		if err != nil {
			return nil, err
		}
		endSession(tx.SQL, session)
		e := s.authEntry(ctx, user, eventType, name)
		e.Success = eventType != trail.AuthFailed
		tx.Record(e)
		return user, nil
	})
	return err
}
