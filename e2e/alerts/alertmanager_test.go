//go:build e2e

package alerts_test

import (
	"bytes"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/e2e/rig"
	"commandcentral/internal/app/apptest"
	"commandcentral/internal/platform/jsonx"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

func TestAlertmanagerOpensAndResolvesIncidents(t *testing.T) {
	t.Parallel()
	// The documented configuration picks the receiver by this label.
	for team, integration := range map[string]string{"search": "alertmanager", "payments": "pagerduty"} {
		t.Run(integration, func(t *testing.T) {
			t.Parallel()
			s := apptest.New(t)
			_, key := s.Owner.NewService()
			alertmanager := startAlertmanager(t, s, key.Token, "only")
			alert := func(name, instance string, lasts time.Duration) JSON {
				return JSON{
					"labels":      JSON{"alertname": name, "instance": instance, "severity": "critical", "team": team},
					"annotations": JSON{"summary": "CPU \x00 high"},
					"startsAt":    time.Now().Add(-time.Minute), "endsAt": time.Now().Add(lasts),
				}
			}
			const fires, ended = time.Hour, -time.Second

			alertmanager.send(alert("CPU", "a", fires), alert("CPU", "b", fires), alert("CPU", "c", fires))
			path := "/incidents/" + await(t, s, "/incidents", "items.#", "1").Text("items.0.id")
			s.Owner.Get(path).Has(JSON{"state": "triggered", "title": "CPU high", "severity": "critical"})
			s.Owner.Get(path + "/events?alerts=true").Has(JSON{
				"items.0.metadata.integration": integration, "items.0.actor_id": key.ID,
			})

			alertmanager.send(alert("CPU", "a", ended))
			oneResolved := map[string][2]string{
				"alertmanager": {`items.0.metadata.original.alerts.#(status=="resolved").labels.instance`, "a"},
				"pagerduty":    {"items.0.metadata.original.payload.custom_details.num_resolved", "1"},
			}[integration]
			await(t, s, path+"/events?order=newest", oneResolved[0], oneResolved[1])
			s.Owner.Get(path).Has(JSON{"state": "triggered"})

			alertmanager.send(alert("Load", "a", fires))
			await(t, s, "/incidents", "items.#", "2")

			alertmanager.send(alert("CPU", "b", ended), alert("CPU", "c", ended))
			await(t, s, path, "state", "resolved")
			s.Owner.Get("/incidents").Has(JSON{"items.#.state": []string{"triggered", "resolved"}})
		})
	}
}

func diskFull(cluster string, lasts time.Duration) JSON {
	return JSON{
		"labels":   JSON{"alertname": "DiskFull", "severity": "critical", "cluster": cluster},
		"startsAt": time.Now().Add(-time.Minute), "endsAt": time.Now().Add(lasts),
	}
}

func TestTwoClustersUnderOneGroupKeyMustBothResolve(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	_, key := s.Owner.NewService()
	east := startAlertmanager(t, s, key.Token, "east")
	west := startAlertmanager(t, s, key.Token, "west")
	east.send(diskFull("east", time.Hour))
	path := "/incidents/" + await(t, s, "/incidents", "items.#", "1").Text("items.0.id")
	west.send(diskFull("west", time.Hour))
	await(t, s, path+"/alerts", "items.#", "2")

	east.send(diskFull("east", -time.Second))
	await(t, s, path+"/alerts", "items.0.firing", "0")
	s.Owner.Get(path).Has(JSON{"state": "triggered"})
	west.send(diskFull("west", -time.Second))
	await(t, s, path, "state", "resolved")
}

func TestEitherOfAPairResolvesWhatBothHaveReported(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	_, key := s.Owner.NewService()
	// They do not gossip, so both notify, as a pair does while it is split.
	first := startAlertmanager(t, s, key.Token, "first")
	second := startAlertmanager(t, s, key.Token, "second")
	first.send(diskFull("east", time.Hour))
	second.send(diskFull("east", time.Hour))
	path := "/incidents/" + await(t, s, "/incidents", "items.#", "1").Text("items.0.id")
	await(t, s, path+"/alerts", "items.0.urls.#", "2")

	second.send(diskFull("east", -time.Second))
	await(t, s, path, "state", "resolved")
}

// await reads a path until one of its fields has a value.
func await(t *testing.T, s *apptest.Server, path, field, want string) *apptest.Response {
	t.Helper()
	for deadline := time.Now().Add(rig.Patience); ; time.Sleep(50 * time.Millisecond) {
		answer := s.Owner.Get(path)
		if answer.Text(field) == want {
			return answer
		}
		require.True(t, time.Now().Before(deadline), "%s of %s never became %s: %s", field, path, want, answer.Body)
	}
}

type alertmanager struct {
	t       *testing.T
	address string
}

// documentedConfiguration is that of docs/alerts.md, for a test's server and without the waits.
func documentedConfiguration(t *testing.T, server, keyFile string) string {
	page, err := os.ReadFile(rig.Root + "/docs/alerts.md")
	require.NoError(t, err)
	block := regexp.MustCompile("(?s)```yaml\n(route:.*?)```").FindSubmatch(page)
	require.NotNil(t, block, "docs/alerts.md has no configuration for Alertmanager")
	configuration := strings.NewReplacer(
		"https://cc.example.com", server, "/etc/prometheus/commandcentral.key", keyFile,
		"group_wait: 30s", "group_wait: 100ms", "group_interval: 5m", "group_interval: 1s",
	).Replace(string(block[1]))

	// A receiver without a URL of ours would call an outside service.
	receivers := strings.Count(configuration, "_configs:")
	require.Equal(t, receivers, strings.Count(configuration, "- url: "+server+"/"))
	require.Equal(t, receivers, strings.Count(configuration, "://"))
	return configuration
}

func startAlertmanager(t *testing.T, s *apptest.Server, key, name string) *alertmanager {
	program, err := exec.LookPath("prometheus-alertmanager")
	if err != nil {
		program, err = exec.LookPath("alertmanager")
	}
	require.NoError(t, err, "install Alertmanager 0.25 or later: apt-get install prometheus-alertmanager")

	dir := t.TempDir()
	keyFile := filepath.Join(dir, "key")
	configFile := filepath.Join(dir, "alertmanager.yml")
	logFile := filepath.Join(dir, "log")
	require.NoError(t, os.WriteFile(keyFile, []byte(key+"\n"), 0o600))
	require.NoError(t, os.WriteFile(configFile, []byte(documentedConfiguration(t, s.URL, keyFile)), 0o600))
	log, err := os.Create(logFile)
	require.NoError(t, err)
	defer log.Close()
	logged := func() []byte {
		text, _ := os.ReadFile(logFile) // a log that is missing shows as one without the address
		return text
	}

	cmd := exec.CommandContext(t.Context(), program, "--config.file="+configFile, "--storage.path="+dir,
		"--web.listen-address=127.0.0.1:0", "--web.external-url=http://127.0.0.1/"+name, "--web.route-prefix=/",
		"--cluster.listen-address=")
	cmd.Stderr, cmd.Env = log, []string{} // no proxy
	require.NoError(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Wait() // the end of the test kills it
		if t.Failed() {
			t.Logf("Alertmanager's log:\n%s", logged())
		}
	})
	listening := regexp.MustCompile(`"Listening on" address=(127\.0\.0\.1:\d+)\n`)
	rig.Await(t, "Alertmanager listens", func() bool { return listening.Match(logged()) })
	return &alertmanager{t, string(listening.FindSubmatch(logged())[1])}
}

// send posts alerts as Prometheus does.
func (a *alertmanager) send(alerts ...JSON) {
	a.t.Helper()
	request, err := http.NewRequestWithContext(a.t.Context(), http.MethodPost, "http://"+a.address+"/api/v2/alerts",
		bytes.NewReader(jsonx.MustMarshal(alerts)))
	require.NoError(a.t, err)
	request.Header.Set("Content-Type", "application/json")
	answer, err := http.DefaultClient.Do(request)
	require.NoError(a.t, err)
	defer answer.Body.Close()
	assert.Equal(a.t, http.StatusOK, answer.StatusCode)
}
