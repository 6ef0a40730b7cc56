package alert

import (
	"bytes"
	"cmp"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/rest"
)

// PagerDutyEvent is an event of the Events API v2. Other fields, such as images, are kept on the timeline.
type PagerDutyEvent struct {
	open
	RoutingKey  loose                  `json:"routing_key,omitempty" doc:"An API key that is bound to a service. It can be in the header X-Routing-Key instead."`
	EventAction loose                  `json:"event_action" enum:"trigger,acknowledge,resolve"`
	DedupKey    loose                  `json:"dedup_key,omitempty" doc:"Made for a trigger that has none. The other actions need it."`
	Payload     extra[PagerDutyDetail] `json:"payload,omitzero" doc:"A trigger needs it."`
	Client      loose                  `json:"client,omitempty"`
	ClientURL   loose                  `json:"client_url,omitempty"`
	Links       extra[[]PagerDutyLink] `json:"links,omitzero"`
}

// PagerDutyDetail says what a trigger is about. Other fields, such as custom_details, are kept on the timeline.
type PagerDutyDetail struct {
	open
	Summary   loose `json:"summary"`
	Source    loose `json:"source"`
	Severity  loose `json:"severity" doc:"critical, error, warning or info."`
	Timestamp loose `json:"timestamp,omitempty"`
	Component loose `json:"component,omitempty"`
	Group     loose `json:"group,omitempty"`
	Class     loose `json:"class,omitempty"`
}

// PagerDutyLink is a link that comes with an event.
type PagerDutyLink struct {
	open
	Href loose `json:"href"`
	Text loose `json:"text,omitempty"`
}

// RoutingKey finds the key in an event. It reads no further than it must: the sender is not
// known yet, and one whose key is good can then be told what else is wrong.
func RoutingKey(body rest.Raw) string {
	data := utf8Text(body)
	key, err := findKey(data)
	if err != nil {
		key, _ = findKey(repair(data)) // a body that still cannot be read has no key
	}
	return strings.TrimSpace(string(key))
}

func findKey(data []byte) (key loose, err error) {
	dec := jsontext.NewDecoder(bytes.NewBuffer(data), repeatedNames)
	if start, err := dec.ReadToken(); err != nil || start.Kind() != '{' {
		return "", err
	}
	for dec.PeekKind() != '}' {
		name, err := dec.ReadToken()
		if err != nil {
			return "", err
		}
		if name.String() == "routing_key" {
			err = key.UnmarshalJSONFrom(dec)
			return key, err
		}
		if err := dec.SkipValue(); err != nil {
			return "", err
		}
	}
	return "", nil
}

// FromPagerDuty reads an event of the Events API v2.
func FromPagerDuty(body rest.Raw) (*Alert, error) {
	var event PagerDutyEvent
	a := &Alert{Integration: "pagerduty"}
	if err := a.read(utf8Text(body), &event); err != nil {
		return nil, err
	}
	a.Action = Action(event.EventAction.word())
	switch {
	case a.Action != Trigger && a.Action != Acknowledge && a.Action != Resolve:
		return nil, fault.Invalid("event_action", "must be trigger, acknowledge or resolve")
	case a.Action == Trigger && event.Payload.value.Summary.blank():
		return nil, fault.Invalid("payload.summary", "is required to trigger, and must not be blank")
	case a.Action != Trigger && event.DedupKey.blank():
		return nil, fault.Invalid("dedup_key", "is required to %s", a.Action)
	case event.DedupKey.blank():
		event.DedupKey = loose(uuid.NewString())
	}
	a.setKey("dedup_key", event.DedupKey)
	if a.Action == Trigger {
		event.describe(a)
	}
	return a, nil
}

func (e *PagerDutyEvent) describe(a *Alert) {
	detail := e.Payload.value
	a.setTitle("payload.summary", string(detail.Summary))
	a.setSeverity("payload.severity", detail.Severity)
	a.setStart("payload.timestamp", detail.Timestamp)
	if detail.Source.blank() {
		a.mend("payload.source was missing.")
	}
	var description strings.Builder
	for _, fact := range [][2]loose{
		{"Source", detail.Source}, {"Component", detail.Component}, {"Group", detail.Group}, {"Class", detail.Class},
	} {
		if value := oneLine(string(fact[1])); value != "" {
			description.WriteString(string(fact[0]) + ": " + value + "\n")
		}
	}
	a.setDescription(description.String())
	for _, link := range e.Links.value {
		a.link(link.Href, cmp.Or(link.Text, link.Href))
	}
	a.link(e.ClientURL, cmp.Or(e.Client, e.ClientURL))
}
