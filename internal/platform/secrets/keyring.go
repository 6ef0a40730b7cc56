// Package secrets derives the server's keys from its one secret, and makes tokens.
package secrets

import (
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"

	"golang.org/x/crypto/chacha20poly1305"
)

// ShortestSecret is the least length of the server's secret, in bytes.
const ShortestSecret = 32

// NewSecret makes a random secret for a server.
func NewSecret() string { return rand.Text() + rand.Text() }

// Keyring derives one key for each purpose, so that no key serves two.
type Keyring struct {
	root []byte
	aead cipher.AEAD
}

// NewKeyring makes the keyring of a secret.
func NewKeyring(secret string) (*Keyring, error) {
	if len(secret) < ShortestSecret {
		return nil, fmt.Errorf("the secret has %d bytes and needs at least %d", len(secret), ShortestSecret)
	}
	root, err := hkdf.Extract(sha256.New, []byte(secret), []byte("commandcentral"))
	if err != nil {
		return nil, fmt.Errorf("derive keys: %w", err)
	}
	k := &Keyring{root: root}
	// XChaCha20's long nonce can be random however many messages one key seals.
	if k.aead, err = chacha20poly1305.NewX(k.Key("encryption")); err != nil {
		return nil, fmt.Errorf("derive keys: %w", err)
	}
	return k, nil
}

// Key returns the 32-byte key for a purpose. Stored data depends on the purpose's name.
func (k *Keyring) Key(purpose string) []byte {
	key, err := hkdf.Expand(sha256.New, k.root, purpose, sha256.Size)
	if err != nil {
		panic(err) // only for lengths that HKDF cannot give
	}
	return key
}

// Digest identifies data without letting someone who reads the database guess at it.
func (k *Keyring) Digest(purpose string, data ...[]byte) []byte {
	mac := hmac.New(sha256.New, k.Key(purpose))
	for _, part := range data {
		mac.Write(part)
	}
	return mac.Sum(nil)
}

// Seal encrypts plain. The result opens only with the same binding, so it cannot
// be copied to another row or organization.
func (k *Keyring) Seal(plain []byte, binding string) []byte {
	nonce := make([]byte, k.aead.NonceSize())
	_, _ = rand.Read(nonce) // never fails
	return k.aead.Seal(nonce, nonce, plain, []byte(binding))
}

// Open decrypts what Seal returned.
func (k *Keyring) Open(sealed []byte, binding string) ([]byte, error) {
	size := k.aead.NonceSize()
	if len(sealed) < size {
		return nil, errors.New("decrypt: the value is cut short")
	}
	plain, err := k.aead.Open(nil, sealed[:size], sealed[size:], []byte(binding))
	if err != nil {
		return nil, fmt.Errorf("decrypt: %w", err)
	}
	return plain, nil
}
