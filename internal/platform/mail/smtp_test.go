package mail

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"io"
	"net"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// relay takes mail only from "cc" with the password "p@ss/word", and reports whether each message came over TLS.
type relay struct {
	conn      *smtp.Conn
	signedIn  bool
	encrypted chan bool
}

func (*relay) Reset()                               {}
func (*relay) Logout() error                        { return nil }
func (*relay) Rcpt(string, *smtp.RcptOptions) error { return nil }
func (*relay) AuthMechanisms() []string             { return []string{sasl.Plain} }

func (r *relay) Auth(string) (sasl.Server, error) {
	return sasl.NewPlainServer(func(_, user, password string) error {
		r.signedIn = user == "cc" && password == "p@ss/word"
		if !r.signedIn {
			return smtp.ErrAuthFailed
		}
		return nil
	}), nil
}

func (r *relay) Mail(string, *smtp.MailOptions) error {
	if !r.signedIn {
		return smtp.ErrAuthRequired
	}
	return nil
}

func (r *relay) Data(message io.Reader) error {
	_, encrypted := r.conn.TLSConnectionState()
	r.encrypted <- encrypted
	_, err := io.Copy(io.Discard, message)
	return err
}

type offer int

const (
	noTLS offer = iota
	startTLS
	tlsFirst
)

func startRelay(t *testing.T, o offer, certificates []tls.Certificate) (address string, encrypted chan bool) {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	encrypted = make(chan bool, 1)
	server := smtp.NewServer(smtp.BackendFunc(func(c *smtp.Conn) (smtp.Session, error) {
		return &relay{conn: c, encrypted: encrypted}, nil
	}))
	server.AllowInsecureAuth = true
	switch config := (&tls.Config{Certificates: certificates}); o {
	case startTLS:
		server.TLSConfig = config
	case tlsFirst:
		listener = tls.NewListener(listener, config)
	}
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _ = server.Close() })
	return listener.Addr().String(), encrypted
}

func TestMailIsEncryptedUnlessItStaysOnTheMachineOrTheURLSaysOtherwise(t *testing.T) {
	t.Parallel()
	// Its certificate is for example.com and 127.0.0.1.
	issuer := httptest.NewTLSServer(nil)
	t.Cleanup(issuer.Close)
	authority := x509.NewCertPool()
	authority.AddCert(issuer.Certificate())

	for name, c := range map[string]struct {
		url       string
		offer     offer
		untrusted bool
		encrypted bool
		refusal   string
	}{
		"STARTTLS":                {url: "smtp://cc:p%40ss%2Fword@example.com", offer: startTLS, encrypted: true},
		"TLS from the first byte": {url: "smtps://cc:p%40ss%2Fword@RELAY", offer: tlsFirst, encrypted: true},
		"loopback":                {url: "smtp://cc:p%40ss%2Fword@RELAY"},
		"tls=off":                 {url: "smtp://cc:p%40ss%2Fword@example.com?tls=off"},
		"STARTTLS is not offered": {url: "smtp://cc:p%40ss%2Fword@example.com", refusal: "STARTTLS"},
		"STARTTLS by an unknown authority": {
			url: "smtp://cc:p%40ss%2Fword@example.com", offer: startTLS, untrusted: true, refusal: "certificate",
		},
		"TLS by an unknown authority": {
			url: "smtps://cc:p%40ss%2Fword@RELAY", offer: tlsFirst, untrusted: true, refusal: "certificate",
		},
		"a wrong password": {
			url: "smtp://cc:guess@example.com", offer: startTLS, refusal: "Authentication failed",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			address, encrypted := startRelay(t, c.offer, issuer.TLS.Certificates)
			server, err := ParseURL(strings.Replace(c.url, "RELAY", address, 1))
			require.NoError(t, err)
			if !c.untrusted {
				server.tls.RootCAs = authority
			}
			server.dial = func(ctx context.Context, network, _ string) (net.Conn, error) {
				return new(net.Dialer).DialContext(ctx, network, address)
			}

			permanent, err := server.send(t.Context(), Message{To: "ana@example.com", Subject: "Hello", Body: "Welcome"})
			if c.refusal != "" {
				assert.ErrorContains(t, err, c.refusal)
				assert.False(t, permanent, "the operator can mend it, so the mail is tried again")
				assert.Empty(t, encrypted)
				return
			}
			require.NoError(t, err)
			assert.Equal(t, c.encrypted, <-encrypted)
		})
	}
}
