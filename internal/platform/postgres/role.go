package postgres

import (
	"context"
	_ "embed"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
)

// Roles belong to the whole cluster. Naming this one after the login keeps two
// installations that share a cluster out of each other's tables.
const requestRoleName = `left(session_user, 55) || '_request'`

//go:embed role.sql
var grantRequestRoleSQL string

// grantRequestRole is not a migration, because a dump holds no roles: it runs on
// every "migrate up", which is what makes a restored database usable.
func grantRequestRole(ctx context.Context, pool *OwnerPool) error {
	return pgx.BeginFunc(ctx, pool, func(tx pgx.Tx) error {
		var role string
		if err := tx.QueryRow(ctx, `SELECT set_config('cc.role', `+requestRoleName+`, true)`).Scan(&role); err != nil {
			return err
		}
		if _, err := tx.Exec(ctx, grantRequestRoleSQL); err != nil {
			return fmt.Errorf("set up the role %q (the database user must own the database and have CREATEROLE): %w", role, err)
		}
		return nil
	})
}

// assumeRequestRole is the first statement of every transaction. What it sets ends with the
// transaction, since behind a pooler the next one may run on another connection. $1 is the organization.
//
// Sequential scans are off because every query has an index, and a plan to scan a table that is small today would be
// kept while it grows.
var assumeRequestRole = fmt.Sprintf(`
	SELECT set_config('role', %s, true),
	       set_config('cc.organization', $1, true),
	       set_config('statement_timeout', '%d', true),
	       set_config('lock_timeout', '%d', true),
	       set_config('idle_in_transaction_session_timeout', '%d', true),
	       set_config('jit', 'off', true),
	       set_config('enable_seqscan', 'off', true),
	       set_config('random_page_cost', '1.1', true)`,
	requestRoleName, statementTimeout.Milliseconds(), lockTimeout.Milliseconds(), roundTripTimeout.Milliseconds())

var assumeRequestRoleToRead = assumeRequestRole + `, set_config('transaction_read_only', 'on', true)`

func (db *DB) checkRequestRole(ctx context.Context) error {
	var (
		role             string
		secured, granted bool
	)
	err := db.Unscoped(ctx, `
		SELECT current_user,
		       row_security_active('audit_entries') AND NOT pg_has_role(relowner, 'USAGE'),
		       -- A migration that was killed may have added tables and granted nothing.
		       (SELECT coalesce(bool_and(has_table_privilege(oid, 'INSERT')), false)
		        FROM pg_class
		        WHERE relnamespace = trail.relnamespace AND relrowsecurity)
		FROM pg_class trail
		WHERE oid = 'audit_entries'::regclass`, nil, func(rows pgx.Rows) error {
		_, err := pgx.ForEachRow(rows, []any{&role, &secured, &granted}, func() error { return nil })
		return err
	})
	switch {
	case err != nil:
		return fmt.Errorf(`take the request role, which "commandcentral migrate up" creates: %w`, err)
	case !secured:
		return fmt.Errorf(
			"the role %q can get around row-level security: make it NOSUPERUSER and NOBYPASSRLS, owning nothing", role)
	case !granted:
		return errors.New(`the request role lacks rights in this database: run "commandcentral migrate up"`)
	}
	return nil
}
