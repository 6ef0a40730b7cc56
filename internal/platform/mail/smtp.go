// Package mail sends plain-text messages over SMTP, from a job.
package mail

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	netmail "net/mail"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"
)

// Server is an SMTP server, and the address that mail comes from.
type Server struct {
	host    string
	from    string
	options []gomail.Option
	// ways are the kinds of encryption and sign-in to try, in order. Servers offer some that they then refuse.
	ways [][]gomail.Option
	tls  *tls.Config
	// tlsFirst is for smtps://.
	tlsFirst bool
	dial     gomail.DialContextFunc
	// connectTimeout bounds connecting and signing in.
	connectTimeout time.Duration
}

// acceptTimeout is long, because a server may scan a message before it says that it has it. To give up on it then
// sends a second copy.
const acceptTimeout = 5 * time.Minute

// ParseURL reads smtp://user:password@host:port?from=address, or smtps:// for TLS from
// the first byte. smtp:// insists on STARTTLS, except on loopback or with tls=off.
// Errors never repeat the URL, because it may hold a password.
func ParseURL(raw string) (*Server, error) {
	u, err := url.Parse(raw)
	if err != nil || u.Hostname() == "" || (u.Scheme != "smtp" && u.Scheme != "smtps") {
		return nil, errors.New("must look like smtp://user:password@host:587?from=noreply@example.com")
	}
	s := &Server{host: u.Hostname(), from: "CommandCentral <commandcentral@localhost>", dial: new(net.Dialer).DialContext}
	s.tls = &tls.Config{ServerName: s.host}
	s.connectTimeout = 15 * time.Second
	port, policies := 587, []gomail.TLSPolicy{gomail.TLSMandatory}
	if address, err := netip.ParseAddr(s.host); u.Scheme == "smtp" &&
		(s.host == "localhost" || (err == nil && address.IsLoopback())) {
		// On loopback, TLS is only for a server that demands it. Nobody can be in between, and its certificate is
		// seldom made out to localhost.
		policies = []gomail.TLSPolicy{gomail.NoTLS, gomail.TLSMandatory}
		s.tls.InsecureSkipVerify = true
	}
	for name, values := range u.Query() {
		switch {
		case name == "from":
			if _, err := netmail.ParseAddress(values[0]); err != nil {
				return nil, errors.New("has a from that is not an e-mail address")
			}
			s.from = values[0]
		case name == "tls" && values[0] == "off":
			policies = []gomail.TLSPolicy{gomail.NoTLS}
		default:
			return nil, fmt.Errorf("has the parameter %q; only from=ADDRESS and tls=off are known", name)
		}
	}
	if u.Scheme == "smtps" {
		port = 465
		s.tlsFirst = true
		policies = []gomail.TLSPolicy{gomail.NoTLS} // no STARTTLS inside it
	}
	if u.Port() != "" {
		port, _ = strconv.Atoi(u.Port()) // url.Parse has checked the digits
	}
	s.options = append(s.options, gomail.WithPort(port))
	methods := []gomail.SMTPAuthType{gomail.SMTPAuthNoAuth}
	if password, ok := u.User.Password(); ok {
		// The policy alone decides about encryption. PLAIN comes first, since it works however the server stores passwords.
		methods = []gomail.SMTPAuthType{gomail.SMTPAuthPlainNoEnc, gomail.SMTPAuthLoginNoEnc, gomail.SMTPAuthAutoDiscover}
		s.options = append(s.options, gomail.WithUsername(u.User.Username()), gomail.WithPassword(password))
	}
	for _, policy := range policies {
		for _, method := range methods {
			s.ways = append(s.ways, []gomail.Option{gomail.WithTLSPolicy(policy), gomail.WithSMTPAuth(method)})
		}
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
	domain := strings.TrimSuffix(s.from[strings.LastIndex(s.from, "@")+1:], ">")
	msg.SetMessageIDWithValue(m.ID + "@" + domain)

	var first error
	for _, way := range s.ways {
		connected, err := s.sendBy(ctx, way, msg)
		if msg.IsDelivered() { // whatever went wrong afterwards
			return false, nil
		}
		refusal, refused := errors.AsType[*gomail.SendError](err)
		// The code by which a server demands encryption or a sign-in.
		const notYet = 530
		if connected && (!refused || refusal.ErrorCode() != notYet) {
			return refused && refusal.ErrorCode() >= 500, err
		}
		first = cmp.Or(first, err)
		if _, unreachable := errors.AsType[net.Error](err); unreachable {
			break
		}
	}
	return false, first
}

// sendBy tries one way to send, and tells whether it got past connecting and signing in.
func (s *Server) sendBy(ctx context.Context, way []gomail.Option, msg *gomail.Msg) (connected bool, err error) {
	// The library has one timeout for everything, and heeds no context once it is connected. Closing the connection
	// ends any wait.
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	dial := func(_ context.Context, network, address string) (net.Conn, error) {
		conn, err := s.dial(ctx, network, address)
		if err != nil {
			return nil, err
		}
		context.AfterFunc(ctx, func() { _ = conn.Close() })
		if s.tlsFirst {
			return tls.Client(conn, s.tls), nil
		}
		return conn, nil
	}
	client, err := gomail.NewClient(s.host, slices.Concat(s.options, way, []gomail.Option{
		gomail.WithTimeout(acceptTimeout), gomail.WithDialContextFunc(dial), gomail.WithTLSConfig(s.tls),
		gomail.WithoutRset(),
	})...)
	if err != nil {
		return false, err
	}
	impatience := time.AfterFunc(s.connectTimeout, hangUp)
	err = client.DialWithContext(ctx)
	impatience.Stop()
	if err != nil {
		return false, err
	}
	err = client.Send(msg)
	defer time.AfterFunc(time.Second, hangUp).Stop()
	_ = client.Close() // the message's fate is known by now
	return true, err
}

// explain says why a message was not sent.
func explain(err error) string {
	refusal, refused := errors.AsType[*gomail.SendError](err)
	switch {
	case refused && refusal.Reason == gomail.ErrSMTPRcptTo && refusal.ErrorCode() > 0:
		return fmt.Sprintf("The mail server refused the address, with the code %d.", refusal.ErrorCode())
	case refused && refusal.ErrorCode() > 0:
		return fmt.Sprintf("The mail server refused the message, with the code %d. The server's log has the details.",
			refusal.ErrorCode())
	}
	return "The mail server could not be reached, or did not let this server sign in. The server's log has the details."
}
