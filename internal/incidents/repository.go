package incidents

import (
	"errors"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

const incidentColumns = `
	SELECT id, version, triggered_at AS created_at, updated_at, state, state_changed_at, state_changed_by,
	       service_id, workspace_id, title, description, severity, dedup_key, assignee_id,
	       triggered_at, acknowledged_at, resolved_at, alert_count, alert_names, last_event_at`

const selectIncidents = incidentColumns + ` FROM incidents`

var store = gate.Store[uuid.UUID, Incident]{
	Select:     selectIncidents,
	Visibility: gate.Visibility{Workspace: "workspace_id", Service: "service_id"},
	Insert:     insert,
	Update:     update,
	Constraints: postgres.Constraints{
		"incidents_service_fkey":  fault.Invalid("service_id", "names a service that has just been deleted"),
		"incidents_assignee_fkey": assigneeGone.New("The assignee's record has just been merged or deleted. Try again."),
	},
}

var insertIncident = postgres.BulkInsert(19, `
	WITH made AS (
		INSERT INTO incidents (organization_id, id, version, triggered_at, updated_at, state, state_changed_at,
		                       state_changed_by, service_id, workspace_id, title, description, severity, dedup_key,
		                       assignee_id, alert_count, alert_names, last_event_at, search)
		VALUES ...
		RETURNING organization_id, id, search)`+insertWordsOfMade)

func insert(tx *postgres.Tx, i *Incident) {
	events := i.takeEvents(i.TriggeredAt)
	tx.QueueRow(insertIncident,
		tx.Organization(), i.ID, i.Version, i.TriggeredAt, i.TriggeredAt, string(i.State), i.TriggeredAt, i.StateChangedBy,
		i.ServiceID, i.WorkspaceID, string(i.Title), i.Description, string(i.Severity), i.DedupKey, i.AssigneeID,
		i.AlertCount, postgres.Array(i.AlertNames), i.LastEventAt, i.searchable())
	insertEvents(tx, events)
}

func update(tx *postgres.Tx, i *Incident) {
	events := i.takeEvents(i.UpdatedAt)
	tx.QueueOne(`
		UPDATE incidents
		SET version = $3, updated_at = $4, state = $5, state_changed_at = $6, state_changed_by = $7,
		    title = $8, description = $9, severity = $10, assignee_id = $11, acknowledged_at = $12, resolved_at = $13,
		    last_event_at = $14, search = $15
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), i.ID, i.Version, i.UpdatedAt, i.State, i.StateChangedAt, i.StateChangedBy,
		i.Title, i.Description, i.Severity, i.AssigneeID, i.AcknowledgedAt, i.ResolvedAt,
		i.LastEventAt, i.searchable())
	insertEvents(tx, events)
}

func (i *Incident) searchable() string {
	return text.Searchable(string(i.Title), text.Of(i.Description), strings.Join(i.AlertNames, " "))
}

// updateNames stores the names of an incident's alerts, which are searched too.
func updateNames(tx *postgres.Tx, before, after *Incident) {
	tx.QueueOne(`UPDATE incidents SET alert_names = $3, search = $4 WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), after.ID, after.AlertNames, after.searchable())
	replaceWords(tx, before, after)
}

var lockOpenIncident = postgres.BulkLookup("organization_id uuid, service_id uuid, dedup_key text", selectIncidents+`
	WHERE organization_id = given.organization_id AND service_id = given.service_id AND dedup_key = given.dedup_key
	AND resolved_at IS NULL
	FOR NO KEY UPDATE`)

// lockOpen locks a service's open incident with a dedup key, or returns nil. The key itself
// is locked too, so that no other transaction opens an incident with it meanwhile.
func lockOpen(tx *postgres.Tx, service uuid.UUID, key text.Exact) (*Incident, error) {
	tx.Lock("dedup", service.String(), string(key))
	open, err := postgres.Lookup[Incident](tx, lockOpenIncident, tx.Organization(), service, string(key))
	if errors.Is(err, postgres.ErrNoRows) {
		return nil, nil
	}
	return open, err
}

func holdOpen(tx *postgres.Tx, workspace, id uuid.UUID) (bool, error) {
	held, err := postgres.Values[bool](tx, `
		SELECT true FROM incidents
		WHERE organization_id = $1 AND id = $2 AND workspace_id = $3 AND resolved_at IS NULL
		FOR SHARE`,
		tx.Organization(), id, workspace)
	return len(held) > 0, err
}

func (f Selection) apply(query *postgres.Select) {
	postgres.Equal(query, "service_id", f.ServiceID)
	postgres.Equal(query, "workspace_id", f.WorkspaceID)
	postgres.Equal(query, "severity", f.Severity)
	postgres.Equal(query, "assignee_id", f.AssigneeID)
	if f.Since != nil {
		query.Where("id >= ?", ids.First(*f.Since))
	}
	if f.Until != nil {
		query.Where("id < ?", ids.First(*f.Until))
	}
}

// apply spells conditions out where that lets a plan use a partial index.
func (f IncidentFilter) apply(query *postgres.Select) {
	f.Selection.apply(query)
	query.Search(f.Q)
	postgres.Equal(query, "state", f.State)
	if key := f.DedupKey; key != nil {
		query.Where("(dedup_key = ? AND resolved_at IS NULL) OR (dedup_key = ? AND resolved_at IS NOT NULL)", *key, *key)
	}
	if f.Assigned != nil {
		postgres.Null(query, "assignee_id", new(!*f.Assigned))
	}
	switch {
	case f.Open == nil:
	case *f.Open:
		postgres.Among(query, "state", []State{Triggered, Acknowledged}, "")
	default:
		query.Where("state = 'resolved'")
	}
}
