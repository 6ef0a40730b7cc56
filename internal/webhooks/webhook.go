// Package webhooks sends an organization's events to its own services, as Standard Webhooks describes.
package webhooks

import (
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// The permissions. Whatever makes events go somewhere, or shows which did, needs audit:export too.
var (
	Read = access.Permission{
		Name: "webhooks:read", Description: "Read webhooks, without their secrets.", Role: access.Admin, Unlimited: true,
	}
	Write = access.Permission{
		Name: "webhooks:write", Description: "Create and change webhooks.", Role: access.Admin, Unlimited: true,
	}
)

// mostWebhooks keeps one organization from taking every worker.
const mostWebhooks = 50

var (
	tooManyWebhooks = fault.Code{Name: "too_many_webhooks", Status: http.StatusConflict}
	webhookDisabled = fault.Code{Name: "webhook_disabled", Status: http.StatusConflict}
)

// Webhook gets the events that occur from its creation on. While it is disabled they wait for it.
type Webhook struct {
	gate.Meta
	gate.Lifecycle[State]
	URL                     text.URL       `json:"url"`
	Description             *string        `json:"description"`
	EventNames              []Pattern      `json:"event_names" doc:"Empty for every event."`
	SecretRotatedAt         *time.Time     `json:"secret_rotated_at"`
	PreviousSecretExpiresAt *time.Time     `json:"previous_secret_expires_at" doc:"Until then, deliveries are signed with the secret before too."`
	RetryAfter              *time.Time     `json:"retry_after" audit:"-" doc:"The receiver has asked for nothing to be sent before this time."`
	Warnings                fault.Warnings `json:"warnings" db:"-" audit:"-" doc:"Names that are probably mistakes, each after its field and a colon, with a suggestion."`
	Secret                  []byte         `json:"-"`
	PreviousSecret          []byte         `json:"-"`
	NextPosition            int64          `json:"-"`
}

// Label implements gate.Record. The rest of a URL can be as good as a password.
func (w *Webhook) Label() string {
	parsed, err := url.Parse(string(w.URL))
	if err != nil {
		return ""
	}
	return parsed.Host
}

func (w *Webhook) toldToWait(now time.Time) bool {
	return w.RetryAfter != nil && now.Before(*w.RetryAfter)
}

// Pattern is an event's name, or the beginning of some as in "project.*", or "*".
type Pattern string

// UnmarshalText implements encoding.TextUnmarshaler.
func (p *Pattern) UnmarshalText(data []byte) error {
	given := strings.TrimSpace(string(data))
	if given == "*" {
		*p = "*"
		return nil
	}
	stem, open := strings.CutSuffix(given, ".*")
	var name text.Key
	if name.UnmarshalText([]byte(stem)) != nil {
		return errors.New(`must be an event's name such as "project.kill", a beginning such as "project.*", or "*"`)
	}
	*p = Pattern(name)
	if open {
		*p += ".*"
	}
	return nil
}

// Schema implements huma.SchemaProvider.
func (Pattern) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, MaxLength: new(200), Examples: []any{"project.*"}}
}

// NewWebhook asks for one.
type NewWebhook struct {
	URL         text.URL  `json:"url"`
	Description *string   `json:"description,omitempty" maxLength:"2000"`
	EventNames  []Pattern `json:"event_names,omitempty" maxItems:"100" doc:"Names, beginnings such as project.*, or *. Every event if empty."`
}

// IssuedWebhook is a webhook with its new secret.
type IssuedWebhook struct {
	Webhook
	SigningSecret string `json:"secret" doc:"Shown once. It starts with whsec_."`
}

// WebhookUpdate changes one. Deliveries that are pending go to the new URL.
type WebhookUpdate struct {
	URL         jsonx.Patch[text.URL]  `json:"url,omitzero"`
	Description jsonx.Patch[*string]   `json:"description,omitzero" maxLength:"2000"`
	EventNames  jsonx.Patch[[]Pattern] `json:"event_names,omitzero" maxItems:"100"`
}

// SecretRotation asks for a new secret.
type SecretRotation struct {
	GraceSeconds *int `json:"grace_seconds,omitempty" minimum:"0" maximum:"2592000" doc:"How long the old secret signs too. A day if absent."`
}

// WebhookFilter narrows the list of webhooks.
type WebhookFilter struct {
	page.Request
	State *State `query:"state"`
}
