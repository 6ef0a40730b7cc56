package alert

import (
	"cmp"
	"slices"
	"strings"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/rest"
)

// AlertmanagerGroup is Alertmanager's webhook of version 4, or Grafana's of version 1.
// Other fields are kept on the timeline.
type AlertmanagerGroup struct {
	open
	GroupKey          loose         `json:"groupKey" doc:"The incident's dedup key."`
	Status            loose         `json:"status" enum:"firing,resolved"`
	TruncatedAlerts   number        `json:"truncatedAlerts,omitempty" doc:"Above 0, the group does not resolve its incident."`
	GroupLabels       extra[labels] `json:"groupLabels,omitzero"`
	CommonLabels      extra[labels] `json:"commonLabels,omitzero"`
	CommonAnnotations extra[labels] `json:"commonAnnotations,omitzero"`
	ExternalURL       loose         `json:"externalURL,omitempty"`
	Alerts            members       `json:"alerts,omitzero"`
	Title             loose         `json:"title,omitempty" doc:"Grafana's."`
	OrgID             number        `json:"orgId,omitempty" doc:"Grafana's."`
}

// AlertmanagerAlert is one alert of a group.
type AlertmanagerAlert struct {
	open
	Status       loose         `json:"status" enum:"firing,resolved"`
	Labels       extra[labels] `json:"labels,omitzero"`
	Annotations  extra[labels] `json:"annotations,omitzero"`
	StartsAt     loose         `json:"startsAt,omitempty"`
	GeneratorURL loose         `json:"generatorURL,omitempty"`
	DashboardURL loose         `json:"dashboardURL,omitempty" doc:"Grafana's."`
	PanelURL     loose         `json:"panelURL,omitempty" doc:"Grafana's."`
	SilenceURL   loose         `json:"silenceURL,omitempty" doc:"Grafana's."`
}

const firing, resolved = "firing", "resolved"

// FromAlertmanager reads a webhook of Alertmanager or Grafana. The whole group is one alert.
func FromAlertmanager(body rest.Raw) (*Alert, error) {
	var group AlertmanagerGroup
	a := &Alert{Integration: "alertmanager"}
	if err := a.read(utf8Text(body), &group); err != nil {
		return nil, err
	}
	if group.OrgID != 0 {
		a.Integration = "grafana"
	}
	if group.GroupKey.blank() {
		return nil, fault.Invalid("groupKey", "is required")
	}
	a.setKey("groupKey", group.GroupKey)
	if err := group.setAction(a); err != nil {
		return nil, err
	}
	if a.Action == Trigger {
		group.describe(a)
	}
	a.Group = group.summarize(a.Action)
	if len(a.Original) > LargestOriginal {
		return a, a.keepSample()
	}
	return a, nil
}

// setAction resolves only a group in which nothing can still be firing.
func (g *AlertmanagerGroup) setAction(a *Alert) error {
	status, alerts := g.Status.word(), &g.Alerts
	allResolved := alerts.count > 0 && alerts.unresolved == 0
	switch {
	case status == firing:
	case alerts.anyFires && (status == resolved || status == ""):
		status = firing
		a.mend("status was taken as firing, because an alert fires.")
	case allResolved && status == "":
		status = resolved
		a.mend("status was taken as resolved, because every alert is.")
	case status != resolved:
		return fault.Invalid("status", "must be firing or resolved")
	}
	switch {
	case status == firing:
		a.Action = Trigger
	case g.TruncatedAlerts > 0:
		a.Action = Record
		a.mend("The incident stays open, because alerts that still fire may be among those truncated.")
	default:
		a.Action = Resolve
	}
	return nil
}

func (g *AlertmanagerGroup) describe(a *Alert) {
	active := g.Alerts.active
	severities := slices.DeleteFunc([]loose{g.Alerts.worst, g.CommonLabels.value.get("severity")}, loose.blank)
	a.Severity = Error
	if len(severities) > 0 {
		a.setSeverity("The severity label", slices.MinFunc(severities, moreSevere))
	}
	a.setTitle("The title", g.title())
	a.setDescription(cmp.Or(string(g.CommonAnnotations.value.get("description", "message")), list(active)))
	if len(active) > 0 {
		a.setStart("startsAt", active[0].StartsAt)
	}
	a.link(g.CommonAnnotations.value.get("runbook_url", "runbook"), "Runbook")
	for _, member := range active {
		a.link(member.Annotations.value.get("runbook_url", "runbook"), "Runbook")
		a.link(member.GeneratorURL, "Source")
		a.link(member.DashboardURL, "Dashboard")
		a.link(member.PanelURL, "Panel")
		a.link(member.SilenceURL, "Silence")
	}
	a.link(g.ExternalURL, "Sender")
}

func (g *AlertmanagerGroup) title() string {
	if summary := g.CommonAnnotations.value.get("summary", "title"); summary != "" {
		return string(summary)
	}
	common, grouped := g.CommonLabels.value, g.GroupLabels.value
	if name := cmp.Or(common.get("alertname"), grouped.get("alertname"), g.Alerts.named()); name != "" {
		return grouped.after(name)
	}
	for _, title := range []loose{loose(grouped.after("")), loose(common.after("")), g.Title} {
		if !title.blank() {
			return string(title)
		}
	}
	return string(g.GroupKey)
}

// list describes alerts, a line each.
func list(alerts []AlertmanagerAlert) string {
	var lines strings.Builder
	for _, m := range alerts {
		name := cmp.Or(m.Annotations.value.get("summary", "description", "message"), m.Labels.value.get("alertname"))
		lines.WriteString(oneLine(m.Labels.value.after(name)) + "\n")
	}
	return lines.String()
}
