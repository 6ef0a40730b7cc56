package alert

import (
	"bytes"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-json-experiment/json/jsontext"

	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
)

// Group is what one sender says about the alerts of a group.
type Group struct {
	// Sender is its externalURL, which may be empty.
	Sender string
	// Firing counts the alerts that fire, and Names lists their names.
	Firing int
	Names  []string
	// Fingerprints identify all of the alerts, firing or not. They are sorted.
	Fingerprints []int64
	// Sample is the first of the alerts, those that fire before the others.
	Sample []GroupedAlert
}

// GroupedAlert is one alert of a group. Long texts are cut.
type GroupedAlert struct {
	Name      string            `json:"name" doc:"Its alertname, which may be empty."`
	Firing    bool              `json:"firing"`
	Summary   string            `json:"summary"`
	Labels    map[string]string `json:"labels" doc:"All but alertname."`
	StartedAt *time.Time        `json:"started_at"`
}

const (
	// MostNames is how many names of alerts are kept.
	MostNames = 200
	// LargestOriginal is the largest body that is kept whole, in bytes.
	LargestOriginal = 4 << 20

	sampleSize, sampleBytes = 100, 64 << 10
	longestValue            = 200
)

// members are a group's alerts. They are read one at a time, and only what the first say is kept in full.
type members struct {
	count, unresolved int
	anyFires          bool
	active, ended     []AlertmanagerAlert
	// worst and names are about all that are unresolved.
	worst        loose
	names        []string
	fingerprints []int64
}

// Schema implements huma.SchemaProvider.
func (members) Schema(registry huma.Registry) *huma.Schema {
	return extra[[]AlertmanagerAlert]{}.Schema(registry)
}

// UnmarshalJSONFrom implements json.UnmarshalerFrom.
func (m *members) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	if dec.PeekKind() != '[' {
		return dec.SkipValue()
	}
	return jsonx.Within(dec, func() error {
		var next extra[AlertmanagerAlert]
		err := next.UnmarshalJSONFrom(dec)
		m.add(next.value)
		return err
	})
}

func (m *members) add(a AlertmanagerAlert) {
	m.count++
	if len(a.Labels.value) > 0 {
		m.fingerprints = append(m.fingerprints, a.Labels.value.fingerprint())
	}
	if a.Status.word() == resolved {
		if len(m.ended) < sampleSize {
			m.ended = append(m.ended, a)
		}
		return
	}

	m.unresolved++
	m.anyFires = m.anyFires || a.Status.word() == firing
	if len(m.active) < sampleSize {
		m.active = append(m.active, a)
	}
	if severity := a.Labels.value.get("severity"); severity != "" && (m.worst == "" || moreSevere(severity, m.worst) < 0) {
		m.worst = severity
	}
	if name := cut(a.Labels.value.get("alertname")); name != "" && len(m.names) < MostNames &&
		!slices.Contains(m.names, name) {
		m.names = append(m.names, name)
	}
}

// named lists the first few names, for the title of a group that has none in common.
func (m *members) named() loose {
	const most = 5
	names := slices.Sorted(slices.Values(m.names))
	if len(names) > most {
		names = append(names[:most], "and more")
	}
	return loose(strings.Join(names, ", "))
}

// summarize returns nil for a resolution that names neither a sender nor an alert, and so can only mean the whole
// group.
func (g *AlertmanagerGroup) summarize(action Action) *Group {
	const longestSender = 2000
	alerts := &g.Alerts
	slices.Sort(alerts.fingerprints)
	group := &Group{
		Sender: text.Truncate(oneLine(string(g.ExternalURL)), longestSender), Fingerprints: alerts.fingerprints,
	}
	switch {
	case action != Resolve:
		truncated := int(min(max(g.TruncatedAlerts, 0), 1e9))
		group.Firing = max(alerts.unresolved+truncated, 1)
		group.Names = alerts.names
	case group.Sender == "" && len(group.Fingerprints) == 0:
		return nil
	}

	size := 0
	for _, a := range slices.Concat(alerts.active, alerts.ended) {
		if len(group.Sample) == sampleSize || size > sampleBytes {
			break
		}
		grouped := a.grouped()
		grouped.Firing = grouped.Firing && action != Resolve
		group.Sample = append(group.Sample, grouped)
		size += len(jsonx.MustMarshal(grouped))
	}
	return group
}

func (m AlertmanagerAlert) grouped() GroupedAlert {
	const mostLabels = 50
	var timed Alert
	timed.setStart("startsAt", m.StartsAt)
	grouped := GroupedAlert{
		Name:      cut(m.Labels.value.get("alertname")),
		Firing:    m.Status.word() != resolved,
		Summary:   cut(m.Annotations.value.get("summary", "description", "message")),
		Labels:    map[string]string{},
		StartedAt: timed.StartedAt,
	}
	for _, name := range slices.Sorted(maps.Keys(m.Labels.value)) {
		if name != "alertname" && len(grouped.Labels) < mostLabels {
			grouped.Labels[cut(loose(name))] = cut(m.Labels.value[name])
		}
	}
	return grouped
}

func cut(value loose) string { return text.Truncate(oneLine(string(value)), longestValue) }

// keepSample cuts the original down to its first alerts, and leaves out any other member that is too large.
func (a *Alert) keepSample() error {
	dec, room := jsontext.NewDecoder(bytes.NewBuffer(a.Original)), LargestOriginal/4
	next := func() (jsontext.Value, error) {
		value, err := dec.ReadValue()
		if len(value) > room {
			return nil, err
		}
		room -= len(value)
		return value.Clone(), err
	}
	kept := map[string]any{}
	err := jsonx.Within(dec, func() error {
		var name loose
		if err := name.UnmarshalJSONFrom(dec); err != nil {
			return err
		}
		if name.word() != "alerts" || dec.PeekKind() != '[' {
			value, err := next()
			if value != nil && len(name) <= longestValue && len(kept) < sampleSize {
				kept[string(name)] = value
			}
			return err
		}
		var sample []jsontext.Value
		defer func() { kept["alerts"] = sample }()
		return jsonx.Within(dec, func() error {
			if len(sample) == sampleSize {
				return dec.SkipValue()
			}
			value, err := next()
			if value != nil {
				sample = append(sample, value)
			}
			return err
		})
	})
	a.mend("The body was over %d MiB, so the original keeps only its first alerts.", LargestOriginal>>20)
	a.Original = jsonx.MustMarshal(kept)
	return err
}
