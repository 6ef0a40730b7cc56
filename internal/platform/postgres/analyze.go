package postgres

import (
	"context"

	"github.com/jackc/pgx/v5"
)

// AnalyzeGrown gathers statistics for the tables that have doubled since they last had any. A connection
// keeps its plans until then, and one made for an empty table is poor for a full one. Autovacuum
// would come by too, but only after up to a minute, which a new or restored database would spend slow.
func AnalyzeGrown(ctx context.Context, owner *OwnerPool) error {
	rows, _ := owner.Query(ctx, `
		SELECT oid::regclass::text
		FROM pg_class
		WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r' AND relname <> 'audit_unsealed'
		  AND pg_stat_get_live_tuples(oid) > 2 * reltuples + 200`)
	tables, err := pgx.CollectRows(rows, pgx.RowTo[string])
	for _, table := range tables {
		if err == nil {
			_, err = owner.Exec(ctx, `ANALYZE (SKIP_LOCKED) `+table)
		}
	}
	return err
}
