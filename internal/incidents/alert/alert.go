// Package alert reads what monitoring tools send. A lost alert is worse than an untidy one,
// so it mends what it can, says what it mended, and keeps the original.
package alert

import (
	"fmt"
	"slices"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"commandcentral/internal/platform/text"
)

// Action is what an alert asks for.
type Action string

// The actions.
const (
	Trigger     Action = "trigger"
	Acknowledge Action = "acknowledge"
	Resolve     Action = "resolve"
	// Record only goes on the timeline of an incident that is open.
	Record Action = "record"
)

// Alert is a message of any protocol. As JSON, it is the metadata of its timeline event.
type Alert struct {
	Integration string      `json:"integration"`
	Action      Action      `json:"action"`
	Key         text.Exact  `json:"-"`
	Title       text.Name   `json:"title,omitempty"`
	Description string      `json:"-"`
	Severity    Severity    `json:"severity,omitempty"`
	StartedAt   *time.Time  `json:"started_at,omitempty"`
	Links       []AlertLink `json:"links,omitempty"`
	// Group is nil unless the message is about one sender's alerts, of which the incident may have others'.
	Group *Group `json:"-"`
	// Mended says what was untidy, a sentence each.
	Mended []string `json:"mended,omitempty"`
	// Original is the body as it came, without the key that it was sent with.
	Original jsontext.Value `json:"original"`
}

// AlertLink is an address from an alert that is safe to show as a link.
type AlertLink struct {
	Href text.URL `json:"href"`
	Text string   `json:"text"`
}

func (a *Alert) mend(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(a.Mended, note) {
		a.Mended = append(a.Mended, note)
	}
}

// link adds an address, unless it is there already or is no web address. The original keeps them all.
func (a *Alert) link(href, label loose) {
	const most, longestHref, longestText = 20, 4000, 200
	var link AlertLink
	if href == "" || len(a.Links) == most || len(href) > longestHref || link.Href.UnmarshalText([]byte(href)) != nil {
		return
	}
	if !slices.ContainsFunc(a.Links, func(other AlertLink) bool { return other.Href == link.Href }) {
		link.Text = text.Truncate(oneLine(string(label)), longestText)
		a.Links = append(a.Links, link)
	}
}
