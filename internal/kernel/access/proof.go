package access

import (
	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/platform/jsonx"
)

// Method is a kind of second factor.
type Method string

// The methods.
const (
	TOTP     Method = "totp"
	WebAuthn Method = "webauthn"
)

// Schema implements huma.SchemaProvider.
func (Method) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(TOTP, WebAuthn) }

// Proof shows that a user holds a second factor.
type Proof struct {
	TOTP     string       `json:"totp,omitempty" maxLength:"20" doc:"The code that an authenticator app shows now."`
	WebAuthn jsonx.Object `json:"webauthn,omitempty" doc:"A security key's answer to a challenge, as PublicKeyCredential.toJSON() gives it."`
}

// Methods lists those that the proof claims.
func (p Proof) Methods() (methods []Method) {
	if p.TOTP != "" {
		methods = append(methods, TOTP)
	}
	if p.WebAuthn != "" {
		methods = append(methods, WebAuthn)
	}
	return methods
}
