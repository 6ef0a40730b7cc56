package incidents

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/incidents/alert"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/route"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jobs"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

// Several clusters can send a group under the same key. Each speaks only for its own alerts.

const (
	// silence is how long a sender's alerts count after its last notification.
	silence = 24 * time.Hour

	mostSenders, mostURLs = 200, 20
	// mostFingerprints is enough to know a sender again: two lists that are largely the same share their lowest.
	mostFingerprints = 256
)

// AlertSender is an Alertmanager or a Grafana, with what it last said about an incident's group.
// Those that have reported the same alert, as a high-availability pair does, are one sender.
type AlertSender struct {
	ID           uuid.UUID            `json:"id"`
	URLs         []string             `json:"urls" db:"urls" doc:"Each externalURL that it has given, the latest first."`
	Firing       int                  `json:"firing" doc:"How many of its alerts fire."`
	LastSeenAt   time.Time            `json:"last_seen_at"`
	Silent       bool                 `json:"silent" db:"-" doc:"It has sent nothing for a day, so its alerts no longer keep the incident open."`
	Alerts       []alert.GroupedAlert `json:"alerts" doc:"The first 100, and fewer if they are large. Those that fire come first."`
	Fingerprints []int64              `json:"-"`
}

func (s *AlertSender) silentAt() time.Time { return s.LastSeenAt.Add(silence) }

func (s *AlertSender) sent(g *alert.Group) bool {
	return slices.Contains(s.URLs, g.Sender) || slices.ContainsFunc(s.Fingerprints, func(known int64) bool {
		_, found := slices.BinarySearch(g.Fingerprints, known)
		return found
	})
}

func newSender(g *alert.Group, now time.Time) *AlertSender {
	return &AlertSender{
		ID: ids.At(now), URLs: []string{g.Sender}, Firing: g.Firing, LastSeenAt: now, Alerts: g.Sample,
		Fingerprints: slices.Clone(g.Fingerprints[:min(len(g.Fingerprints), mostFingerprints/2)]),
	}
}

// replaceAlerts puts a notification in place of its sender's last, and returns all of the incident's senders.
func replaceAlerts(tx *gate.Tx, i *Incident, g *alert.Group) ([]*AlertSender, error) {
	known, err := findSenders(tx.SQL, i.ID)
	if err != nil {
		return nil, err
	}
	sender := newSender(g, tx.Now())
	var same, others []*AlertSender
	for _, s := range known {
		if s.sent(g) {
			same = append(same, s)
			sender.URLs = union(sender.URLs, s.URLs, mostURLs)
			sender.Fingerprints = union(sender.Fingerprints, s.Fingerprints, mostFingerprints)
		} else {
			others = append(others, s)
		}
	}

	var dropped []*AlertSender
	switch {
	case len(same) > 0:
		sender.ID, dropped = same[0].ID, same[1:]
	case len(others) == mostSenders:
		// One that has resolved goes first, and otherwise the one that has been silent the longest.
		slices.SortFunc(others, func(a, b *AlertSender) int {
			return cmp.Or(cmp.Compare(min(a.Firing, 1), min(b.Firing, 1)), a.LastSeenAt.Compare(b.LastSeenAt))
		})
		dropped, others = others[:1], others[1:]
	}
	for _, s := range dropped {
		deleteSender(tx.SQL, i.ID, s)
	}
	saveSender(tx.SQL, i.ID, sender)
	return append(others, sender), nil
}

// union appends what first lacks of second, while it has fewer than most.
func union[T comparable](first, second []T, most int) []T {
	for _, item := range second {
		if len(first) < most && !slices.Contains(first, item) {
			first = append(slices.Clip(first), item)
		}
	}
	return first
}

// firingUntil is when the last of the senders that fire will count as silent. It is zero if none fires.
func firingUntil(senders []*AlertSender) (until time.Time) {
	for _, s := range senders {
		if s.Firing > 0 && s.silentAt().After(until) {
			until = s.silentAt()
		}
	}
	return until
}

func anyResolved(senders []*AlertSender) bool {
	return slices.ContainsFunc(senders, func(s *AlertSender) bool { return s.Firing == 0 })
}

// lapse is the time from which the senders that keep an incident open are silent, unless they send again.
type lapse struct {
	jobs.Due
	Incident uuid.UUID `json:"incident"`
}

// hear takes in a notification about an open incident's group, and reports whether any sender's alerts still fire.
func (s *Service) hear(tx *gate.Tx, i *Incident, g *alert.Group) (firing bool, err error) {
	senders, err := replaceAlerts(tx, i, g)
	if err != nil {
		return false, err
	}
	before := *i
	i.AlertNames = union(i.AlertNames, g.Names, alert.MostNames)
	if len(i.AlertNames) > len(before.AlertNames) {
		updateNames(tx.SQL, &before, i)
	}
	until := firingUntil(senders)
	firing = until.After(tx.Now())
	if firing && g.Firing == 0 {
		err = s.lapses.Set(tx.SQL, lapse{jobs.Due{At: until}, i.ID})
	}
	return firing, err
}

// resolveLapsed resolves an incident that one sender has resolved, once the others are silent. Silence alone resolves
// nothing.
func (s *Service) resolveLapsed(ctx context.Context, job jobs.Job[lapse]) error {
	var again time.Time
	_, err := gate.Write(gate.AsSystem(ctx, job.Organization), s.gate, func(tx *gate.Tx) (*Incident, error) {
		i, err := s.kind.Lock(tx, job.Args.Incident)
		if err != nil || i.State == Resolved {
			return i, err
		}
		senders, err := findSenders(tx.SQL, i.ID)
		if err != nil || !anyResolved(senders) {
			return i, err
		}
		again = firingUntil(senders)
		if again.After(tx.Now()) {
			return i, nil
		}
		again = time.Time{}
		return s.kind.MoveLocked(tx, i, gate.Transition{
			To: text.Key(Resolved), Rationale: "The senders that had not resolved it have been silent for a day.",
		})
	})
	if err != nil || again.IsZero() {
		return err
	}
	return s.gate.WriteUnaudited(ctx, job.Organization, func(tx *postgres.Tx) error {
		return s.lapses.Set(tx, lapse{jobs.Due{At: again}, job.Args.Incident})
	})
}

// Alerts pages through the senders of an incident's group, with their alerts.
func (s *Service) Alerts(ctx context.Context, p route.Paged[uuid.UUID]) (page.Page[*AlertSender], error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (page.Page[*AlertSender], error) {
		if _, err := s.kind.Open(tx, p.Key); err != nil {
			return page.Page[*AlertSender]{}, err
		}
		senders, err := pageSenders(tx.SQL, p.Key, p.Page)
		for _, sender := range senders.Items {
			sender.Silent = sender.Firing > 0 && !sender.silentAt().After(tx.Now())
		}
		return senders, err
	})
}
