package incidents

import (
	"context"
	"time"
	_ "time/tzdata" // a container may have no zones of its own

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
)

const (
	defaultSpan = 30 * 24 * time.Hour
	mostPeriods = 400
)

// SummaryFilter says which incidents to sum up, and how to group them.
type SummaryFilter struct {
	Selection
	Period   string `query:"period" enum:"day,week,month" default:"day" doc:"A week starts on Monday."`
	TimeZone string `query:"time_zone" maxLength:"64" default:"UTC" doc:"The IANA zone at whose midnight periods start."`
}

// IncidentSummary sums up the incidents that were triggered in a stretch of time.
type IncidentSummary struct {
	Since    time.Time        `json:"since"`
	Until    time.Time        `json:"until"`
	Total    IncidentFigures  `json:"total"`
	Periods  []PeriodFigures  `json:"periods" doc:"Every period, oldest first."`
	Services []ServiceFigures `json:"services" doc:"Those that had incidents, the busiest first."`
}

// IncidentFigures describe some incidents.
type IncidentFigures struct {
	Count             int64      `json:"count"`
	Triggered         int64      `json:"triggered" doc:"How many are in this state now."`
	Acknowledged      int64      `json:"acknowledged" doc:"How many are in this state now."`
	Resolved          int64      `json:"resolved" doc:"How many are in this state now."`
	TimeToAcknowledge *Durations `json:"time_to_acknowledge" doc:"Null if none was acknowledged."`
	TimeToResolve     *Durations `json:"time_to_resolve" doc:"Null if none was resolved."`
}

// Durations describe how long after its trigger each incident took a step.
type Durations struct {
	Count         int64   `json:"count" doc:"How many took the step."`
	MeanSeconds   float64 `json:"mean_seconds"`
	MedianSeconds float64 `json:"median_seconds"`
	P90Seconds    float64 `json:"p90_seconds"`
}

// PeriodFigures describe the incidents that were triggered in one period.
type PeriodFigures struct {
	Start time.Time `json:"start"`
	IncidentFigures
}

// ServiceFigures describe the incidents of one service.
type ServiceFigures struct {
	ServiceID uuid.UUID `json:"service_id"`
	IncidentFigures
	Periods []PeriodFigures `json:"periods" doc:"Those in which it had incidents, oldest first."`
}

// Summarize counts the incidents that the caller sees, and says how fast they were dealt with.
func (s *Service) Summarize(ctx context.Context, f SummaryFilter) (*IncidentSummary, error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (*IncidentSummary, error) {
		if f.Until == nil {
			f.Until = new(tx.Now())
		}
		if f.Since == nil {
			f.Since = new(f.Until.Add(-defaultSpan))
		}
		starts, err := f.periodStarts()
		if err != nil {
			return nil, err
		}
		groups, err := summarize(tx, f.Selection, starts)
		if err != nil {
			return nil, err
		}
		summary := &IncidentSummary{Since: *f.Since, Until: *f.Until}
		summary.fill(starts, groups)
		return summary, nil
	})
}

// periodStarts lists the start of each period that the filter's stretch of time touches.
func (f SummaryFilter) periodStarts() ([]time.Time, error) {
	zone, err := time.LoadLocation(f.TimeZone)
	switch {
	case err != nil || zone == time.Local:
		return nil, fault.Invalid("time_zone", "must be the name of an IANA zone, such as Europe/Berlin")
	case f.Since.Unix() < 0:
		return nil, fault.Invalid("since", "must be in 1970 or later")
	case !f.Since.Before(*f.Until):
		return nil, fault.Invalid("since", "must be before until, which is now unless it is given")
	}
	first := f.Since.In(zone)
	year, month, day := first.Date()
	months, days := 0, 1
	switch f.Period {
	case "week":
		day, days = day-int(first.Weekday()+6)%7, 7
	case "month":
		day = 1
		months = 1
		days = 0
	}
	var starts []time.Time
	for n := range mostPeriods + 1 {
		start := midnight(year, month+time.Month(n*months), day+n*days, zone)
		if !start.Before(*f.Until) {
			return starts, nil
		}
		starts = append(starts, start.UTC())
	}
	return nil, fault.Invalid("period", "makes more than %d periods; choose a longer one, or a later since", mostPeriods)
}

// midnight is the first instant of a day, also where a change of the clocks skips 00:00.
func midnight(year int, month time.Month, day int, zone *time.Location) time.Time {
	start := time.Date(year, month, day, 0, 0, 0, 0, zone)
	if start.Hour() == 23 {
		_, start = start.ZoneBounds()
	}
	return start
}

// fill sorts groups into the summary. Those of a service come together, its total first.
func (s *IncidentSummary) fill(starts []time.Time, groups []*group) {
	for _, start := range starts {
		s.Periods = append(s.Periods, PeriodFigures{Start: start})
	}
	for _, g := range groups {
		switch {
		case g.ServiceID == nil && g.Period == nil:
			s.Total = g.IncidentFigures
		case g.ServiceID == nil:
			s.Periods[*g.Period].IncidentFigures = g.IncidentFigures
		case g.Period == nil:
			s.Services = append(s.Services, ServiceFigures{ServiceID: *g.ServiceID, IncidentFigures: g.IncidentFigures})
		default:
			service := &s.Services[len(s.Services)-1]
			service.Periods = append(service.Periods, PeriodFigures{starts[*g.Period], g.IncidentFigures})
		}
	}
}
