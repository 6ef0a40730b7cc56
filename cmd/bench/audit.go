package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"syscall"
	"time"
)

const longTrail = 1_000_000

// measureAudit exports and verifies a long trail. The entries are written in SQL, and sealed by the server.
func measureAudit(ctx context.Context, r *rig) error {
	started := time.Now()
	if err := r.exec(ctx, fillTrail); err != nil {
		return err
	}
	fmt.Printf("  wrote %d entries in %.1f s\n", longTrail, time.Since(started).Seconds())
	started = time.Now()
	if err := r.awaitSealing(ctx); err != nil {
		return err
	}
	if err := r.reportServer(ctx, "seal", started); err != nil {
		return err
	}
	files := map[string]string{}
	for _, route := range []string{"checkpoint", "verifier-key", "export?format=jsonl", "export?format=csv"} {
		started, files[route] = time.Now(), filepath.Join(r.dir, strconv.Itoa(len(files)))
		size, err := r.download(ctx, "/api/v1/audit/"+route, files[route])
		if err == nil && size > longTrail {
			err = r.reportServer(ctx, route, started)
		}
		if err != nil {
			return err
		}
	}
	return errors.Join(
		r.measureVerify(ctx, "verify the database", "--checkpoint", files["checkpoint"], "--database-url="+r.databaseURL,
			"--secret-key="+secretKey),
		r.measureVerify(ctx, "verify the export", "--checkpoint", files["checkpoint"], "--key", files["verifier-key"],
			"--export", files["export?format=jsonl"]))
}

// fillTrail writes entries like those of transitions, with ids that sort by time as the server's do.
var fillTrail = fmt.Sprintf(`
	WITH made AS (
		INSERT INTO audit_entries (organization_id, id, occurred_at, entity_version, actor_id, workspace_id, success,
		                           event_type, event_name, entity_type, entity_id, entity_name, actor_type, from_state,
		                           to_state, transition_name, request_id, changes, side_effects, extra_data)
		SELECT w.organization_id, id.value, now(), n, w.id, w.id, true, 'transition_success', 'entity_state.shut',
		       'entity_state', w.id, 'house/door/' || n, 'api_key', 'open', 'shut', 'shut', id.value,
		       '{"last_transition_from":{"old":"shut","new":"open"},"state":{"old":"open","new":"shut"}}', '[]', '{}'
		FROM workspaces w, generate_series(1, %d) n,
		     LATERAL (SELECT (lpad(to_hex((extract(epoch FROM now()) * 1000)::bigint), 12,
		     '0') || '70008' || lpad(to_hex(n), 15, '0'))::uuid) id (value)
		RETURNING organization_id, id)
	INSERT INTO audit_unsealed SELECT * FROM made`, longTrail)

func (r *rig) awaitSealing(ctx context.Context) error {
	for deadline := time.Now().Add(10 * time.Minute); time.Now().Before(deadline); time.Sleep(250 * time.Millisecond) {
		if waiting, err := r.count(ctx, `(SELECT FROM audit_unsealed LIMIT 1) any_one`); err != nil || waiting == 0 {
			return err
		}
	}
	return errors.New("the server did not seal its entries")
}

func (r *rig) download(ctx context.Context, route, path string) (int64, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+r.process.address+route, nil)
	if err != nil {
		return 0, err
	}
	request.Header.Set("Authorization", "Bearer "+r.key)
	response, err := setupClient.Do(request)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return 0, fmt.Errorf("%s answered %d", route, response.StatusCode)
	}
	file, err := os.Create(path)
	if err != nil {
		return 0, err
	}
	size, err := io.Copy(file, response.Body)
	return size, errors.Join(err, file.Close())
}

func (r *rig) reportServer(ctx context.Context, what string, started time.Time) error {
	megabytes, err := r.process.megabytes(ctx)
	reportMemory(what, started, megabytes)
	return err
}

func reportMemory(what string, started time.Time, megabytes float64) {
	fmt.Printf("  %-20s %5.1f s   memory %.0f MB at its peak, target under %d: %s\n",
		what, time.Since(started).Seconds(), megabytes, memoryTarget, verdict(megabytes < memoryTarget))
}

func (r *rig) measureVerify(ctx context.Context, what string, args ...string) error {
	started := time.Now()
	verify := exec.CommandContext(ctx, r.server, append([]string{"audit", "verify"}, args...)...)
	out, err := verify.CombinedOutput()
	if err != nil || !regexp.MustCompile(`ok, \d{7} entries`).Match(out) {
		return fmt.Errorf("%s: %w\n%s", what, err, out)
	}
	bytes := float64(verify.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS != "darwin" {
		bytes *= 1024
	}
	reportMemory(what, started, bytes/1e6)
	return nil
}

var lagSample = regexp.MustCompile(
	`commandcentral_audit_seal_lag_seconds_(?:bucket\{le="([\d.]+)"\}|(sum|count)) (\S+)`)

// reportSealLag prints how long the entries so far took from their time to their sealing, from the server's histogram.
func (r *rig) reportSealLag(ctx context.Context) error {
	if err := r.awaitSealing(ctx); err != nil {
		return err
	}
	metrics, err := fetch(ctx, http.MethodGet, "http://"+r.metrics+"/metrics", "", nil)
	if err != nil {
		return err
	}
	var bounds []string
	samples := map[string]float64{}
	for _, sample := range lagSample.FindAllStringSubmatch(string(metrics), -1) {
		if samples[sample[1]+sample[2]], err = strconv.ParseFloat(sample[3], 64); err != nil {
			return err
		}
		if sample[1] != "" {
			bounds = append(bounds, sample[1])
		}
	}
	within := func(share float64) string {
		for _, bound := range bounds {
			if samples[bound] >= share*samples["count"] {
				return bound
			}
		}
		return "∞"
	}
	fmt.Printf("  seal lag of %.0f entries: mean %.2f s, 99%% within %s s, all within %s s, target 1 s: %s\n",
		samples["count"],
		samples["sum"]/samples["count"], within(0.99), within(1),
		verdict(samples["count"] > 0 && samples["1"] == samples["count"]))
	return nil
}
