package factors

import (
	"context"
	"crypto/rand"
	"strings"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
)

const (
	recoveryField = "recovery_code"
	codesInASet   = 10
)

// RecoveryStatus counts the caller's unused recovery codes.
func (s *Service) RecoveryStatus(ctx context.Context) (RecoveryStatus, error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (RecoveryStatus, error) {
		remaining, err := countRecoveryCodes(tx.SQL, tx.Caller.ID)
		return RecoveryStatus{remaining}, err
	})
}

// RenewRecoveryCodes replaces the caller's recovery codes.
func (s *Service) RenewRecoveryCodes(ctx context.Context, in Reauthentication) (RecoveryCodes, error) {
	var renewed RecoveryCodes
	err := s.reauthenticate(ctx, purpose{kind: "recovery_codes"}, in, func(tx *gate.Tx, h *holder) (err error) {
		if len(h.factors) == 0 {
			return notEnrolled.New("Recovery codes come with your first factor. Add one first.")
		}
		renewed.RecoveryCodes, err = s.issueRecoveryCodes(tx, h)
		return err
	})
	return renewed, err
}

// issueRecoveryCodes makes codes of 80 bits, in four groups.
func (s *Service) issueRecoveryCodes(tx *gate.Tx, h *holder) ([]string, error) {
	codes, digests := make([]string, codesInASet), make([][]byte, codesInASet)
	for i := range codes {
		random := strings.ToLower(rand.Text())
		codes[i] = strings.Join([]string{random[:4], random[4:8], random[8:12], random[12:16]}, "-")
		digests[i] = s.recoveryDigest(h, codes[i])
	}
	replaceRecoveryCodes(tx.SQL, h.id, digests)
	return codes, s.record(tx, h, trail.EntityUpdated, "user.recovery_codes_issued", func(e *trail.Entry) {
		e.Note("count", len(codes))
	})
}

// recoveryDigest is the same however a code is copied from paper. Base32 has no 0, 1 or 8.
func (s *Service) recoveryDigest(h *holder, code string) []byte {
	code = strings.ToLower(strings.Join(strings.Fields(code), ""))
	code = strings.NewReplacer("-", "", "0", "o", "1", "l", "8", "b").Replace(code)
	return s.Keys.Digest("recovery code", []byte(h.id.String()+code))
}

func (s *Service) checkRecoveryCode(tx *gate.Tx, h *holder, code string) (*accepted, error) {
	digest := s.recoveryDigest(h, code)
	unused, err := hasRecoveryCode(tx.SQL, h.id, digest)
	if err != nil {
		return nil, err
	}
	if !unused {
		return nil, fault.Invalid(recoveryField, "is wrong, or has been used already")
	}
	return &accepted{field: recoveryField, spend: func() { spendRecoveryCode(tx.SQL, h.id, digest) }}, nil
}
