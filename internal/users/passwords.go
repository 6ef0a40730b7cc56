package users

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/mail"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/secrets"
	"commandcentral/internal/platform/text"
)

const resetLife = time.Hour

// PasswordChange replaces the caller's password.
type PasswordChange struct {
	CurrentPassword string        `json:"current_password" format:"password" maxLength:"1024"`
	NewPassword     text.Password `json:"new_password"`
}

// ResetRequest asks for a token by mail.
type ResetRequest struct {
	Email text.Email `json:"email"`
}

// Reset sets a new password with a mailed token.
type Reset struct {
	Token    string        `json:"token" maxLength:"100"`
	Password text.Password `json:"password"`
}

// HashPassword hashes a new password. It is slow: call it before a transaction, not in one.
func (s *Service) HashPassword(ctx context.Context, password text.Password) (hash string, err error) {
	err = s.hashing.run(ctx, func() error {
		hash = hashPassword(string(password))
		return nil
	})
	return hash, err
}

// ConfirmPassword refuses the field password unless it is the caller's. Failures count as at sign-in.
func (s *Service) ConfirmPassword(ctx context.Context, password string) error {
	_, err := s.checkOwnPassword(ctx, "password", password)
	return err
}

func (s *Service) checkOwnPassword(ctx context.Context, field, password string) (*User, error) {
	user, err := s.own.Get(ctx, gate.CallerOf(ctx).ID)
	if err == nil {
		user, err = s.checkPassword(ctx, user.Email, password)
	}
	if errors.Is(err, errWrongPassword) {
		return nil, fault.Invalid(field, "is wrong")
	}
	return user, err
}

// ChangePassword replaces the caller's password, and ends their other sign-ins.
func (s *Service) ChangePassword(ctx context.Context, in PasswordChange) (*User, error) {
	user, err := s.checkOwnPassword(ctx, "current_password", in.CurrentPassword)
	if err != nil {
		return nil, err
	}
	hash, err := s.HashPassword(ctx, in.NewPassword)
	if err != nil {
		return nil, err
	}
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*User, error) {
		user, err := s.lockUnchanged(tx, user)
		if err == nil {
			s.replacePassword(tx, user, hash, "user.password_changed")
		}
		return user, err
	})
}

func (s *Service) replacePassword(tx *gate.Tx, user *User, hash, eventName string) {
	setPasswordHash(tx.SQL, user.ID, &hash)
	endSessions(tx.SQL, user.ID, tx.Caller.Session)
	accountThrottle(user.Email).Clear(tx.SQL)
	tx.Record(s.authEntry(tx.SQL.Context(), user, trail.EntityUpdated, eventName))
}

// RequestReset mails a token. The answer is the same whether or not the address has an account.
func (s *Service) RequestReset(ctx context.Context, in ResetRequest) (rest.None, error) {
	if !s.Outbox.Enabled() {
		return rest.None{}, mailNotConfigured.New(
			`This server sends no mail. Ask its operator to run "commandcentral user reset-password".`)
	}
	return rest.None{}, s.gate.WriteUnaudited(ctx, postgres.Platform, func(tx *postgres.Tx) error {
		now := s.gate.Clock.Now()
		if allowed, err := resetThrottle(in.Email).Count(tx, now); err != nil || !allowed {
			return err
		}
		user, err := findByEmail(tx, in.Email)
		if errors.Is(err, postgres.ErrNoRows) || (err == nil && !user.canSignIn()) {
			return nil
		}
		if err != nil {
			return err
		}
		token := secrets.NewToken("ccp")
		insertReset(tx, secrets.Hash(token), user.ID, now.Add(resetLife))
		return s.Outbox.Send(tx, resetMail(user.Email, s.Outbox.PublicURL, token))
	})
}

func resetMail(to text.Email, publicURL, token string) mail.Message {
	return mail.Message{To: to, Subject: "Reset your CommandCentral password", Body: fmt.Sprintf(
		`Someone asked to reset the password of %[1]s. If that was not you, ignore this mail.

To choose a new one, open this link within an hour:

%[2]s/reset-password#token=%[3]s

Or send {"token": "%[3]s", "password": "..."} to
POST %[2]s/api/v1/auth/password-reset/confirm
`, to, publicURL, token)}
}

// ConfirmReset sets a new password with a mailed token.
func (s *Service) ConfirmReset(ctx context.Context, in Reset) (*User, error) {
	user, err := s.reset(ctx, in.Password, func(tx *gate.Tx) (uuid.UUID, error) {
		id, err := findReset(tx.SQL, secrets.Hash(in.Token), tx.Now())
		tx.Actor.ID = id
		return id, err
	})
	if errors.Is(err, postgres.ErrNoRows) {
		return nil, fault.Invalid("token", "is not valid, or no longer is; ask for a new one")
	}
	return user, err
}

// ResetPassword sets the password of an account and drops its factors, for an operator at the command line.
func (s *Service) ResetPassword(ctx context.Context, email text.Email, password text.Password) (*User, error) {
	user, err := s.reset(gate.AsSystem(ctx, postgres.Platform), password, func(tx *gate.Tx) (uuid.UUID, error) {
		user, err := findByEmail(tx.SQL, email)
		if err != nil {
			return uuid.Nil, err
		}
		return user.ID, nil
	})
	if errors.Is(err, postgres.ErrNoRows) {
		return nil, fault.NotFound.New("no user has the address %s", email)
	}
	return user, err
}

// reset gives an account to whoever has shown that the address is theirs, and throws out anyone else who held it.
func (s *Service) reset(
	ctx context.Context, password text.Password, whose func(*gate.Tx) (uuid.UUID, error),
) (*User, error) {
	id, err := gate.Read(ctx, s.gate, whose)
	if err != nil {
		return nil, err
	}
	hash, err := s.HashPassword(ctx, password)
	if err != nil {
		return nil, err
	}
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*User, error) {
		user, err := s.kind.Lock(tx, id)
		if err == nil {
			// Asked again under the lock, a token that has just been used is gone.
			_, err = whose(tx)
		}
		if err != nil {
			return nil, err
		}
		s.replacePassword(tx, user, hash, "user.password_reset")
		// A mailbox alone must not get past a second factor. But whoever enrolled the factors
		// of an unverified account may never have held its address.
		if !user.EmailVerified || tx.Caller.Type == access.ActorSystem {
			if err := s.Factors.Drop(tx, user.ID); err != nil {
				return nil, err
			}
		}
		return user, s.kind.UpdateCascading(tx, []*User{user}, func(u *User) error {
			u.EmailVerified = true
			return nil
		})
	})
}
