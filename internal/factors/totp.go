package factors

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"image/png"
	"strings"
	"time"

	"github.com/pquerna/otp/hotp"
	"github.com/pquerna/otp/totp"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
)

// stepSeconds, six digits and SHA-1 are the only parameters that every app supports.
const stepSeconds = 30

var errWrongCode = fault.Invalid(string(access.TOTP),
	"is wrong; enter the six digits that the app shows now, and check its clock")

// offerTOTP returns the new secret.
func offerTOTP(h *holder, e *Enrolment) ([]byte, error) {
	const pixels = 400
	key, err := totp.Generate(totp.GenerateOpts{Issuer: issuer, AccountName: string(h.email), Period: stepSeconds})
	if err != nil {
		return nil, fmt.Errorf("make a TOTP secret: %w", err)
	}
	var encoded bytes.Buffer
	image, err := key.Image(pixels, pixels)
	if err == nil {
		err = png.Encode(&encoded, image)
	}
	if err != nil {
		return nil, fmt.Errorf("draw a QR code: %w", err)
	}
	e.Secret = key.Secret()
	e.URI = key.URL()
	e.QRCode = "data:image/png;base64," + base64.StdEncoding.EncodeToString(encoded.Bytes())
	return []byte(e.Secret), nil
}

// stepOf finds the time step of a code. It allows one step each way, for slow hands and wrong clocks.
func stepOf(secret []byte, code string, now time.Time) (step int64, found bool) {
	code = strings.Join(strings.Fields(code), "") // apps show it as "123 456"
	current := now.Unix() / stepSeconds
	for step := current + 1; step >= current-1; step-- {
		if hotp.Validate(code, uint64(step), string(secret)) {
			return step, true
		}
	}
	return 0, false
}

// confirmTOTP accepts a step that another app has just spent, since the secret is new.
func confirmTOTP(tx *gate.Tx, h *holder, secret []byte, code string) error {
	step, found := stepOf(secret, code, tx.Now())
	if !found {
		return errWrongCode
	}
	spendStep(tx.SQL, h.id, step)
	return nil
}

func (s *Service) checkTOTP(tx *gate.Tx, h *holder, code string) (*accepted, error) {
	const field = string(access.TOTP)
	apps := h.with(access.TOTP)
	if len(apps) == 0 {
		return nil, fault.Invalid(field, "needs an authenticator app, and you have none; add one on your profile")
	}
	for _, app := range apps {
		secret, err := s.Keys.Open(app.Sealed, app.binding())
		if err != nil {
			return nil, err
		}
		step, found := stepOf(secret, code, tx.Now())
		if !found {
			continue
		}
		spent, err := stepIsSpent(tx.SQL, h.id, step)
		if err != nil {
			return nil, err
		}
		if spent {
			return nil, fault.Invalid(field, "has been used already; wait for the app's next code")
		}
		return &accepted{field, app, func() { spendStep(tx.SQL, h.id, step) }}, nil
	}
	return nil, errWrongCode
}
