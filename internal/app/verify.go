package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/ledger"
	"commandcentral/internal/organizations"
	"commandcentral/internal/platform/postgres"
)

// AuditLog is the log of one organization, or the platform's.
type AuditLog struct {
	// Name is the organization's slug, its id if it is gone, or "(platform)", which no slug can be.
	Name         string
	Organization uuid.UUID
	Key          *ledger.Key
}

// AuditLogs lists the logs, or the one that only names. It refuses a wrong secret, under which each would look forged.
func (a *App) AuditLogs(ctx context.Context, only string) ([]AuditLog, error) {
	logs, err := gate.Read(gate.AsSystem(ctx, postgres.Platform), a.Gate, func(tx *gate.Tx) ([]AuditLog, error) {
		installed, err := a.installed(tx)
		if err != nil {
			return nil, err
		}
		if !installed {
			return nil, errors.New("this database has never been served from, so it has no audit logs")
		}
		return a.listLogs(tx.SQL)
	})
	if err != nil || only == "" {
		return logs, err
	}
	logs = slices.DeleteFunc(logs, func(log AuditLog) bool {
		return !strings.EqualFold(only, log.Name) && !strings.EqualFold(only, log.Organization.String())
	})
	if len(logs) == 0 {
		return nil, fmt.Errorf("there is no organization %q", only)
	}
	return logs, nil
}

func (a *App) listLogs(tx *postgres.Tx) ([]AuditLog, error) {
	names, err := organizations.Slugs(tx)
	if err != nil {
		return nil, err
	}
	names[postgres.Platform] = "(platform)"
	sealed, err := ledger.Logs(tx)
	for _, id := range sealed {
		names[id] = cmp.Or(names[id], id.String())
	}
	var logs []AuditLog
	for id, name := range names {
		logs = append(logs, AuditLog{name, id, ledger.KeyOf(a.keys, id)})
	}
	slices.SortFunc(logs, func(a, b AuditLog) int { return strings.Compare(a.Name, b.Name) })
	return logs, err
}

// VerifyAuditLog checks a log as it is stored. It changes nothing.
func (a *App) VerifyAuditLog(ctx context.Context, log AuditLog, v *ledger.Verification) (ledger.Outcome, error) {
	return gate.Read(gate.AsSystem(ctx, log.Organization), a.Gate, func(tx *gate.Tx) (ledger.Outcome, error) {
		return v.Stored(tx.SQL, log.Key)
	})
}
