package webhooks

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"strconv"
	"strings"
	"time"

	"commandcentral/internal/platform/egress"
	"commandcentral/internal/platform/text"
)

// message is one signed request.
type message struct {
	url     text.URL
	id      string
	at      time.Time
	body    []byte
	secrets [][]byte
}

func (m message) header() http.Header {
	timestamp := strconv.FormatInt(m.at.Unix(), 10)
	var signatures []string
	for _, secret := range m.secrets {
		mac := hmac.New(sha256.New, secret)
		mac.Write([]byte(m.id + "." + timestamp + "."))
		mac.Write(m.body)
		signatures = append(signatures, "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)))
	}
	return http.Header{
		"Content-Type":      {"application/cloudevents+json; charset=utf-8"},
		"User-Agent":        {"CommandCentral"},
		"Webhook-Id":        {m.id},
		"Webhook-Timestamp": {timestamp},
		"Webhook-Signature": {strings.Join(signatures, " ")},
	}
}

func (m message) send(ctx context.Context, client *egress.Client) DeliveryAttempt {
	started := time.Now()
	response, err := m.post(ctx, client)
	took := time.Since(started)
	attempt := DeliveryAttempt{At: m.at, DurationMS: took.Milliseconds()}
	if err != nil {
		attempt.Error = new(egress.Explain(err))
		return attempt
	}
	attempt.StatusCode = &response.Status
	if !attempt.succeeded() {
		attempt.retryAfter = response.RetryAfter(m.at.Add(took))
		storable := strings.ReplaceAll(strings.ToValidUTF8(string(response.Body), "\uFFFD"), "\x00", "\uFFFD")
		attempt.Response = text.OrNil(storable)
	}
	return attempt
}

func (m message) post(ctx context.Context, client *egress.Client) (*egress.Response, error) {
	const keptResponse = 1000
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, string(m.url), bytes.NewReader(m.body))
	if err != nil {
		return nil, err
	}
	request.Header = m.header()
	// A nil header is not sent. It lets net/http try again on an idle connection that turns out to be closed.
	request.Header["Idempotency-Key"] = nil
	return client.Do(request, keptResponse)
}
