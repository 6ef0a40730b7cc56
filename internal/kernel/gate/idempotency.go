package gate

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/go-json-experiment/json"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
)

const idempotencyLife = 24 * time.Hour

// usedRights are the permissions and places that a request needed. A repeat gets the stored answer only if its caller
// still has them.
type usedRights struct {
	Permissions []string       `json:"permissions"`
	Places      []access.Place `json:"places"`
}

type idempotencyRecord struct {
	Fingerprint []byte
	Authority   usedRights
	Answer      []byte
}

// replay fills result with the stored answer, if this request has succeeded before. Otherwise it locks the
// Idempotency-Key until the transaction ends, so that a duplicate cannot run at the same time.
func (tx *Tx) replay(result any) (bool, error) {
	key := tx.request.IdempotencyKey
	if key == "" {
		return false, nil
	}
	held := tx.SQL.TryLock("idempotency", tx.Organization().String(), key)
	stored, err := postgres.One[idempotencyRecord](tx.SQL, `
		SELECT fingerprint, authority, answer
		FROM idempotency_records
		WHERE organization_id = $1 AND key = $2 AND expires_at > $3`,
		tx.Organization(), key, tx.Now())
	switch {
	case errors.Is(err, postgres.ErrNoRows) && *held:
		return false, nil
	case errors.Is(err, postgres.ErrNoRows):
		return false, fault.IdempotencyInProgress.New("A request with this Idempotency-Key is under way. Try again shortly.").
			Retry(time.Second)
	case err != nil:
		return false, fmt.Errorf("look up the Idempotency-Key: %w", err)
	case !bytes.Equal(stored.Fingerprint, tx.fingerprint()):
		return false, fault.IdempotencyKeyReused.New(
			"This Idempotency-Key was used for another request or by another caller. Use a new one.")
	}
	if err := tx.stillHolds(stored.Authority); err != nil {
		return false, err
	}
	answer, err := tx.gate.Keys.Open(stored.Answer, tx.answerBinding())
	if err == nil {
		err = json.Unmarshal(answer, result)
	}
	if err != nil {
		return false, fmt.Errorf("read a stored answer: %w", err)
	}
	return true, nil
}

func (tx *Tx) stillHolds(needed usedRights) error {
	for _, place := range needed.Places {
		reached, err := tx.seesWithACL(place)
		if err != nil {
			return fmt.Errorf("check that a repeat may see its answer: %w", err)
		}
		if !reached {
			return fault.NotFound.New("There is no such resource.")
		}
	}
	for _, name := range needed.Permissions {
		if err := tx.Require(tx.gate.Permissions[name]); err != nil {
			return err
		}
	}
	if err := tx.requireOperation(); err != nil || tx.request.checkRepeat == nil {
		return err
	}
	return tx.request.checkRepeat(tx)
}

// CheckRepeats adds a check that a repeated request must pass before it gets the stored answer. It is for a write that
// depends on more than permissions and places.
func CheckRepeats(ctx context.Context, check func(*Tx) error) context.Context {
	r := *RequestOf(ctx)
	r.checkRepeat = check
	return WithRequest(ctx, &r)
}

// storeAnswer stores the answer in the change's transaction. Some answers hold a secret, so all of them are encrypted.
func (tx *Tx) storeAnswer(result any) error {
	if tx.request.IdempotencyKey == "" {
		return nil
	}
	answer, err := jsonx.Marshal(result)
	if err != nil {
		return fmt.Errorf("store an answer: %w", err)
	}
	tx.gate.db.Enter(tx.SQL, tx.Caller.Organization)
	tx.SQL.Queue(`
		INSERT INTO idempotency_records (organization_id, key, fingerprint, authority, answer, expires_at)
		VALUES ($1, $2, $3, $4, $5, $6)
		ON CONFLICT (organization_id, key) DO UPDATE
		SET fingerprint = $3, authority = $4, answer = $5, expires_at = $6`,
		tx.Organization(), tx.request.IdempotencyKey, tx.fingerprint(), tx.used,
		tx.gate.Keys.Seal(answer, tx.answerBinding()), tx.Now().Add(idempotencyLife))
	return nil
}

func (tx *Tx) fingerprint() []byte {
	parts := [][]byte{tx.Caller.ID[:], tx.request.Content()}
	for _, person := range tx.request.RequestedFor {
		parts = append(parts, []byte(person))
	}
	return tx.gate.Keys.Digest("idempotency", parts...)
}

func (tx *Tx) answerBinding() string {
	return "answer " + tx.Caller.Organization.String() + " " + tx.request.IdempotencyKey
}
