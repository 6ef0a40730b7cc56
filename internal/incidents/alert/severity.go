package alert

import (
	"cmp"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/platform/jsonx"
)

// Severity is how bad an alert or an incident is.
type Severity string

// The severities.
const (
	Critical Severity = "critical"
	Error    Severity = "error"
	Warning  Severity = "warning"
	Info     Severity = "info"
)

var worstFirst = []Severity{Critical, Error, Warning, Info}

// Schema implements huma.SchemaProvider.
func (Severity) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(worstFirst...) }

// synonyms are what syslog, Zabbix, Opsgenie and common alerting rules call each severity.
var synonyms = map[Severity][]string{
	Critical: {"critical", "crit", "fatal", "emergency", "emerg", "alert", "disaster", "page", "p0", "p1", "sev0", "sev1"},
	Error:    {"error", "err", "high", "major", "p2", "sev2"},
	Warning:  {"warning", "warn", "medium", "moderate", "average", "minor", "ticket", "p3", "sev3"},
	Info:     {"info", "information", "informational", "notice", "debug", "low", "none", "p4", "p5", "sev4", "sev5"},
}

// severityOf reads any name of a severity. One that is unknown is too important to count as a warning.
func severityOf(name loose) Severity {
	word := name.word()
	for _, severity := range worstFirst {
		if slices.Contains(synonyms[severity], word) {
			return severity
		}
	}
	return Error
}

// moreSevere orders names of severities, the worst first.
func moreSevere(a, b loose) int {
	return cmp.Compare(slices.Index(worstFirst, severityOf(a)), slices.Index(worstFirst, severityOf(b)))
}

func (a *Alert) setSeverity(field string, name loose) {
	a.Severity = severityOf(name)
	if string(a.Severity) != string(name) {
		a.mend("%s was taken as %s.", field, a.Severity)
	}
}
