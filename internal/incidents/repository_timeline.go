package incidents

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
)

var insertEvent = postgres.BulkInsert(9, `
	INSERT INTO incident_events (organization_id, incident_id, id, occurred_at, type, actor_type, actor_id, metadata,
	                             metadata_size)
	VALUES ...`)

func insertEvents(tx *postgres.Tx, events []*IncidentEvent) {
	for _, e := range events {
		tx.QueueRow(insertEvent,
			tx.Organization(), e.IncidentID, e.ID, e.OccurredAt, string(e.Type), string(e.ActorType), e.ActorID,
			string(e.Metadata), len(e.Metadata))
	}
}

// appendEvents stores the pending events of an incident that has not otherwise changed.
func appendEvents(tx *postgres.Tx, i *Incident, now time.Time) {
	events := i.takeEvents(now)
	tx.QueueOne(`UPDATE incidents SET alert_count = $3, last_event_at = $4 WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), i.ID, i.AlertCount, i.LastEventAt)
	insertEvents(tx, events)
}

// pageEvents ends a page early once it is large: each of its alerts may hold megabytes.
func pageEvents(tx *postgres.Tx, f EventFilter) (page.Page[*IncidentEvent], error) {
	const pageBytes = 2 << 20
	after, direction := "id > ?", "ASC"
	if f.Order == "newest" {
		after, direction = "id < ?", "DESC"
	}
	query := postgres.NewSelect(`SELECT id, incident_id, type, occurred_at, actor_type, actor_id,`).
		Then(`sum(metadata_size) OVER so_far - metadata_size < ? AS fits,`, pageBytes).
		Then(`CASE WHEN sum(metadata_size) OVER so_far - metadata_size < ? THEN metadata ELSE '{}' END AS metadata`,
			pageBytes).
		Then(`FROM incident_events`).
		Where("organization_id = ? AND incident_id = ?", tx.Organization(), f.IncidentID)
	postgres.Equal(query, "type", f.Type)
	postgres.Equal(query, "(type = 'integration.ingested')", f.Alerts)
	if f.Cursor != nil {
		query.Where(after, f.Cursor.After)
	}
	query.Then(`WINDOW so_far AS (ORDER BY id `+direction+` ROWS UNBOUNDED PRECEDING) ORDER BY id `+direction+` LIMIT ?`,
		f.Size()+1)

	type row struct {
		IncidentEvent
		Fits bool
	}
	rows, err := postgres.Rows[row](tx, query)
	var events []*IncidentEvent
	for _, r := range rows[:min(len(rows), f.Size())] {
		if r.Fits {
			events = append(events, &r.IncidentEvent)
		}
	}
	return page.Of(events, len(events) < len(rows), func(e *IncidentEvent) uuid.UUID { return e.ID }), err
}
