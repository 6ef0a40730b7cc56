package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"sync/atomic"

	"github.com/jackc/pgx/v5"
	"github.com/tidwall/gjson"

	"commandcentral/internal/platform/embedded"
	"commandcentral/internal/platform/jsonx"
)

const (
	adminEmail = "bench@example.com"
	password   = "a password for the benchmark"
	secretKey  = "a secret of thirty-two bytes or more"
)

// object is a JSON body that is written in place.
type object = map[string]any

// rig is a PostgreSQL with its default durability, and a server on it with its default
// settings: it logs every request. Only the rate limit is raised out of the way.
type rig struct {
	options
	dir         string
	databaseURL string
	process     *process
	metrics     string
	// token is the first operator's, and key has all their permissions in the organization.
	token, key string
	// delivered counts what the webhook has received.
	delivered atomic.Int64
}

func withRig(ctx context.Context, o options, fn func(context.Context, *rig) error) (err error) {
	r := &rig{options: o}
	if r.dir, err = os.MkdirTemp("", "bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(r.dir)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	settings := []string{"fsync=on", "synchronous_commit=on"}
	if o.plans != "" {
		settings = append(settings, "session_preload_libraries=auto_explain", "auto_explain.log_min_duration=3",
			"auto_explain.log_analyze=on",
			"auto_explain.log_timing=off")
		defer func() { err = errors.Join(err, r.keepPlans()) }()
	}
	database, err := embedded.Start(ctx, r.dir, slog.Default(), settings...)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, database.Stop()) }()
	r.databaseURL = database.URL()

	if r.metrics, err = freeAddress(ctx); err != nil {
		return err
	}
	r.process, err = startProcess(ctx, filepath.Join(r.dir, "server.log"), o.server, "serve", "--migrate",
		"--listen=127.0.0.1:0", "--metrics-listen="+r.metrics, "--database-url="+r.databaseURL, "--secret-key="+secretKey,
		"--admin-email="+adminEmail, "--admin-password="+password, "--rate-limit=1000000", "--webhook-allow-private")
	if err != nil {
		return err
	}
	defer r.process.stop()
	if err := r.signIn(ctx); err != nil {
		return err
	}
	return fn(ctx, r)
}

func (r *rig) keepPlans() error {
	log, err := os.ReadFile(filepath.Join(r.dir, "postgres.log"))
	if err != nil {
		return err
	}
	file, err := os.OpenFile(r.plans, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
	if err != nil {
		return err
	}
	_, err = file.Write(log)
	return errors.Join(err, file.Close())
}

func freeAddress(ctx context.Context) (string, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

func (r *rig) signIn(ctx context.Context) error {
	tokens, err := r.call(ctx, http.MethodPost, "/api/v1/auth/login", object{"email": adminEmail, "password": password})
	if err != nil {
		return err
	}
	r.token = tokens.Get("access_token").String()
	key, err := r.call(ctx, http.MethodPost, "/api/v1/api-keys", object{"name": "bench", "scopes": []string{"*"}})
	r.key = key.Get("secret").String()
	return err
}

// call makes one request as the first operator, to set a scenario up or to check it.
func (r *rig) call(ctx context.Context, method, path string, body any) (gjson.Result, error) {
	answer, err := fetch(ctx, method, "http://"+r.process.address+path, r.token, body)
	return gjson.ParseBytes(answer), err
}

var setupClient = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: writeClients}}

func fetch(ctx context.Context, method, url, token string, body any) ([]byte, error) {
	return fetchIn(ctx, "", method, url, token, body)
}

func fetchIn(ctx context.Context, organization, method, url, token string, body any) ([]byte, error) {
	var content io.Reader
	if file, raw := body.([]byte); raw {
		content = bytes.NewReader(file)
	} else if body != nil {
		content = bytes.NewReader(jsonx.MustMarshal(body))
	}
	request, err := http.NewRequestWithContext(ctx, method, url, content)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Authorization", "Bearer "+token)
	request.Header.Set("X-Organization", organization)
	request.Header.Set("Content-Type", "application/json")
	response, err := setupClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode >= http.StatusMultipleChoices {
		err = fmt.Errorf("%s %s answered %d: %s", method, url, response.StatusCode, answer)
	}
	return answer, err
}

// count counts rows as the superuser. from is a table, with a WHERE if need be.
func (r *rig) count(ctx context.Context, from string) (n int, err error) {
	err = r.withDatabase(ctx, func(conn *pgx.Conn) error {
		return conn.QueryRow(ctx, `SELECT count(*) FROM `+from).Scan(&n)
	})
	return n, err
}

func (r *rig) exec(ctx context.Context, sql string) error {
	return r.withDatabase(ctx, func(conn *pgx.Conn) error {
		_, err := conn.Exec(ctx, sql)
		return err
	})
}

func (r *rig) withDatabase(ctx context.Context, fn func(*pgx.Conn) error) error {
	conn, err := pgx.Connect(ctx, r.databaseURL)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	return fn(conn)
}
