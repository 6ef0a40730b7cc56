package webhooks

import (
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"time"
)

func (w *Webhook) binding() string { return "webhook secret " + w.ID.String() }

// newSecret gives a webhook one, and returns it as receivers' libraries take it.
func (s *Service) newSecret(w *Webhook) string {
	secret := make([]byte, 32)
	_, _ = rand.Read(secret) // never fails
	w.Secret = s.keys.Seal(secret, w.binding())
	return "whsec_" + base64.StdEncoding.EncodeToString(secret)
}

// secretsOf returns those that sign at a given time.
func (s *Service) secretsOf(w *Webhook, at time.Time) ([][]byte, error) {
	secrets := [][]byte{w.Secret}
	if w.PreviousSecretExpiresAt != nil && at.Before(*w.PreviousSecretExpiresAt) {
		secrets = append(secrets, w.PreviousSecret)
	}
	for i, sealed := range secrets {
		var err error
		if secrets[i], err = s.keys.Open(sealed, w.binding()); err != nil {
			return nil, fmt.Errorf("the secret of webhook %s: %w", w.ID, err)
		}
	}
	return secrets, nil
}
