package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/ledger"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/secrets"
)

// Service reads the trail of the caller's organization, or the platform's for an operator.
type Service struct {
	gate        *gate.Gate
	places      *refs.Places
	keys        *secrets.Keyring
	personNames PersonNames
}

// NewService makes the service.
func NewService(g *gate.Gate, places *refs.Places, keys *secrets.Keyring, personNames PersonNames) *Service {
	g.Reserve("job")
	g.Reserve("audit")
	g.DeclareEvents("job.failed")
	g.DeclareEvents(ledger.Notices...)
	return &Service{gate: g, places: places, keys: keys, personNames: personNames}
}

// onPlatformOr is what it takes to read the transaction's trail.
func onPlatformOr(tx *gate.Tx, p access.Permission) access.Permission {
	if tx.Organization() == postgres.Platform {
		return access.Operate
	}
	return p
}

var visibility = gate.Visibility{
	Workspace: "workspace_id", Project: "project_id", Unfiled: "unfiled_in", ACL: "circle_id",
}

// Visible starts a query for the entries that the caller may see: those within their
// limits, and none about what only admins can read, or what has been withheld from them, unless they can read it.
func (s *Service) Visible(tx *gate.Tx) (*postgres.Select, error) {
	if err := tx.Require(onPlatformOr(tx, Read)); err != nil {
		return nil, err
	}
	query := trail.Select(tx.SQL)
	tx.Restrict(query, visibility)
	tx.RestrictToKinds(query, "entity_type")
	return query, nil
}

// List pages through the trail, newest first.
func (s *Service) List(ctx context.Context, f EntryFilter) (page.Page[*trail.Entry], error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (page.Page[*trail.Entry], error) {
		query, err := s.Visible(tx)
		if err != nil {
			return page.Page[*trail.Entry]{}, err
		}
		f.apply(query)
		return postgres.Page(tx.SQL, query, f.Request, postgres.NewestFirst, func(e *trail.Entry) uuid.UUID { return e.ID })
	})
}

// Get reads one entry.
func (s *Service) Get(ctx context.Context, id uuid.UUID) (*trail.Entry, error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (*trail.Entry, error) {
		query, err := s.Visible(tx)
		if err != nil {
			return nil, err
		}
		entry, err := postgres.Row[trail.Entry](tx.SQL, query.Where("id = ?", id))
		if errors.Is(err, postgres.ErrNoRows) {
			return nil, fault.NotFound.New("There is no such audit entry.")
		}
		return entry, err
	})
}

// Report adds what another service says has happened: all of a batch, or none.
func (s *Service) Report(ctx context.Context, reports jsonx.Batch[Report]) (jsonx.Batch[*trail.Entry], error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (jsonx.Batch[*trail.Entry], error) {
		entries := jsonx.Batch[*trail.Entry]{Many: reports.Many}
		if err := tx.Require(Write); err != nil {
			return entries, err
		}
		for i, report := range reports.Items {
			entry, err := s.entryOf(tx, report)
			if err != nil {
				if reports.Many {
					err = fault.Within(fmt.Sprintf("[%d]", i), err)
				}
				return entries, err
			}
			tx.Record(entry)
			entries.Items = append(entries.Items, entry)
		}
		return entries, nil
	})
}

func (s *Service) entryOf(tx *gate.Tx, r Report) (*trail.Entry, error) {
	if namespace, _, _ := strings.Cut(string(r.EventName), "."); s.gate.Reserved(strings.ToLower(namespace)) {
		return nil, fault.Invalid("event_name",
			"cannot start with %q, as the server's own do; put your service's name in front", namespace)
	}
	place, err := s.places.Check(tx, r.WorkspaceID, r.ProjectID, r.TenantID)
	if err != nil {
		return nil, err
	}
	e := &trail.Entry{
		EventType: cmp.Or(r.EventType, trail.ServiceEvent), EventName: string(r.EventName),
		EntityType: (*string)(r.EntityType), EntityID: (*string)(r.EntityID),
		FromState: (*string)(r.FromState), ToState: (*string)(r.ToState),
		Success: r.Success == nil || *r.Success, FailureReason: r.FailureReason, Rationale: r.Rationale,
		CorrelationID: r.CorrelationID, Changes: r.Changes, ExtraData: r.ExtraData,
	}
	e.Locate(place)
	if r.OccurredAt != nil {
		e.Note("reported_at", r.OccurredAt)
	}
	return e, nil
}

// NoteGivingUp records that a job failed for the last time. Its error stays in the log, as it may name our hosts.
func (s *Service) NoteGivingUp(ctx context.Context, organization uuid.UUID, kind string) error {
	e := &trail.Entry{EventType: trail.Error, EventName: "job.failed", FailureReason: new("gave_up")}
	e.Note("kind", kind)
	return s.gate.Log(gate.AsSystem(ctx, organization), e)
}
