package controls

import (
	"fmt"
	"slices"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/postgres"
)

// announce tells every organization that a global pause has begun, changed or ended, but not who did that.
// change is the last word of the event's name in the platform's trail.
func (s *Service) announce(tx *gate.Tx, a *Activation, change string) error {
	if a.ScopeType != Global {
		return nil
	}
	sites, err := s.Directory.Sites(tx)
	if err != nil {
		return fmt.Errorf("list the organizations to tell of a global pause: %w", err)
	}
	organizations := slices.CompactFunc(sites, func(a, b *refs.Site) bool { return a.OrganizationID == b.OrganizationID })
	defer s.Enter(tx.SQL, postgres.Platform)
	return tx.CascadeAsSystem(func() error {
		const perRoundTrip = 200
		for batch := range slices.Chunk(organizations, perRoundTrip) {
			for _, site := range batch {
				s.Enter(tx.SQL, site.OrganizationID)
				tx.Record(announcement(a, change))
			}
			if err := tx.SQL.Flush(); err != nil {
				return err
			}
		}
		return nil
	})
}

func announcement(a *Activation, change string) *trail.Entry {
	e := &trail.Entry{
		EventType: trail.SystemEvent, EventName: "control.announced", Success: true, EntityName: &a.ControlKey,
		Rationale: &a.ReasonText,
	}
	e.Note("change", change)
	e.Note("control_key", a.ControlKey)
	e.Note("expires_at", a.ExpiresAt)
	return e
}
