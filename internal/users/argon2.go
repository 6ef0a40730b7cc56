package users

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"runtime"
	"strings"
	"time"

	"golang.org/x/crypto/argon2"

	"commandcentral/internal/platform/fault"
)

// argonParameters are stored with each hash, so they can rise without locking anyone out.
type argonParameters struct {
	memoryKiB, passes uint32
	lanes             uint8
}

// OWASP's minimum for Argon2id.
var owasp = argonParameters{memoryKiB: 19 * 1024, passes: 2, lanes: 1}

const (
	saltLength, keyLength = 16, 32
	parameterFormat       = "m=%d,t=%d,p=%d"
)

func (p argonParameters) derive(password string, salt []byte) []byte {
	// Left alone, the hash's scratch memory would have the collector let the heap grow to several times that.
	defer runtime.GC()
	return argon2.IDKey([]byte(password), salt, p.passes, p.memoryKiB, p.lanes, keyLength)
}

// hashPassword returns the PHC string for a password.
func hashPassword(password string) string {
	salt := make([]byte, saltLength)
	_, _ = rand.Read(salt) // never fails
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf("$argon2id$v=%d$"+parameterFormat+"$%s$%s",
		argon2.Version, owasp.memoryKiB, owasp.passes, owasp.lanes, encode(salt), encode(owasp.derive(password, salt)))
}

// verifyPassword takes as long for a missing hash as for a real one.
func verifyPassword(password, hash string) bool {
	const parts = 6
	fields := strings.Split(hash, "$")
	if len(fields) != parts {
		owasp.derive(password, make([]byte, saltLength))
		return false
	}
	var p argonParameters
	_, formatErr := fmt.Sscanf(fields[3], parameterFormat, &p.memoryKiB, &p.passes, &p.lanes)
	salt, saltErr := base64.RawStdEncoding.DecodeString(fields[4])
	key, keyErr := base64.RawStdEncoding.DecodeString(fields[5])
	return formatErr == nil && saltErr == nil && keyErr == nil &&
		subtle.ConstantTimeCompare(key, p.derive(password, salt)) == 1
}

// hashSlots bounds the hashes under way, and so the memory and cores that a flood of sign-ins can take.
type hashSlots chan struct{}

func newHashSlots() hashSlots { return make(hashSlots, min(max(runtime.GOMAXPROCS(0)/2, 2), 8)) }

func (slots hashSlots) run(ctx context.Context, fn func() error) error {
	const patience = 10 * time.Second
	busy := fault.Unavailable.New("The server is busy checking passwords. Try again shortly.").Retry(time.Second)
	select {
	case slots <- struct{}{}:
		defer func() { <-slots }()
		return fn()
	case <-time.After(patience):
		return busy
	case <-ctx.Done():
		return busy.Because(ctx.Err())
	}
}
