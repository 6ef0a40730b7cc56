package factors

import (
	"bytes"
	"encoding/json"
	"slices"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
)

const keyField = string(access.WebAuthn)

var errNotAnAnswer = fault.Invalid(keyField,
	"must be a security key's answer, as PublicKeyCredential.toJSON() gives it")

// keyring is a user as the WebAuthn library sees them. keys and credentials are in the same order.
type keyring struct {
	*holder
	keys        []*Factor
	credentials webauthn.Credentials
}

func (k *keyring) WebAuthnID() []byte                         { return k.id[:] }
func (k *keyring) WebAuthnName() string                       { return string(k.email) }
func (k *keyring) WebAuthnDisplayName() string                { return string(k.email) }
func (k *keyring) WebAuthnCredentials() []webauthn.Credential { return k.credentials }

func (k *keyring) index(credentialID []byte) int {
	return slices.IndexFunc(k.credentials, func(c webauthn.Credential) bool { return bytes.Equal(c.ID, credentialID) })
}

func (s *Service) keyringOf(h *holder) (*keyring, error) {
	if s.party.unavailable != nil {
		return nil, s.party.unavailable
	}
	ring := &keyring{holder: h, keys: h.with(access.WebAuthn)}
	ring.credentials = make(webauthn.Credentials, len(ring.keys))
	for i, key := range ring.keys {
		stored, err := s.Keys.Open(key.Sealed, key.binding())
		if err == nil {
			err = json.Unmarshal(stored, &ring.credentials[i])
		}
		if err != nil {
			return nil, err
		}
	}
	return ring, nil
}

// offerKey returns the state of the ceremony.
func (s *Service) offerKey(h *holder, e *Enrolment) ([]byte, error) {
	ring, err := s.keyringOf(h)
	if err != nil {
		return nil, err
	}
	creation, ceremony, err := s.party.BeginRegistration(ring,
		webauthn.WithExclusions(ring.credentials.CredentialDescriptors()))
	if err == nil {
		e.WebAuthnOptions, err = forBrowser(creation.Response)
	}
	if err != nil {
		return nil, err
	}
	return json.Marshal(ceremony)
}

// confirmKey returns the key's credential.
func (s *Service) confirmKey(h *holder, state []byte, answer jsonx.Object) ([]byte, error) {
	var ceremony webauthn.SessionData
	ring, err := s.keyringOf(h)
	if err == nil {
		err = json.Unmarshal(state, &ceremony)
	}
	if err != nil {
		return nil, err
	}
	parsed, err := protocol.ParseCredentialCreationResponseBytes([]byte(answer))
	if err != nil {
		return nil, errNotAnAnswer.Because(err)
	}
	credential, err := s.party.CreateCredential(ring, ceremony, parsed)
	if err != nil {
		return nil, s.refuseAnswer(parsed.Response.CollectedClientData, err)
	}
	if ring.index(credential.ID) >= 0 {
		return nil, fault.Duplicate(keyField, "is of a key that you have added already")
	}
	credential.Attestation = webauthn.CredentialAttestation{} // any make of key is accepted, so nothing reads it again
	return json.Marshal(credential)
}

func (s *Service) challenge(tx *postgres.Tx, h *holder, p purpose) (jsonx.Object, error) {
	ring, err := s.keyringOf(h)
	if err != nil {
		return "", err
	}
	request, ceremony, err := s.party.BeginLogin(ring)
	if err != nil {
		return "", err
	}
	saveChallenge(tx, h.id, ceremony.Challenge, p, s.gate.Clock.Now().Add(challengeLife))
	return forBrowser(request.Response)
}

func (s *Service) checkKey(tx *gate.Tx, h *holder, p purpose, answer jsonx.Object) (*accepted, error) {
	if len(h.with(access.WebAuthn)) == 0 {
		return nil, fault.Invalid(keyField, "needs a security key, and you have none; add one on your profile")
	}
	ring, err := s.keyringOf(h)
	if err != nil {
		return nil, err
	}
	parsed, err := protocol.ParseCredentialRequestResponseBytes([]byte(answer))
	if err != nil {
		return nil, errNotAnAnswer.Because(err)
	}
	signed := parsed.Response.CollectedClientData
	open, err := openChallenges(tx.SQL, h.id, p, tx.Now())
	if err != nil {
		return nil, err
	}
	if !slices.Contains(open, signed.Challenge) {
		return nil, fault.Invalid(keyField,
			"answers a challenge that has been used, has expired or was for something else; ask for a new one")
	}
	credential, err := s.party.ValidateLogin(ring, webauthn.SessionData{
		Challenge: signed.Challenge, UserID: ring.WebAuthnID(),
	}, parsed)
	if err != nil {
		return nil, s.refuseAnswer(signed, err)
	}
	if credential.Authenticator.CloneWarning {
		return nil, fault.Invalid(keyField,
			"is from a key whose counter has gone back, so it may have been copied; use another factor")
	}
	counted, err := json.Marshal(credential)
	if err != nil {
		return nil, err
	}
	key := ring.keys[ring.index(credential.ID)]
	key.Sealed = s.Keys.Seal(counted, key.binding())
	return &accepted{keyField, key, func() { spendChallenge(tx.SQL, h.id, signed.Challenge) }}, nil
}

func (s *Service) refuseAnswer(signed protocol.CollectedClientData, cause error) error {
	if signed.Origin != s.party.origin {
		return fault.Invalid(keyField, "was made at another address; security keys work only at %s", s.party.origin).
			Because(cause)
	}
	return fault.Invalid(keyField, "is not a valid answer to the challenge").Because(cause)
}

// forBrowser encodes options with encoding/json, for whose rules the library's tags are written.
func forBrowser(options any) (object jsonx.Object, err error) {
	data, err := json.Marshal(options)
	if err == nil {
		err = object.UnmarshalJSON(data)
	}
	return object, err
}
