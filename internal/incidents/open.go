package incidents

import (
	"encoding/json"
	"errors"
	"strconv"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
)

// mostListedOpen bounds what a rule gets. The most severe come first, so that a storm of warnings hides nothing
// critical.
const mostListedOpen = 1000

// openAsJSON makes a query for the open incidents, of the services called s. join may add those.
func openAsJSON(join string) string {
	return `
		SELECT coalesce(json_agg(open), '[]')::text AS incidents FROM (
			SELECT i.id, i.title, i.severity, i.state, s.slug AS service, i.service_id, i.workspace_id
			FROM incidents i ` + join + `
			WHERE i.organization_id = given.organization_id AND i.resolved_at IS NULL AND i.service_id = s.id
			ORDER BY array_position('{critical,error,warning}', i.severity), i.id DESC
			LIMIT ` + strconv.Itoa(mostListedOpen) + `) open`
}

var (
	lookUpOpen = postgres.BulkLookup("organization_id uuid",
		openAsJSON("JOIN services s ON s.organization_id = i.organization_id"))
	lookUpOpenOf = postgres.BulkLookup("organization_id uuid, slug text", `
		SELECT (`+openAsJSON("")+`) AS incidents
		FROM services s
		WHERE s.organization_id = given.organization_id AND s.slug = given.slug`)
)

// OpenIncident is an incident that is not resolved, as rules see it.
type OpenIncident struct {
	ID          uuid.UUID `json:"id"`
	Title       string    `json:"title"`
	Severity    string    `json:"severity"`
	State       string    `json:"state"`
	Service     string    `json:"service"`
	ServiceID   uuid.UUID `json:"service_id"`
	WorkspaceID uuid.UUID `json:"workspace_id"`
}

// VisibleTo reports whether a caller could read the incident.
func (i OpenIncident) VisibleTo(caller *access.Caller) bool {
	return caller.Can(Read) && caller.Sees(access.Place{Workspace: i.WorkspaceID}) &&
		(caller.Service == uuid.Nil || caller.Service == i.ServiceID)
}

// ListOpen lists the organization's open incidents, whatever the caller sees. With a slug it lists only those of that
// service, and known reports whether there is one. Batched writes share the query.
func ListOpen(tx *gate.Tx, service *string) (open []OpenIncident, known bool, err error) {
	type row struct{ Incidents string }
	var found *row
	if service == nil {
		found, err = postgres.Lookup[row](tx.SQL, lookUpOpen, tx.Organization())
	} else {
		found, err = postgres.Lookup[row](tx.SQL, lookUpOpenOf, tx.Organization(), *service)
	}
	if errors.Is(err, postgres.ErrNoRows) {
		return nil, false, nil
	}
	if err == nil {
		err = json.Unmarshal([]byte(found.Incidents), &open)
	}
	return open, true, err
}
