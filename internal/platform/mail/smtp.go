// Package mail sends plain-text messages over SMTP, from a job.
package mail

import (
	"context"
	"errors"
	"fmt"
	netmail "net/mail"
	"net/netip"
	"net/url"
	"strconv"

	gomail "github.com/wneessen/go-mail"
)

// Server is an SMTP server, and the address that mail comes from.
type Server struct {
	host    string
	from    string
	options []gomail.Option
}

// ParseURL reads smtp://user:password@host:port?from=address, or smtps:// for TLS from
// the first byte. smtp:// insists on STARTTLS, except on loopback or with tls=off.
// Errors never repeat the URL, because it may hold a password.
func ParseURL(raw string) (*Server, error) {
	u, err := url.Parse(raw)
	if err != nil || u.Hostname() == "" || (u.Scheme != "smtp" && u.Scheme != "smtps") {
		return nil, errors.New("must look like smtp://user:password@host:587?from=noreply@example.com")
	}
	s := &Server{host: u.Hostname(), from: "CommandCentral <commandcentral@localhost>"}
	port, policy := 587, gomail.TLSMandatory
	if address, err := netip.ParseAddr(s.host); s.host == "localhost" || (err == nil && address.IsLoopback()) {
		policy = gomail.NoTLS
	}
	for name, values := range u.Query() {
		switch {
		case name == "from":
			if _, err := netmail.ParseAddress(values[0]); err != nil {
				return nil, errors.New("has a from that is not an e-mail address")
			}
			s.from = values[0]
		case name == "tls" && values[0] == "off":
			policy = gomail.NoTLS
		default:
			return nil, fmt.Errorf("has the parameter %q; only from=ADDRESS and tls=off are known", name)
		}
	}
	if u.Scheme == "smtps" {
		port = 465
		s.options = append(s.options, gomail.WithSSL())
	}
	if u.Port() != "" {
		port, _ = strconv.Atoi(u.Port()) // url.Parse has checked the digits
	}
	s.options = append(s.options, gomail.WithTLSPolicy(policy), gomail.WithPort(port))
	if password, ok := u.User.Password(); ok {
		method := gomail.SMTPAuthAutoDiscover
		if policy == gomail.NoTLS && u.Scheme == "smtp" {
			method = gomail.SMTPAuthPlainNoEnc
		}
		s.options = append(s.options,
			gomail.WithSMTPAuth(method), gomail.WithUsername(u.User.Username()), gomail.WithPassword(password))
	}
	if _, err := gomail.NewClient(s.host, s.options...); err != nil {
		return nil, fmt.Errorf("cannot be used: %w", err)
	}
	return s, nil
}

// send reports whether a failure is one that the server will repeat.
func (s *Server) send(ctx context.Context, m Message) (permanent bool, err error) {
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	if err := errors.Join(msg.From(s.from), msg.To(string(m.To))); err != nil {
		return true, err
	}
	msg.Subject(m.Subject)
	msg.SetBodyString(gomail.TypeTextPlain, m.Body)
	client, err := gomail.NewClient(s.host, s.options...)
	if err != nil {
		return true, err
	}
	err = client.DialAndSendWithContext(ctx, msg)
	refusal, refused := errors.AsType[*gomail.SendError](err)
	return refused && refusal.ErrorCode() >= 500, err
}
