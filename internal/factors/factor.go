// Package factors holds users' second factors: authenticator apps, security keys and
// recovery codes. Like accounts, they belong to no organization.
package factors

import (
	"net/http"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
)

// issuer is the name under which apps and keys file the account.
const issuer = "CommandCentral"

// Factor is an authenticator app or a security key.
type Factor struct {
	gate.Meta
	UserID     uuid.UUID     `json:"user_id"`
	Method     access.Method `json:"method"`
	Name       text.Name     `json:"name"`
	LastUsedAt *time.Time    `json:"last_used_at" audit:"-"`
	Sealed     []byte        `json:"-"`
}

// Label implements gate.Record.
func (f *Factor) Label() string { return string(f.Name) }

func (f *Factor) binding() string { return "factor " + f.ID.String() + " " + f.UserID.String() }

// Reauthentication shows that the caller is the user, and not just someone who has their token.
type Reauthentication struct {
	Password string `json:"password" format:"password" maxLength:"1024"`
	access.SecondFactor
}

// NewEnrolment asks to add a factor. Its totp, webauthn or recovery_code is of one that is there already.
type NewEnrolment struct {
	Method access.Method `json:"method"`
	Reauthentication
}

// Enrolment is what an app or a key needs in order to become a factor.
type Enrolment struct {
	ID              uuid.UUID     `json:"id"`
	Method          access.Method `json:"method"`
	ExpiresAt       time.Time     `json:"expires_at"`
	Secret          string        `json:"secret,omitempty" doc:"For totp: in base32, to be typed into the app."`
	URI             string        `json:"uri,omitempty" doc:"For totp: the same as an otpauth:// address."`
	QRCode          string        `json:"qr_code,omitempty" doc:"For totp: that address as a PNG image, in a data: URL."`
	WebAuthnOptions jsonx.Object  `json:"webauthn_options,omitempty" doc:"For webauthn: what PublicKeyCredential.parseCreationOptionsFromJSON takes."`
}

// NewFactor completes an enrolment with the first code of the app, or with the key's new credential.
type NewFactor struct {
	EnrolmentID uuid.UUID `json:"enrolment_id"`
	Name        text.Name `json:"name"`
	access.Proof
}

// EnrolledFactor is a new factor.
type EnrolledFactor struct {
	Factor
	RecoveryCodes []string `json:"recovery_codes" doc:"Shown once, with the first factor. Otherwise empty."`
}

// FactorUpdate changes a factor.
type FactorUpdate struct {
	Name jsonx.Patch[text.Name] `json:"name,omitzero"`
}

// RecoveryCodes are new codes, which replace all earlier ones.
type RecoveryCodes struct {
	RecoveryCodes []string `json:"recovery_codes" doc:"Shown once: only their hashes are kept."`
}

// RecoveryStatus says how many recovery codes are unused.
type RecoveryStatus struct {
	Remaining int `json:"remaining"`
}

var (
	// A caller who is signed in is not told 401, which clients take to mean that their token has expired.
	requiredToSignIn = fault.Code{Name: "second_factor_required", Status: http.StatusUnauthorized}
	requiredToChange = fault.Code{Name: "second_factor_required", Status: http.StatusForbidden}

	notEnrolled         = fault.Code{Name: "factor_not_enrolled", Status: http.StatusConflict}
	tooManyFactors      = fault.Code{Name: "too_many_factors", Status: http.StatusConflict}
	webAuthnUnavailable = fault.Code{Name: "webauthn_unavailable", Status: http.StatusConflict}
)
