package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"time"

	"github.com/go-chi/chi/v5"

	"commandcentral/internal/platform/embedded"
)

const (
	writeClients = 16
	readClients  = 64
	entities     = 10_000
)

// floor is the most that this machine does of a kind of work, with nothing of ours in the way.
type floor struct {
	name    string
	measure func(context.Context, *rig) (perSecond float64, err error)
}

var writeFloor = floor{"write floor", measureWriteFloor}

var floorSchema = fmt.Sprintf(`
	CREATE SCHEMA IF NOT EXISTS floor;
	CREATE TABLE IF NOT EXISTS floor.entities AS
		SELECT id, 'open'::text AS state, 1::bigint AS version, now() AS updated_at FROM generate_series(1, %d) id;
	CREATE UNIQUE INDEX IF NOT EXISTS entities_key ON floor.entities (id);
	CREATE TABLE IF NOT EXISTS floor.audit (
		id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
		entity_id int, actor_id int, event_name text, to_state text, changes jsonb, occurred_at timestamptz);
	CREATE INDEX IF NOT EXISTS audit_by_entity ON floor.audit (entity_id, id);
	CREATE INDEX IF NOT EXISTS audit_by_actor ON floor.audit (actor_id, id);
	CREATE INDEX IF NOT EXISTS audit_by_time ON floor.audit (occurred_at);
	ANALYZE floor.entities`, entities)

var floorScript = fmt.Sprintf(`\set id random(1, %d)
WITH moved AS (
	UPDATE floor.entities
	SET state = CASE state WHEN 'open' THEN 'shut' ELSE 'open' END, version = version + 1, updated_at = now()
	WHERE id = :id
	RETURNING id, state)
INSERT INTO floor.audit (entity_id, actor_id, event_name, to_state, changes, occurred_at)
SELECT id, 1, 'entity.move', state, '{"state": {"old": "open", "new": "shut"}}', now() FROM moved;
`, entities)

var pgbenchRate = regexp.MustCompile(`tps = ([\d.]+)`)

// measureWriteFloor has pgbench run an update and its audit insert, as one statement, on two plain tables.
func measureWriteFloor(ctx context.Context, r *rig) (float64, error) {
	binaries, err := embedded.Binaries(ctx, 0, slog.Default())
	if err != nil {
		return 0, err
	}
	script := filepath.Join(r.dir, "floor.sql")
	if err := errors.Join(r.exec(ctx, floorSchema), os.WriteFile(script, []byte(floorScript), 0o600)); err != nil {
		return 0, err
	}
	out, err := exec.CommandContext(ctx, filepath.Join(binaries, "pgbench"), "-n", "-M", "prepared", "-f", script,
		"-c", strconv.Itoa(writeClients), "-j", "2", "-T", strconv.Itoa(max(1, int(r.duration.Seconds()))),
		r.databaseURL).CombinedOutput()
	match := pgbenchRate.FindSubmatch(out)
	if err != nil || match == nil {
		return 0, fmt.Errorf("pgbench, which comes with PostgreSQL's server or contrib package: %w\n%s", err, out)
	}
	return strconv.ParseFloat(string(match[1]), 64)
}

var readFloor = floor{"read floor", measureReadFloor}

// measureReadFloor loads a bare chi handler, in a process of its own.
func measureReadFloor(ctx context.Context, r *rig) (float64, error) {
	self, err := os.Executable()
	if err != nil {
		return 0, err
	}
	bare, err := startProcess(ctx, filepath.Join(r.dir, "bare.log"), self, "-bare")
	if err != nil {
		return 0, err
	}
	defer bare.stop()
	request := wire(http.MethodGet, "/flags/restore.execute", r.key, "")
	m, err := load{readClients, func(int) []byte { return request }, http.StatusOK}.run(ctx, bare.address, r.duration)
	return m.perSecond, err
}

func serveBare(ctx context.Context) error {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	router := chi.NewRouter()
	router.Get("/flags/{key}", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write([]byte(`{"enabled":true}`))
	})
	server := &http.Server{Handler: router, ReadHeaderTimeout: time.Minute}
	context.AfterFunc(ctx, func() { _ = server.Close() })
	fmt.Println("http://" + listener.Addr().String())
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
