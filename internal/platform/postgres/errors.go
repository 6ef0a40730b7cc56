package postgres

import (
	"context"
	"errors"
	"maps"
	"strings"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5/pgconn"

	"commandcentral/internal/platform/fault"
)

// Constraints says, by a constraint's name, what a caller who violates it is told.
type Constraints map[string]*fault.Error

// Explain has the transaction report violations of these constraints as their errors.
func (tx *Tx) Explain(constraints Constraints) {
	if tx.constraints == nil && len(constraints) > 0 {
		tx.constraints = Constraints{}
	}
	maps.Copy(tx.constraints, constraints)
}

func (tx *Tx) explain(err error) error {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		if tx.conn.Conn().IsClosed() || pgconn.Timeout(err) || errors.Is(err, context.Canceled) {
			return unavailable(err)
		}
		return err
	}
	tx.db.countRefusal(pgErr.Code, tx.autocommit())
	if explained := tx.constraints[pgErr.ConstraintName]; explained != nil {
		return explained.Because(err)
	}
	switch code := pgErr.Code; {
	case code == revisedCode:
		return ErrRevised
	case code == pgerrcode.ForeignKeyViolation, code == pgerrcode.RestrictViolation:
		return tx.brokenReference(pgErr.TableName).Because(err)
	case pgerrcode.IsConnectionException(code), pgerrcode.IsInsufficientResources(code),
		pgerrcode.IsOperatorIntervention(code), pgerrcode.IsTransactionRollback(code),
		code == pgerrcode.LockNotAvailable, code == pgerrcode.IdleInTransactionSessionTimeout,
		code == pgerrcode.ReadOnlySQLTransaction && !tx.autocommit():
		return unavailable(err)
	}
	return err
}

// Deleting says what the transaction deletes, as in `The workspace "Asia"`, for the error if a foreign key forbids
// that.
func (tx *Tx) Deleting(what string) { tx.deleting = what }

// brokenReference explains the violation of a foreign key that a table has.
func (tx *Tx) brokenReference(table string) *fault.Error {
	rows := strings.ReplaceAll(table, "_", " ")
	if tx.deleting != "" {
		return fault.InUse.New("%s cannot be deleted, because %s still refer to it.", tx.deleting, rows)
	}
	return fault.InUse.New("This would leave %s referring to something that has just been deleted.", rows)
}

func unavailable(cause error) error {
	return fault.Unavailable.New("The database cannot answer now. Try again shortly.").Retry(time.Second).Because(cause)
}

func deadlocked(err error) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && pgErr.Code == pgerrcode.DeadlockDetected
}
