package mail

import (
	"cmp"
	"context"
	"errors"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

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
	// About, if it is set, has the outcome of each attempt reported; see Outbox.Report.
	About Reference `json:"about,omitzero"`
	// ID is the same for every attempt, so that a mailbox can tell a second copy. Send sets it.
	ID string `json:"id,omitempty"`
}

// Reference names the resource that a message is about.
type Reference struct {
	Type string    `json:"type"`
	ID   uuid.UUID `json:"id"`
}

// Status is how far a message has got.
type Status string

// The statuses.
const (
	Queued   Status = "queued"
	Retrying Status = "retrying"
	Sent     Status = "sent"
	Failed   Status = "failed"
)

// Schema implements huma.SchemaProvider.
func (Status) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(Queued, Retrying, Sent, Failed) }

// Outcome is what came of an attempt.
type Outcome struct {
	Organization, About uuid.UUID
	Status              Status
	// Reason is for an organization's admins, so it names nothing of the operator's mail server. It is nil for a
	// message that was sent.
	Reason *string
}

// Outbox sends mail once the transaction that wrote it has committed.
type Outbox struct {
	// PublicURL is where the links in mail lead.
	PublicURL string

	server  *Server
	keys    *secrets.Keyring
	job     *jobs.Kind[sealed]
	reports map[string]func(context.Context, Outcome) error
}

// sealed keeps the tokens in a message out of the job table.
type sealed struct {
	Message []byte `json:"message"`
}

const binding = "mail"

// NewOutbox sends through server, which is nil if none is set.
func NewOutbox(server *Server, publicURL string, keys *secrets.Keyring, queue *jobs.Queue) *Outbox {
	o := &Outbox{
		PublicURL: publicURL, server: server, keys: keys, reports: map[string]func(context.Context, Outcome) error{},
	}
	o.job = jobs.Define(queue, "send_mail", jobs.Options{Workers: 4, Timeout: 2 * acceptTimeout}, o.deliver)
	return o
}

// Enabled reports whether mail can be sent.
func (o *Outbox) Enabled() bool { return o.server != nil }

// Report has fn told of each attempt to send a message about a type of resource.
func (o *Outbox) Report(resourceType string, fn func(context.Context, Outcome) error) {
	o.reports[resourceType] = fn
}

// Send queues m in tx.
func (o *Outbox) Send(tx *postgres.Tx, m Message) error {
	m.ID = uuid.NewString()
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
	// Release 1.0 queued its messages without an id.
	m.ID = cmp.Or(m.ID, uuid.NewSHA1(uuid.Nil, job.Args.Message).String())
	permanent, err := o.server.send(ctx, m)
	if report := o.reports[m.About.Type]; report != nil {
		outcome := Outcome{Organization: job.Organization, About: m.About.ID, Status: Sent}
		if err != nil {
			outcome.Status, outcome.Reason = Retrying, new(explain(err))
		}
		if err != nil && (permanent || job.Last) {
			outcome.Status = Failed
		}
		// If the report is lost, that must not send the message again.
		_ = report(context.WithoutCancel(ctx), outcome)
	}
	if permanent {
		return jobs.Permanent(err)
	}
	return err
}
