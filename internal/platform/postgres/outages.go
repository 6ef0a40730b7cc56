package postgres

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// deadAfter is how long an idle connection has to answer a ping, and a broken one to say goodbye.
const deadAfter = time.Second

// expectOutages sets a pool up to get over failovers, and connections that go silent without closing.
func expectOutages(config *pgxpool.Config) {
	// A standby takes no writes, and its answers may be stale. So only a URL that asks for one gets one.
	if config.ConnConfig.ValidateConnect == nil {
		config.ConnConfig.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsPrimary
	}
	if config.PingTimeout == 0 {
		config.PingTimeout = deadAfter
	}
	// pgx waits 15 seconds for the far end of a broken connection, and the pool makes no other in its place meanwhile.
	config.BeforeClose = func(conn *pgx.Conn) {
		if socket := conn.PgConn().Conn(); conn.IsClosed() {
			time.AfterFunc(deadAfter, func() { _ = socket.Close() }) // it is usually closed by then
		}
	}
}

// limitAbandonment has the database end a session whose server has vanished. By default, it would keep its locks for
// hours.
func limitAbandonment(ctx context.Context, conn *pgconn.PgConn) error {
	ctx, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	return conn.Exec(ctx, fmt.Sprintf(`
		SET idle_in_transaction_session_timeout = %[1]d; SET tcp_user_timeout = %[1]d;
		SET tcp_keepalives_idle = 15; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 4`,
		roundTripTimeout.Milliseconds())).Close()
}

// Confirm makes the commit of a transaction that changes nothing wait for the synchronous standbys, as a change's does.
// Others can see a commit whose own wait was cut short, and to tell its sender "that is done already" is to
// acknowledge it. Locking a row is the least that writes to the log, and this lock excludes no other.
func (tx *Tx) Confirm() { tx.batch.Queue(`SELECT FROM installation FOR KEY SHARE`) }

// WriteRefusals counts the statements that the database refused for lack of room, or because it takes no writes.
// It still answers reads then, so no check of its health shows that.
type WriteRefusals struct{ DiskFull, ReadOnly atomic.Int64 }

func (db *DB) countRefusal(code string, readOnly bool) {
	switch {
	case code == pgerrcode.DiskFull:
		db.Refusals.DiskFull.Add(1)
	case code == pgerrcode.ReadOnlySQLTransaction && !readOnly: // as managed services answer once the disk is nearly full
		db.Refusals.ReadOnly.Add(1)
	}
}
