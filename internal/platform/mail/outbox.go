package mail

import (
	"context"
	"errors"

	"github.com/go-json-experiment/json"

	"commandcentral/internal/platform/jobs"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/secrets"
	"commandcentral/internal/platform/text"
)

// Message is one mail.
type Message struct {
	To      text.Email `json:"to"`
	Subject string     `json:"subject"`
	Body    string     `json:"body"`
}

// Outbox sends mail once the transaction that wrote it has committed.
type Outbox struct {
	// PublicURL is where the links in mail lead.
	PublicURL string

	server *Server
	keys   *secrets.Keyring
	job    *jobs.Kind[sealed]
}

// sealed keeps the tokens in a message out of the job table.
type sealed struct {
	Message []byte `json:"message"`
}

const binding = "mail"

// NewOutbox sends through server, which is nil if none is set.
func NewOutbox(server *Server, publicURL string, keys *secrets.Keyring, queue *jobs.Queue) *Outbox {
	o := &Outbox{PublicURL: publicURL, server: server, keys: keys}
	o.job = jobs.Define(queue, "send_mail", jobs.Options{Workers: 4}, o.deliver)
	return o
}

// Enabled reports whether mail can be sent.
func (o *Outbox) Enabled() bool { return o.server != nil }

// Send queues m in tx.
func (o *Outbox) Send(tx *postgres.Tx, m Message) error {
	return o.job.Add(tx, sealed{o.keys.Seal(jsonx.MustMarshal(m), binding)})
}

func (o *Outbox) deliver(ctx context.Context, job jobs.Job[sealed]) error {
	if o.server == nil {
		return errors.New("CC_SMTP_URL is not set on this server")
	}
	var m Message
	plain, err := o.keys.Open(job.Args.Message, binding)
	if err == nil {
		err = json.Unmarshal(plain, &m)
	}
	if err != nil {
		return jobs.Permanent(err)
	}
	permanent, err := o.server.send(ctx, m)
	if permanent {
		return jobs.Permanent(err)
	}
	return err
}
