package access

import (
	"errors"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"commandcentral/internal/platform/clock"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/secrets"
)

// AccessTokenLife is short, though a token also dies at once with its sign-in.
const AccessTokenLife = 15 * time.Minute

const (
	issuer       = "commandcentral"
	userAudience = "user"
)

// Tokens signs and checks access tokens. A token says only who signed in: rights
// are looked up on every request.
type Tokens struct {
	key    []byte
	clock  clock.Clock
	parser *jwt.Parser
}

// NewTokens signs with a key of the keyring.
func NewTokens(keys *secrets.Keyring, c clock.Clock) *Tokens {
	return &Tokens{key: keys.Key("access tokens"), clock: c, parser: jwt.NewParser(
		jwt.WithValidMethods([]string{jwt.SigningMethodHS256.Alg()}), jwt.WithExpirationRequired(),
		jwt.WithIssuer(issuer), jwt.WithAudience(userAudience), jwt.WithTimeFunc(c.Now), jwt.WithStrictDecoding())}
}

type claims struct {
	jwt.RegisteredClaims
	Session uuid.UUID `json:"sid"`
}

// Issue makes an access token for a sign-in.
func (t *Tokens) Issue(user, session uuid.UUID) (string, error) {
	now := t.clock.Now()
	return jwt.NewWithClaims(jwt.SigningMethodHS256, claims{
		Session: session,
		RegisteredClaims: jwt.RegisteredClaims{
			Issuer: issuer, Subject: user.String(), Audience: jwt.ClaimStrings{userAudience}, ID: uuid.NewString(),
			IssuedAt: jwt.NewNumericDate(now), ExpiresAt: jwt.NewNumericDate(now.Add(AccessTokenLife)),
		},
	}).SignedString(t.key)
}

func (t *Tokens) check(token string) (user, session uuid.UUID, err error) {
	var c claims
	_, err = t.parser.ParseWithClaims(token, &c, func(*jwt.Token) (any, error) { return t.key, nil })
	if errors.Is(err, jwt.ErrTokenExpired) {
		return user, session, fault.Unauthenticated.New("The access token has expired. Get a new one from /api/v1/auth/refresh.")
	}
	if err == nil {
		user, err = uuid.Parse(c.Subject)
	}
	if err != nil {
		return user, session, errBadCredential
	}
	return user, c.Session, nil
}
