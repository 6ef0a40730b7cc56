package incidents

import (
	"github.com/google/uuid"

	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
)

const senderColumns = `id, urls, firing, last_seen_at, fingerprints`

// findSenders leaves their alerts out, which can be large.
func findSenders(tx *postgres.Tx, incident uuid.UUID) ([]*AlertSender, error) {
	return postgres.All[AlertSender](tx, `
		SELECT `+senderColumns+`, '[]'::json AS alerts FROM incident_senders
		WHERE organization_id = $1 AND incident_id = $2
		ORDER BY id`,
		tx.Organization(), incident)
}

func pageSenders(tx *postgres.Tx, incident uuid.UUID, p page.Request) (page.Page[*AlertSender], error) {
	query := postgres.NewSelect(`SELECT `+senderColumns+`, alerts FROM incident_senders`).
		Where("organization_id = ? AND incident_id = ?", tx.Organization(), incident)
	return postgres.Page(tx, query, p, postgres.OldestFirst, func(s *AlertSender) uuid.UUID { return s.ID })
}

var upsertSender = postgres.BulkInsert(8, `
	INSERT INTO incident_senders (organization_id, incident_id, `+senderColumns+`, alerts)
	VALUES ...
	ON CONFLICT (organization_id, incident_id, id) DO UPDATE
	SET urls = excluded.urls, firing = excluded.firing, last_seen_at = excluded.last_seen_at,
	    fingerprints = excluded.fingerprints, alerts = excluded.alerts`)

func saveSender(tx *postgres.Tx, incident uuid.UUID, s *AlertSender) {
	tx.QueueRow(upsertSender, tx.Organization(), incident,
		s.ID, postgres.Array(s.URLs), s.Firing, s.LastSeenAt, postgres.Array(s.Fingerprints),
		string(jsonx.MustMarshal(s.Alerts)))
}

func deleteSender(tx *postgres.Tx, incident uuid.UUID, s *AlertSender) {
	tx.Queue(`DELETE FROM incident_senders WHERE organization_id = $1 AND incident_id = $2 AND id = $3`, tx.Organization(),
		incident, s.ID)
}
