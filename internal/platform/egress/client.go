// Package egress is the one way out of the server over HTTP. Its client connects only to public addresses unless the
// operator allows others, gives up after a time, and reads only so much of an answer.
package egress

import (
	"context"
	"crypto/tls"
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

// Timeout is how long a request may take, from the dial to the end of the answer.
const Timeout = 10 * time.Second

// Client makes requests to URLs that users have given.
type Client struct {
	allowPrivate bool
	transport    http.RoundTripper
}

// NewClient makes a client. It follows no redirect and uses no proxy, because either would bypass the address check.
func NewClient(allowPrivate bool) *Client {
	dialer := &net.Dialer{Timeout: Timeout}
	if !allowPrivate {
		dialer.Control = refuseNonPublic
	}
	return &Client{allowPrivate: allowPrivate, transport: &http.Transport{
		DialContext:            dialer.DialContext,
		TLSHandshakeTimeout:    Timeout,
		ForceAttemptHTTP2:      true,
		DisableCompression:     true,
		MaxIdleConns:           200,
		MaxIdleConnsPerHost:    4,
		IdleConnTimeout:        30 * time.Second,
		MaxResponseHeaderBytes: 64 << 10,
	}}
}

// CheckURL refuses, when a field is saved, a URL that Do is sure to refuse. It resolves no names.
func (c *Client) CheckURL(field string, url text.URL) error {
	if c.allowPrivate {
		return nil
	}
	return checkPublic(field, url)
}

// Response is an answer with any status.
type Response struct {
	Status int
	Header http.Header
	// Body is as much of the body as arrived in time, up to the limit that Do was given.
	Body []byte
}

// Do sends a request, and reads at most limit bytes of the answer's body. Show users its error only through Explain.
func (c *Client) Do(request *http.Request, limit int64) (*Response, error) {
	ctx, cancel := context.WithTimeout(request.Context(), Timeout)
	defer cancel()
	response, err := c.transport.RoundTrip(request.WithContext(ctx))
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	// The receiver has acted on the request by now, so its status counts even if the body breaks off.
	body, _ := io.ReadAll(io.LimitReader(response.Body, limit))
	return &Response{Status: response.StatusCode, Header: response.Header, Body: body}, nil
}

// longestRetryAfter keeps one wrong header from silencing a destination for good.
const longestRetryAfter = 6 * time.Hour

// RetryAfter reads the header of an answer that says "not now", as seconds or as a date.
func (r *Response) RetryAfter(now time.Time) *time.Time {
	if r.Status != http.StatusTooManyRequests && r.Status != http.StatusServiceUnavailable {
		return nil
	}
	header := strings.TrimSpace(r.Header.Get("Retry-After"))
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

// Explain says why a request failed. The error's own text would name our resolver and our addresses.
func Explain(err error) string {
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
		return "There was no answer within " + Timeout.String() + "."
	}
	return "The connection failed, or the answer was not HTTP."
}
