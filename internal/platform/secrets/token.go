package secrets

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
)

// TokenLength is the length of every token. PagerDuty clients insist on 32.
const TokenLength = 32

// KeyPrefix starts every API key.
const KeyPrefix = "cck"

// NewToken makes a secret of letters and digits. Its prefix tells people and
// secret scanners what kind it is.
func NewToken(prefix string) string {
	const alphabet = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
	token := []byte(prefix)
	for len(token) < TokenLength {
		var b [1]byte
		_, _ = rand.Read(b[:]) // never fails
		// Drawing again, rather than wrapping around, keeps every character as likely.
		if i := int(b[0] & 63); i < len(alphabet) {
			token = append(token, alphabet[i])
		}
	}
	return string(token)
}

// Hash is what is stored of a token. Tokens are too random to need a slow hash.
func Hash(token string) string {
	sum := sha256.Sum256([]byte(token))
	return hex.EncodeToString(sum[:])
}
