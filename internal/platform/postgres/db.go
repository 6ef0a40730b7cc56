// Package postgres is the way to the database: pools under the request role,
// pipelined transactions that are scoped to one organization, and migrations.
package postgres

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"commandcentral/internal/platform/fair"
)

const (
	connectTimeout   = 5 * time.Second
	statementTimeout = 30 * time.Second
	lockTimeout      = 10 * time.Second
	// roundTripTimeout ends the wait for a server that has stopped answering.
	roundTripTimeout = statementTimeout + 5*time.Second
)

// DB is a pool whose every transaction runs under the request role, and so under
// row-level security.
type DB struct {
	Refusals WriteRefusals
	// Ejections counts the writes that had to leave a batched commit, and run again by themselves.
	Ejections atomic.Int64
	pool      *pgxpool.Pool
	// shares decides which organization gets the next connection.
	shares *fair.Slots[uuid.UUID]
	lanes  lanes
}

// Open makes a pool of at most size connections, and checks the role that it runs under.
func Open(ctx context.Context, url string, size int32) (*DB, error) {
	config, _, err := connectConfig(ctx, url, size)
	if err != nil {
		return nil, err
	}
	config.AfterConnect = func(_ context.Context, conn *pgx.Conn) error {
		registerTypes(conn.TypeMap())
		return nil
	}
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, fmt.Errorf("open the database: %w", err)
	}
	// One connection of a pool that can spare it is kept for urgent work, such as pausing a control.
	db := &DB{
		pool: pool, shares: fair.New[uuid.UUID](int(size), min(1, int(size)/4)), lanes: lanes{byName: map[laneName]*lane{}},
	}
	if err := db.checkRequestRole(ctx); err != nil {
		pool.Close()
		return nil, err
	}
	return db, nil
}

// OwnerPool has the rights of the URL's own user. Only migrations, backups and the job queue's housekeeping run on one.
type OwnerPool struct {
	*pgxpool.Pool
	// BehindPooler says that the URL leads to a transaction pooler, so nothing can be kept on a connection.
	BehindPooler bool
}

// OpenAsOwner makes a pool of at most size connections.
func OpenAsOwner(ctx context.Context, url string, size int32) (*OwnerPool, error) {
	config, pooled, err := connectConfig(ctx, url, size)
	if err != nil {
		return nil, err
	}
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, fmt.Errorf("open the database: %w", err)
	}
	return &OwnerPool{Pool: pool, BehindPooler: pooled}, nil
}

// connectConfig is poolConfig that also asks what the URL leads to.
func connectConfig(ctx context.Context, url string, size int32) (config *pgxpool.Config, pooled bool, err error) {
	if config, err = poolConfig(url, size); err != nil {
		return nil, false, err
	}
	if pooled, err = suitPooler(ctx, config.ConnConfig); err != nil {
		return nil, false, fmt.Errorf("connect to the database: %w", err)
	}
	if !pooled {
		config.ConnConfig.AfterConnect = limitAbandonment
	}
	return config, pooled, nil
}

// CheckURL reports whether url can name a database. The error never repeats it,
// because it may hold a password.
func CheckURL(url string) error {
	_, err := poolConfig(url, 1)
	return err
}

func poolConfig(url string, size int32) (*pgxpool.Config, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil && strings.Contains(err.Error(), "invalid "+modeParameter) {
		return nil, errors.New("has an unknown " + modeParameter + ": leave it out, and the server picks one")
	}
	if err != nil {
		return nil, errors.New("is not a PostgreSQL URL such as postgres://user:password@host:5432/database")
	}
	config.MaxConns = size
	conn := config.ConnConfig
	if conn.ConnectTimeout == 0 {
		conn.ConnectTimeout = connectTimeout
	}
	if conn.RuntimeParams["application_name"] == "" {
		conn.RuntimeParams["application_name"] = "commandcentral"
	}
	conn.RuntimeParams["client_encoding"] = "UTF8"
	expectOutages(config)
	return config, checkMode(conn)
}

// Ping reports whether the database answers a query as it would a request's.
func (db *DB) Ping(ctx context.Context) error {
	return db.Unscoped(ctx, `SELECT`, nil, func(pgx.Rows) error { return nil })
}

// Stat describes the pool's use.
func (db *DB) Stat() *pgxpool.Stat { return db.pool.Stat() }

// Waiting returns how many wait for a connection now, and how long all have waited so far.
func (db *DB) Waiting() (now int, total time.Duration) { return db.shares.Waiting() }

// Close waits for the connections in use and closes the pool.
func (db *DB) Close() { db.pool.Close() }
