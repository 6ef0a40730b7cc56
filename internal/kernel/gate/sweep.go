package gate

import (
	"context"
	"fmt"
	"time"

	"commandcentral/internal/platform/postgres"
)

// Sweep deletes the rows of tables whose expires_at passed at least grace ago, in batches that keep locks short.
func (g *Gate) Sweep(ctx context.Context, grace time.Duration, tables ...string) error {
	const batch = 1000
	for _, table := range tables {
		for deleted := batch; deleted == batch; {
			err := g.WriteUnaudited(ctx, postgres.Platform, func(tx *postgres.Tx) error {
				rows, err := postgres.Values[bool](tx.Across(postgres.Sweep, "all"), `
					DELETE FROM `+table+`
					WHERE expires_at <= $1 AND ctid = ANY (ARRAY(SELECT ctid FROM `+table+` WHERE expires_at <= $1 LIMIT $2))
					RETURNING true`, g.Clock.Now().Add(-grace), batch)
				deleted = len(rows)
				return err
			})
			if err != nil {
				return fmt.Errorf("sweep %s: %w", table, err)
			}
		}
	}
	return nil
}
