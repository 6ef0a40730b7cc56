package app

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"commandcentral/internal/documents"
	"commandcentral/internal/factors"
	"commandcentral/internal/invitations"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/policies"
	"commandcentral/internal/users"
	"commandcentral/internal/webhooks"
)

// sweepTables deletes the rows of tables whose expires_at passed at least grace ago, in batches that keep locks short.
func (a *App) sweepTables(ctx context.Context, grace time.Duration, tables ...string) error {
	const batch = 1000
	for _, table := range tables {
		for deleted := batch; deleted == batch; {
			err := a.Gate.WriteUnaudited(ctx, postgres.Platform, func(tx *postgres.Tx) error {
				rows, err := postgres.Values[bool](tx.Across(postgres.Sweep, "all"), `
					DELETE FROM `+table+`
					WHERE expires_at <= $1 AND ctid = ANY (ARRAY(SELECT ctid FROM `+table+` WHERE expires_at <= $1 LIMIT $2))
					RETURNING true`, a.Gate.Clock.Now().Add(-grace), batch)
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

// Sweep deletes the rows that have expired.
func (a *App) Sweep(ctx context.Context) error {
	expiring := slices.Concat([]string{"idempotency_records", webhooks.DeliveryTable, documents.UploadTable},
		policies.ExpiringTables, users.ExpiringTables, factors.ExpiringTables)
	return errors.Join(a.sweepTables(ctx, 0, expiring...), a.sweepTables(ctx, invitations.Retention, invitations.Table))
}
