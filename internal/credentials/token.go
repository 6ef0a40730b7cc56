package credentials

import (
	"errors"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/clock"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/secrets"
)

// AccessTokenLife is short, though a token also dies at once with its sign-in.
const AccessTokenLife = 15 * time.Minute

const (
	issuer       = "commandcentral"
	userAudience = "user"
	// An agent's token stands for its key, and dies with that.
	agentAudience = "agent"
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
		jwt.WithIssuer(issuer), jwt.WithAudience(userAudience, agentAudience), jwt.WithTimeFunc(c.Now),
		jwt.WithStrictDecoding())}
}

type claims struct {
	jwt.RegisteredClaims
	Session      uuid.UUID `json:"sid,omitzero"`
	Organization uuid.UUID `json:"org,omitzero"`
	Key          uuid.UUID `json:"key,omitzero"`

	subject uuid.UUID
}

// Life returns how long a token lasts.
func (*Tokens) Life() time.Duration { return AccessTokenLife }

// Issue makes an access token for a sign-in.
func (t *Tokens) Issue(user, session uuid.UUID) (string, error) {
	return t.sign(user, userAudience, claims{Session: session})
}

// IssueFor makes an access token for the key that an agent calls with.
func (t *Tokens) IssueFor(agent *access.Caller) (string, error) {
	return t.sign(agent.ID, agentAudience, claims{Organization: agent.Organization, Key: agent.Key})
}

func (t *Tokens) sign(subject uuid.UUID, audience string, c claims) (string, error) {
	now := t.clock.Now()
	c.RegisteredClaims = jwt.RegisteredClaims{
		Issuer: issuer, Subject: subject.String(), Audience: jwt.ClaimStrings{audience}, ID: uuid.NewString(),
		IssuedAt: jwt.NewNumericDate(now), ExpiresAt: jwt.NewNumericDate(now.Add(AccessTokenLife)),
	}
	return jwt.NewWithClaims(jwt.SigningMethodHS256, c).SignedString(t.key)
}

func (t *Tokens) check(token string) (*claims, error) {
	c := &claims{}
	_, err := t.parser.ParseWithClaims(token, c, func(*jwt.Token) (any, error) { return t.key, nil })
	if errors.Is(err, jwt.ErrTokenExpired) {
		source := "/api/v1/auth/refresh"
		if c.Key != uuid.Nil {
			source = "/api/v1/oauth/token"
		}
		return nil, fault.Unauthenticated.New("The access token has expired. Get a new one from %s.", source)
	}
	if err == nil {
		c.subject, err = uuid.Parse(c.Subject)
	}
	if err != nil {
		return nil, errBadCredential
	}
	return c, nil
}
