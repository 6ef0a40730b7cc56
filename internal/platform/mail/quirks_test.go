package mail

import (
	"crypto/tls"
	"io"
	"net"
	"net/http/httptest"
	"regexp"
	"testing"
	"time"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// quirky is a relay with habits that real servers have.
type quirky struct {
	relay
	demandsTLS bool
	// afterData runs once a message is in, and gives the answer.
	afterData func(*smtp.Conn) error
	received  chan string
}

// AuthMechanisms offers one that the relay then refuses.
func (*quirky) AuthMechanisms() []string { return []string{"CRAM-MD5", sasl.Plain} }

func (q *quirky) Auth(mechanism string) (sasl.Server, error) {
	if mechanism != sasl.Plain {
		return nil, smtp.ErrAuthFailed
	}
	return q.relay.Auth(mechanism)
}

func (q *quirky) Mail(from string, options *smtp.MailOptions) error {
	if _, encrypted := q.conn.TLSConnectionState(); q.demandsTLS && !encrypted {
		return &smtp.SMTPError{Code: 530, Message: "Must issue a STARTTLS command first"}
	}
	return q.relay.Mail(from, options)
}

func (q *quirky) Data(r io.Reader) error {
	message, err := io.ReadAll(r)
	q.received <- regexp.MustCompile(`Message-ID: (\S+)`).FindStringSubmatch(string(message))[1]
	if q.afterData == nil || err != nil {
		return err
	}
	return q.afterData(q.conn)
}

// startQuirky returns a server that sends to one, and the Message-ID of each copy that arrives.
func startQuirky(t *testing.T, habits quirky) (*Server, chan string) {
	issuer := httptest.NewTLSServer(nil)
	t.Cleanup(issuer.Close)
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	habits.received = make(chan string, 10)
	server := smtp.NewServer(smtp.BackendFunc(func(c *smtp.Conn) (smtp.Session, error) {
		session := habits
		session.conn = c
		return &session, nil
	}))
	server.AllowInsecureAuth = true
	server.TLSConfig = &tls.Config{Certificates: issuer.TLS.Certificates}
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _ = server.Close() })

	sender, err := ParseURL("smtp://cc:p%40ss%2Fword@" + listener.Addr().String() + "?from=cc@example.com")
	require.NoError(t, err)
	return sender, habits.received
}

var hello = Message{To: "ana@example.com", Subject: "Hello", Body: "Welcome", ID: "one"}

func TestAMessageArrivesOnceWhateverTheServersHabits(t *testing.T) {
	t.Parallel()
	for name, habits := range map[string]quirky{
		"offers CRAM-MD5 and accepts only PLAIN": {},
		"demands STARTTLS on loopback":           {demandsTLS: true},
		"accepts and hangs up": {afterData: func(c *smtp.Conn) error {
			_, _ = io.WriteString(c.Conn(), "250 Queued\r\n")
			return c.Conn().Close()
		}},
		"accepts and falls silent": {afterData: func(c *smtp.Conn) error {
			_, _ = io.WriteString(c.Conn(), "250 Queued\r\n")
			_, err := io.Copy(io.Discard, c.Conn())
			return err
		}},
		"takes longer to accept than it may to connect": {afterData: func(*smtp.Conn) error {
			time.Sleep(2 * time.Second)
			return nil
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server, received := startQuirky(t, habits)
			server.connectTimeout = 1500 * time.Millisecond
			_, err := server.send(t.Context(), hello)
			require.NoError(t, err)
			assert.Len(t, received, 1)
		})
	}
}

func TestARetryKeepsItsMessageID(t *testing.T) {
	t.Parallel()
	server, received := startQuirky(t, quirky{afterData: func(c *smtp.Conn) error { return c.Conn().Close() }})
	for range 2 {
		permanent, err := server.send(t.Context(), hello)
		require.Error(t, err)
		assert.False(t, permanent)
		assert.Equal(t, "<one@example.com>", <-received)
		assert.Empty(t, received)
	}
}
