package webhooks

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"crypto/tls"
	"encoding/base64"
	"errors"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"syscall"
	"time"

	"commandcentral/internal/platform/clock"
	"commandcentral/internal/platform/text"
)

const requestTimeout = 10 * time.Second

// newTransport follows no redirect and uses no proxy: either would go round the check of the address.
func newTransport(allowPrivate bool) *http.Transport {
	dialer := &net.Dialer{Control: refuseNonPublic, Timeout: requestTimeout}
	if allowPrivate {
		dialer.Control = nil
	}
	return &http.Transport{
		DialContext: dialer.DialContext, TLSHandshakeTimeout: requestTimeout, ForceAttemptHTTP2: true, DisableCompression: true,
		MaxIdleConns: workers, MaxIdleConnsPerHost: lanes, IdleConnTimeout: 30 * time.Second, MaxResponseHeaderBytes: 64 << 10,
	}
}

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

func (m message) send(ctx context.Context, transport http.RoundTripper) (attempt DeliveryAttempt) {
	const keptResponse = 1000
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	started := time.Now()
	defer func() { attempt.At, attempt.DurationMS = m.at, time.Since(started).Milliseconds() }()

	request, err := http.NewRequestWithContext(ctx, http.MethodPost, string(m.url), bytes.NewReader(m.body))
	if err != nil {
		return DeliveryAttempt{Error: new(explain(err))}
	}
	request.Header = m.header()
	request.Header["Idempotency-Key"] = nil // not sent; it lets net/http try again on an idle connection that turns out closed
	response, err := transport.RoundTrip(request)
	if err != nil {
		return DeliveryAttempt{Error: new(explain(err))}
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(io.LimitReader(response.Body, keptResponse)) // the status is the answer
	if attempt.StatusCode = &response.StatusCode; !attempt.succeeded() {
		attempt.retryAfter = retryAfter(response, m.at.Add(time.Since(started)))
		attempt.Response = text.OrNil(strings.ReplaceAll(strings.ToValidUTF8(string(body), "\uFFFD"), "\x00", "\uFFFD"))
	}
	return attempt
}

// longestRetryAfter keeps one wrong header from silencing a webhook for good.
const longestRetryAfter = 6 * time.Hour

// retryAfter reads the header of an answer that says "not now", as seconds or as a date.
func retryAfter(response *http.Response, now time.Time) *time.Time {
	if response.StatusCode != http.StatusTooManyRequests && response.StatusCode != http.StatusServiceUnavailable {
		return nil
	}
	header := strings.TrimSpace(response.Header.Get("Retry-After"))
	var wait time.Duration
	if seconds, err := strconv.ParseFloat(header, 64); err == nil && seconds > 0 {
		wait = time.Duration(min(seconds, longestRetryAfter.Seconds()) * float64(time.Second))
	} else if date, err := http.ParseTime(header); err == nil {
		wait = min(date.Sub(now), longestRetryAfter)
	}
	if wait <= 0 {
		return nil
	}
	return new(clock.Normalize(now.Add(wait)))
}

// explain says why a request failed. The error's own text would name our resolver and our addresses.
func explain(err error) string {
	_, unresolved := errors.AsType[*net.DNSError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	network, _ := errors.AsType[net.Error](err)
	switch {
	case errors.Is(err, errNotPublic):
		return "The URL leads to a loopback, private or link-local address, which the operator does not allow."
	case unresolved:
		return "The host's name could not be resolved."
	case untrusted:
		return "The receiver's TLS certificate is not valid for its name, has expired, or is not from a known authority."
	case errors.Is(err, syscall.ECONNREFUSED):
		return "The connection was refused."
	case network != nil && network.Timeout():
		return "There was no answer within " + requestTimeout.String() + "."
	}
	return "The connection failed, or the answer was not HTTP."
}
