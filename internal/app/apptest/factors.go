package apptest

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"maps"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/protocol/webauthncbor"
	"github.com/pquerna/otp/hotp"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"commandcentral/internal/platform/jsonx"
)

// Enrolled is what adding a factor answered.
type Enrolled struct {
	ID string
	// RecoveryCodes came with it, if it was the user's first.
	RecoveryCodes []string
}

// BeginEnrolment asks to add a factor. A user who has one already must show it, as in JSON{"totp": app.Code()}.
func (c *Client) BeginEnrolment(method string, shown ...JSON) *Response {
	c.t.Helper()
	body := JSON{"method": method, "password": Password}
	for _, fields := range shown {
		maps.Copy(body, fields)
	}
	return c.Post("/me/factors/enrolments", body)
}

func (c *Client) completeEnrolment(enrolment *Response, proof any) Enrolled {
	c.t.Helper()
	method := enrolment.Text("method")
	factor := c.Post("/me/factors", JSON{"enrolment_id": enrolment.Text("id"), "name": Unique(method), method: proof}).
		Want(http.StatusCreated)
	return Enrolled{factor.Text("id"), factor.Texts("recovery_codes")}
}

// Authenticator is an authenticator app.
type Authenticator struct {
	Enrolled
	Secret string

	client *Client
	mu     sync.Mutex
	step   int64
}

// NewAuthenticator returns an app that has been given a secret.
func (c *Client) NewAuthenticator(secret string) *Authenticator {
	return &Authenticator{Secret: secret, client: c}
}

// EnrolTOTP adds an authenticator app to a user. See BeginEnrolment for shown.
func (c *Client) EnrolTOTP(shown ...JSON) *Authenticator {
	c.t.Helper()
	enrolment := c.BeginEnrolment("totp", shown...).Want(http.StatusCreated)
	app := c.NewAuthenticator(enrolment.Text("secret"))
	app.Enrolled = c.completeEnrolment(enrolment, app.Code())
	return app
}

const totpStep = 30 * time.Second

func (a *Authenticator) stepAt(offset time.Duration) int64 {
	return a.client.server.Clock.Now().Add(offset).Unix() / int64(totpStep.Seconds())
}

// Code returns a valid code that it has not returned before. If there is none, it puts the server's clock forward by
// 30 seconds.
func (a *Authenticator) Code() string {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.step = max(a.step+1, a.stepAt(0))
	if a.step > a.stepAt(totpStep) {
		a.client.server.Clock.Advance(totpStep)
	}
	return a.codeOf(a.step)
}

// CodeIn returns what the app shows at a distance from now.
func (a *Authenticator) CodeIn(offset time.Duration) string { return a.codeOf(a.stepAt(offset)) }

func (a *Authenticator) codeOf(step int64) string {
	code, err := hotp.GenerateCode(a.Secret, uint64(step))
	require.NoError(a.client.t, err)
	return code
}

// SecurityKey is a security key in software, with the browser that it is plugged into.
type SecurityKey struct {
	Enrolled
	// Origin is the site that the browser is at.
	Origin string
	// Counter counts its signatures. While it is 0 it stays 0, as that of a synced passkey does.
	Counter atomic.Uint32

	id      []byte
	private ed25519.PrivateKey
}

// NewSecurityKey returns a key that is not enrolled.
func NewSecurityKey() *SecurityKey {
	_, private, _ := ed25519.GenerateKey(nil) // never fails
	return &SecurityKey{Origin: PublicURL, id: []byte(rand.Text()), private: private}
}

// EnrolKey adds a security key to a user. See BeginEnrolment for shown.
func (c *Client) EnrolKey(shown ...JSON) *SecurityKey {
	c.t.Helper()
	enrolment := c.BeginEnrolment("webauthn", shown...).Want(http.StatusCreated)
	key := NewSecurityKey()
	key.Enrolled = c.completeEnrolment(enrolment, key.Register(enrolment.Get("webauthn_options").Raw))
	return key
}

// Register answers creation options, given as JSON text, with a new credential.
func (k *SecurityKey) Register(options string) JSON {
	const keyType, octetKeyPair, algorithm, edDSA, curve, edwards25519, x = 1, 1, 3, -8, -1, 6, -2 // RFC 9053
	public := mustCBOR(map[int]any{
		keyType: octetKeyPair, algorithm: edDSA, curve: edwards25519, x: []byte(k.private.Public().(ed25519.PublicKey)),
	})
	var model [16]byte
	data := slices.Concat(k.authenticatorData(gjson.Get(options, "rp.id").String(), protocol.FlagAttestedCredentialData),
		model[:], binary.BigEndian.AppendUint16(nil, uint16(len(k.id))), k.id, public)
	return k.credential(JSON{
		"clientDataJSON":    base64URL(k.clientData("webauthn.create", options)),
		"attestationObject": base64URL(mustCBOR(JSON{"fmt": "none", "attStmt": JSON{}, "authData": data})),
	})
}

// Answer signs the challenge in request options, given as JSON text. The result goes into a body's webauthn.
func (k *SecurityKey) Answer(options string) JSON {
	data := k.authenticatorData(gjson.Get(options, "rpId").String(), 0)
	client := k.clientData("webauthn.get", options)
	clientHash := sha256.Sum256(client)
	return k.credential(JSON{
		"clientDataJSON": base64URL(client), "authenticatorData": base64URL(data),
		"signature": base64URL(ed25519.Sign(k.private, slices.Concat(data, clientHash[:]))),
	})
}

func (k *SecurityKey) authenticatorData(site string, flags protocol.AuthenticatorFlags) []byte {
	var count uint32
	if k.Counter.Load() > 0 {
		count = k.Counter.Add(1)
	}
	siteHash := sha256.Sum256([]byte(site))
	return binary.BigEndian.AppendUint32(
		append(siteHash[:], byte(flags|protocol.FlagUserPresent|protocol.FlagUserVerified)), count)
}

func (k *SecurityKey) clientData(ceremony, options string) []byte {
	return jsonx.MustMarshal(JSON{
		"type": ceremony, "challenge": gjson.Get(options, "challenge").String(), "origin": k.Origin,
	})
}

func (k *SecurityKey) credential(response JSON) JSON {
	return JSON{"id": base64URL(k.id), "rawId": base64URL(k.id), "type": "public-key", "response": response}
}

func base64URL(data []byte) string { return base64.RawURLEncoding.EncodeToString(data) }

func mustCBOR(value any) []byte {
	data, err := webauthncbor.Marshal(value)
	if err != nil {
		panic(err)
	}
	return data
}
