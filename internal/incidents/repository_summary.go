package incidents

import (
	"fmt"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
)

// group is the incidents of a service and a period. Where either is nil, it stands for all.
type group struct {
	ServiceID *uuid.UUID
	// Period is an index into the periods' starts.
	Period *int
	IncidentFigures
}

// durations is the SQL for the Durations from the trigger to a column's time.
func durations(column string) string {
	return fmt.Sprintf(`
		CASE WHEN count(%[1]s) > 0 THEN json_build_object(
			'count', count(%[1]s),
			'mean_seconds', round(avg(%[2]s)::numeric, 3),
			'median_seconds', round((percentile_cont(ARRAY[0.5, 0.9]) WITHIN GROUP (ORDER BY %[2]s))[1]::numeric, 3),
			'p90_seconds', round((percentile_cont(ARRAY[0.5, 0.9]) WITHIN GROUP (ORDER BY %[2]s))[2]::numeric, 3))
		END`, column, `date_part('epoch', `+column+` - triggered_at)`)
}

var selectGroups = `
	SELECT service_id, period, count(*) AS count,
	       count(*) FILTER (WHERE state = 'triggered') AS triggered,
	       count(*) FILTER (WHERE state = 'acknowledged') AS acknowledged,
	       count(*) FILTER (WHERE state = 'resolved') AS resolved,
	       ` + durations("acknowledged_at") + ` AS time_to_acknowledge,
	       ` + durations("resolved_at") + ` AS time_to_resolve`

func summarize(tx *gate.Tx, f Selection, starts []time.Time) ([]*group, error) {
	query := postgres.NewSelect(selectGroups).
		Then(`FROM incidents, LATERAL (SELECT width_bucket(triggered_at, ?::timestamptz[]) - 1 AS period) bucket`, starts).
		Where("organization_id = ?", tx.Organization())
	tx.Restrict(query, store.Visibility)
	f.apply(query)
	return postgres.Summary[group](tx.SQL, query.Then(`
		GROUP BY CUBE (service_id, period)
		ORDER BY max(count(*)) OVER (PARTITION BY service_id) DESC, service_id, period NULLS FIRST`))
}
