package alert_test

import (
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/incidents/alert"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/rest"
)

func trigger(t *testing.T, payload string) *alert.Alert {
	t.Helper()
	a, err := alert.FromPagerDuty(rest.Raw{
		Data: []byte(`{"event_action": "trigger", "dedup_key": 7, "payload": {` + payload + `}}`),
	})
	require.NoError(t, err, payload)
	return a
}

func TestATidyEventNeedsNoMending(t *testing.T) {
	t.Parallel()
	a := trigger(t,
		`"summary": "Disk  full \ud83d\udd25", "source": "db-1", "class": "disk", "severity": "info",
		 "timestamp": "2030-01-31T09:30:00Z"`)
	assert.Empty(t, a.Mended)
	assert.EqualValues(t, "Disk  full 🔥", a.Title)
	assert.EqualValues(t, "7", a.Key)
	assert.Equal(t, "Source: db-1\nClass: disk", a.Description)
}

func TestTitlesAreMended(t *testing.T) {
	t.Parallel()
	for sent, want := range map[string]string{
		"\"two\r\n\tlines\"":               "two lines",
		`"C:\Program Files\\x \"y\""`:      `C:\Program Files\x "y"`,
		"\"caf\xe9 \xe2\x82 \ufffd\"":      "caf\\xE9 \\xE2\\x82 \ufffd",
		`"\uD83D\uDD25 \ud83d \udd25 \u1"`: `🔥 \ud83d \udd25 \u1`,
		`"e\u0301\u001b[0m"`:               "é",
		`404`:                              "404",
		`"first", "summary": "second"`:     "first",
	} {
		assert.EqualValues(t, want, trigger(t, `"summary": `+sent).Title, sent)
	}
}

func TestWhatPythonAndTemplatesWriteIsRead(t *testing.T) {
	t.Parallel()
	a := trigger(t, `"summary": "NaN, ]", "custom_details": [NaN, -Infinity, -1, ],`)
	assert.Contains(t, string(a.Original), `{"summary":"NaN, ]","custom_details":["NaN","-Infinity",-1]}`)
}

func TestKeysAreCutWhereverTheyStand(t *testing.T) {
	t.Parallel()
	key := "cck" + strings.Repeat("a", 28)
	a := trigger(t, `"summary": "\u0063`+key[1:]+`1", "`+key+`1": 1, "`+key+`2": 2`)
	assert.Regexp(t, "^cckaaaaa…[0-9a-f]{16}$", a.Title)
	assert.NotContains(t, string(a.Original), key)
	assert.True(t, a.Original.IsValid())
}

func TestSeveritiesAreMended(t *testing.T) {
	t.Parallel()
	for sent, want := range map[string]alert.Severity{
		`"CRITICAL"`: alert.Critical, `"P1"`: alert.Critical, `"high"`: alert.Error, `" warn"`: alert.Warning,
		`"low"`:  alert.Info,
		`"dire"`: alert.Error, `null`: alert.Error, `{}`: alert.Error,
	} {
		a := trigger(t, `"summary": "x", "source": "x", "severity": `+sent)
		assert.Equal(t, want, a.Severity, sent)
		assert.Equal(t, []string{"payload.severity was taken as " + string(want) + "."}, a.Mended)
	}
}

func TestTimesAreMended(t *testing.T) {
	t.Parallel()
	want := time.Date(2030, 1, 31, 9, 30, 0, 0, time.UTC)
	for _, sent := range []string{
		`"2030-01-31T10:30:00.000+0100"`, `"2030-01-31T09:30:00"`, `"2030-01-31 09:30:00+00:00"`, `"2030-01-31 09:30"`,
		`"2030-01-31 04:30:00 -0500 EST"`, `"Thu, 31 Jan 2030 09:30:00 GMT"`, `1896082200`, `"1896082200000"`,
		`1896082200000000000`,
	} {
		assert.Equal(t, &want, trigger(t, `"summary": "x", "timestamp": `+sent).StartedAt, sent)
	}
	for _, sent := range []string{`"yesterday"`, `"01/02/2030"`, `"NaN"`, `1e400`, `"9999-12-31T23:59:59-10:00"`} {
		a := trigger(t, `"summary": "x", "timestamp": `+sent)
		assert.Nil(t, a.StartedAt, sent)
		assert.Contains(t, a.Mended, "payload.timestamp could not be read as a time, and was left out.")
	}
}

func TestAnyDeclaredTypeAndEncodingIsRead(t *testing.T) {
	t.Parallel()
	const event = `{"routing_key": "k", "event_action": "trigger", "payload": {"summary": "Café"}}`
	wide := []byte{0xff, 0xfe}
	for _, r := range event {
		wide = append(wide, byte(r), 0)
	}
	latin := []byte(strings.ReplaceAll(event, "é", "\xe9"))
	for _, body := range []rest.Raw{
		{ContentType: "text/plain", Data: []byte(event)},
		{ContentType: "application/json", Data: wide},
		{ContentType: "application/json; charset=ISO-8859-1", Data: latin},
		{ContentType: "text/plain; charset=windows-1252", Data: latin},
	} {
		a, err := alert.FromPagerDuty(body)
		require.NoError(t, err, body.ContentType)
		assert.EqualValues(t, "Café", a.Title, body.ContentType)
		assert.Equal(t, "k", alert.RoutingKey(body))
	}
}

func group(t *testing.T, members string) *alert.Alert {
	t.Helper()
	a, err := alert.FromAlertmanager(rest.Raw{Data: []byte(`{"groupKey": "{}:{}", ` + members + `}`)})
	require.NoError(t, err, members)
	return a
}

func TestAGroupIsTitledFromWhatItsAlertsShare(t *testing.T) {
	t.Parallel()
	for members, want := range map[string]string{
		`"commonAnnotations": {"summary": "Disks fill"}, "commonLabels": {"alertname": "Disk"}`: "Disks fill",
		`"commonAnnotations": {"summary": " "}, "commonLabels": {"alertname": "Disk"},
			"groupLabels": {"job": "db"}`: "Disk (job=db)",
		`"groupLabels": {"zone": 2, "job": "db"}`:         "job=db, zone=2",
		`"commonAnnotations": [], "title": "[FIRING:1] "`: "[FIRING:1]",
		`"commonLabels": null`:                            "{}:{}",
	} {
		assert.EqualValues(t, want, group(t, `"status": "firing", `+members).Title)
	}
}

func TestAGroupIsAsSevereAsItsWorstFiringAlert(t *testing.T) {
	t.Parallel()
	a := group(t, `"status": "firing", "alerts": [
		{"status": "resolved", "labels": {"alertname": "A", "severity": "critical"}},
		{"status": "firing", "labels": {"alertname": "B", "severity": "info"}, "annotations": {"summary": "Slow"}},
		{"status": "firing", "labels": {"alertname": "C", "severity": "warning"}},
		{"status": "firing", "labels": {"alertname": "D"}}]`)
	assert.Equal(t, alert.Warning, a.Severity)
	assert.Equal(t, "Slow (severity=info)\nC (severity=warning)\nD", a.Description)
}

func TestAGroupResolvesOnlyIfNothingInItCanStillFire(t *testing.T) {
	t.Parallel()
	for members, want := range map[string]alert.Action{
		`"status": "Resolved"`:                                       alert.Resolve,
		`"alerts": [{"status": "resolved"}]`:                         alert.Resolve,
		`"alerts": [{"status": "resolved"}, {"status": "firing"}]`:   alert.Trigger,
		`"status": "resolved", "alerts": [{"status": "firing"}]`:     alert.Trigger,
		`"status": "resolved", "alerts": [7, {"status": "firing"}]`:  alert.Trigger,
		`"status": "resolved", "truncatedAlerts": "3"`:               alert.Record,
		`"status": "firing", "truncatedAlerts": 3, "alerts": "none"`: alert.Trigger,
	} {
		assert.Equal(t, want, group(t, members).Action, members)
	}
}

func FuzzAnAlertIsStorableOrRefusedForACause(f *testing.F) {
	f.Add(
		`{"event_action": "trigger", "dedup_key": "\u0000", "payload": {"summary": "\ud83d x", "timestamp": 1896082200},
		 "links": [{"href": "http://a"}]}`)
	f.Add(`{"groupKey": "\u0000k", "status": "firing", "a": 1, "a": 2, "alerts": [{"labels": {"\u0000": "` + "\xff\n" +
		`"}}], "commonLabels": {"": ""}}`)
	f.Fuzz(func(t *testing.T, body string) {
		for _, read := range []func(rest.Raw) (*alert.Alert, error){alert.FromPagerDuty, alert.FromAlertmanager} {
			a, err := read(rest.Raw{Data: []byte(body)})
			if err != nil {
				require.Less(t, fault.Public(err).Code.Status, 500, err)
				continue
			}
			stored := string(a.Key) + string(a.Title) + a.Description
			require.True(t, utf8.ValidString(stored) && !strings.Contains(stored, "\x00"))
			require.NotEmpty(t, a.Key)
			require.Equal(t, a.Action == alert.Trigger, a.Title != "")
			require.False(t, strings.ContainsFunc(string(a.Title), unicode.IsControl))
			require.True(t, jsontext.Value(jsonx.ObjectOf(a)).IsValid())
		}
	})
}
