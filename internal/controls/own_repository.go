package controls

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
)

var ownStore = gate.Store[ControlKey, OwnControl]{
	Select: `SELECT id, version, created_at, updated_at, key, label, description, operation_types FROM own_controls`,
	Match:  func(query *postgres.Select, key ControlKey) { query.Where("key = ?", key.Key) },
	Insert: func(tx *postgres.Tx, c *OwnControl) {
		tx.Queue(`
			INSERT INTO own_controls (organization_id, id, version, created_at, updated_at, key, label, description,
			                          operation_types)
			VALUES ($1, $2, 1, $3, $3, $4, $5, $6, $7)`,
			tx.Organization(), c.ID, c.CreatedAt, c.Key, c.Name, c.Description, postgres.Array(c.OperationTypes))
	},
	Update: func(tx *postgres.Tx, c *OwnControl) {
		tx.QueueOne(`
			UPDATE own_controls SET version = $3, updated_at = $4, label = $5, description = $6, operation_types = $7
			WHERE organization_id = $1 AND id = $2`,
			tx.Organization(), c.ID, c.Version, c.UpdatedAt, c.Name, c.Description, postgres.Array(c.OperationTypes))
	},
	Delete: func(tx *postgres.Tx, c *OwnControl) {
		tx.QueueOne(`DELETE FROM own_controls WHERE organization_id = $1 AND id = $2`, tx.Organization(), c.ID)
	},
}

var pauseStore = gate.Store[uuid.UUID, OwnPause]{
	Select: `
		SELECT id, version, created_at, updated_at, control_key, workspace_id, reason_text, expires_at,
		       resume_on_incident_id, created_by
		FROM control_pauses`,
	Visibility: gate.Visibility{Workspace: "workspace_id"},
	Insert: func(tx *postgres.Tx, p *OwnPause) {
		tx.Queue(`
			INSERT INTO control_pauses (organization_id, id, version, created_at, updated_at, control_key, workspace_id,
			                            reason_text, expires_at, resume_on_incident_id, created_by)
			VALUES ($1, $2, 1, $3, $3, $4, $5, $6, $7, $8, $9)`,
			tx.Organization(), p.ID, p.CreatedAt, p.ControlKey, p.WorkspaceID, p.ReasonText, p.ExpiresAt,
			p.ResumeOnIncidentID, p.CreatedBy)
	},
	Delete: func(tx *postgres.Tx, p *OwnPause) {
		tx.QueueOne(`DELETE FROM control_pauses WHERE organization_id = $1 AND id = $2`, tx.Organization(), p.ID)
	},
}

func findOwnControls(tx *postgres.Tx) ([]*OwnControl, error) {
	return postgres.All[OwnControl](tx, ownStore.Select+` WHERE organization_id = $1 ORDER BY key`, tx.Organization())
}

// holdOwn reports whether the organization has a control, and keeps that from being deleted until the transaction ends.
func holdOwn(tx *postgres.Tx, key string) (bool, error) {
	found, err := postgres.Values[bool](tx,
		`SELECT true FROM own_controls WHERE organization_id = $1 AND key = $2 FOR SHARE`, tx.Organization(), key)
	return len(found) > 0, err
}

// lockPause returns the row that a control has in a scope, expired or not, or nil.
func (s *Service) lockPause(tx *gate.Tx, key string, workspace *uuid.UUID) (*OwnPause, error) {
	found, err := s.pauses.LockAll(tx,
		s.pauses.Select(tx).Where("control_key = ? AND workspace_id IS NOT DISTINCT FROM ?", key, workspace))
	if len(found) == 0 {
		return nil, err
	}
	return found[0], err
}

// A write in an organization is kept from committing after that organization's pause by the revision of its rules. An
// operator's start for all tenants checks no such revision, so it takes two locks before it commits.

// definitionsLock keeps what controls cover from changing. Definitions share it, and a start for all tenants holds it
// alone.
const definitionsLock = "control definitions"

// lockOwnPauses keeps the organization from pausing. A start for all tenants takes it only where a control covers it.
func lockOwnPauses(tx *gate.Tx) { tx.SQL.Lock("own pauses", tx.Organization().String()) }
