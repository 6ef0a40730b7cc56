package postgres

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5/pgconn"
)

// lastDirtyVersion is the last migration of release 1.0, which recorded a version apart from its
// migration. Killed in between, it left the version marked as dirty. No later release does.
const lastDirtyVersion = 31

// recoverVersion finds the version that a dirty schema really has. It is the marked one, the one before if the
// migration did not commit, or the one after if an undoing did not. Each migration was one transaction.
func (m *Migrator) recoverVersion(ctx context.Context, schema Schema) (uint, error) {
	version := max(schema.Version, 1) - 1
	for version < min(schema.Version+1, lastDirtyVersion) {
		applied, err := m.isApplied(ctx, schema.Migrations[version])
		if err != nil || !applied {
			return version, err
		}
		version++
	}
	return version, nil
}

// isApplied tries a migration and rolls it back. Each of release 1.0 creates something, and so fails if it has run
// before.
func (m *Migrator) isApplied(ctx context.Context, migration Migration) (bool, error) {
	sql, err := fs.ReadFile(m.files, fmt.Sprintf("%04d_%s.up.sql", migration.Version, migration.Name))
	if err != nil {
		return false, err
	}
	tx, err := m.pool.Begin(ctx)
	if err != nil {
		return false, err
	}
	defer func() { _ = tx.Rollback(ctx) }() // if this fails, the pool discards the connection
	_, err = tx.Exec(ctx, string(sql))
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok && slices.Contains(existsAlready, pgErr.Code) {
		return true, nil
	}
	return false, err
}

// The last is what one gets after waiting for the killed process's own transaction, which PostgreSQL may still finish.
var existsAlready = []string{
	pgerrcode.DuplicateTable, pgerrcode.DuplicateColumn, pgerrcode.DuplicateFunction, pgerrcode.DuplicateObject,
	pgerrcode.UniqueViolation,
}
