package controls

import (
	"errors"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
)

const selectActivations = `
	SELECT id, version, created_at, updated_at, nullif(organization_id, platform()) AS organization_id,
	       control_key, scope_type, workspace_id, reason_text, expires_at, resume_on_incident_id,
	       created_by, updated_by, coalesce(updated_by, created_by) AS owner
	FROM control_activations`

var errAlreadyPaused = fault.Duplicate("control_key",
	"is already paused in this scope; change that pause, or resume it")

var store = gate.Store[uuid.UUID, Activation]{
	Select: selectActivations,
	Insert: insert,
	Update: update,
	Delete: remove,
	Constraints: postgres.Constraints{
		"control_activations_global_key":    errAlreadyPaused,
		"control_activations_workspace_key": errAlreadyPaused,
	},
}

func insert(tx *postgres.Tx, a *Activation) {
	tx.Queue(`
		INSERT INTO control_activations (organization_id, id, version, created_at, updated_at, control_key, scope_type,
		                                 workspace_id, reason_text, expires_at, created_by, resume_on_incident_id)
		VALUES ($1, $2, 1, $3, $3, $4, $5, $6, $7, $8, $9, $10)`,
		tx.Organization(), a.ID, a.CreatedAt, a.ControlKey, a.ScopeType, a.WorkspaceID, a.ReasonText, a.ExpiresAt,
		a.CreatedBy, a.ResumeOnIncidentID)
}

func update(tx *postgres.Tx, a *Activation) {
	tx.QueueOne(`
		UPDATE control_activations
		SET version = $3, updated_at = $4, reason_text = $5, expires_at = $6, updated_by = $7, resume_on_incident_id = $8
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), a.ID, a.Version, a.UpdatedAt, a.ReasonText, a.ExpiresAt, a.UpdatedBy, a.ResumeOnIncidentID)
}

func remove(tx *postgres.Tx, a *Activation) {
	tx.QueueOne(`DELETE FROM control_activations WHERE organization_id = $1 AND id = $2`, tx.Organization(), a.ID)
}

// selectPauses reads the platform's pauses and an organization's own in one statement. Apart, a swap of one for another
// could show a gap that never was.
const selectPauses = `
	SELECT id, control_key, workspace_id, reason_text, expires_at, resume_on_incident_id, false AS own
	FROM control_activations WHERE organization_id IN ($1, platform())
	UNION ALL
	SELECT id, control_key, workspace_id, reason_text, expires_at, resume_on_incident_id, true
	FROM control_pauses WHERE organization_id = $1`

// findPauses reads all the pauses that the transaction's organization is subject to.
func findPauses(tx *gate.Tx) (pauses, error) {
	return queryPauses(tx, selectPauses, tx.Organization())
}

func queryPauses(tx *gate.Tx, sql string, args ...any) (found pauses, err error) {
	err = tx.SQL.Across(postgres.GlobalPauses, "all").Query(sql, args, func(rows pgx.Rows) (err error) {
		found, err = pgx.CollectRows(rows, func(row pgx.CollectableRow) (*Activation, error) {
			a := &Activation{ScopeType: Global}
			err := row.Scan(&a.ID, &a.ControlKey, &a.WorkspaceID, &a.ReasonText, &a.ExpiresAt, &a.ResumeOnIncidentID, &a.own)
			if a.WorkspaceID != nil {
				a.ScopeType = Workspace
			}
			return a, err
		})
		return err
	})
	return found, err
}

// findPausesOf reads the pauses of some controls that may apply to a workspace.
func findPausesOf(tx *gate.Tx, keys []string, workspace uuid.UUID) (pauses, error) {
	return queryPauses(tx, `
		SELECT * FROM (`+selectPauses+`) pauses
		WHERE control_key = ANY ($2) AND (workspace_id IS NULL OR workspace_id = $3)`,
		tx.Organization(), keys, workspace)
}

// holdEnabled keeps pauses of these controls from being added or prolonged until the transaction ends.
func holdEnabled(tx *gate.Tx, keys ...string) {
	for _, key := range keys {
		tx.SQL.LockShared("control", key)
	}
}

// awaitHolders waits for the changes that count on a control being enabled, and keeps new ones waiting.
func awaitHolders(tx *gate.Tx, key string) { tx.SQL.Lock("control", key) }

// lockScope returns the row that a control has in a scope, expired or not, or nil.
func lockScope(tx *gate.Tx, key string, workspace *uuid.UUID) (*Activation, error) {
	a, err := postgres.One[Activation](tx.SQL, selectActivations+`
		WHERE organization_id = $1 AND control_key = $2 AND workspace_id IS NOT DISTINCT FROM $3
		FOR NO KEY UPDATE`, tx.Organization(), key, workspace)
	if errors.Is(err, postgres.ErrNoRows) {
		return nil, nil
	}
	return a, err
}

// selectLive starts an operator's query for the pauses that are in force, in whatever organization.
func selectLive(tx *gate.Tx) *postgres.Select {
	tx.SQL.Across(postgres.PlatformPauses, "all")
	return postgres.NewSelect(selectActivations).Where("expires_at IS NULL OR expires_at > ?", tx.Now())
}

func findLive(tx *gate.Tx, id uuid.UUID) (*Activation, error) {
	a, err := postgres.Row[Activation](tx.SQL, selectLive(tx).Where("id = ?", id))
	if errors.Is(err, postgres.ErrNoRows) {
		return nil, errNoActivation
	}
	return a, err
}

func pageLive(tx *gate.Tx, f ActivationFilter) (page.Page[*Activation], error) {
	query := selectLive(tx)
	postgres.Equal(query, "control_key", f.ControlKey)
	postgres.Equal(query, "scope_type", f.ScopeType)
	postgres.Equal(query, "organization_id", f.OrganizationID)
	postgres.Equal(query, "workspace_id", f.WorkspaceID)
	return postgres.Page(tx.SQL, query, f.Request, postgres.NewestFirst, func(a *Activation) uuid.UUID { return a.ID })
}
