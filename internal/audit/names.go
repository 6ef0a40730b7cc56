package audit

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/rest"
)

// ReadNames is what it takes to ask for names. Every role has it.
var ReadNames = access.Reading("names", "the names of what other resources refer to")

// NameQuery asks what some ids are called.
type NameQuery struct {
	IDs rest.CommaList `query:"ids" doc:"Up to 100 ids of any type, with commas between them."`
}

// ResourceName is what people call a resource.
type ResourceName struct {
	ID         uuid.UUID  `json:"id"`
	EntityType string     `json:"entity_type" doc:"A member is a person."`
	Name       string     `json:"name" doc:"Where two people have one name, each has their address after it."`
	Deleted    bool       `json:"deleted"`
	MergedInto *uuid.UUID `json:"merged_into" doc:"The id that a ghost has had since they joined."`
}

// PersonNames replaces the labels of some people, by their ids, with the names that the caller is to be shown.
type PersonNames func(tx *gate.Tx, labels map[uuid.UUID]string) error

// referredTo are the types that other resources and entries show as who acted, or as where something belongs.
// Whoever has such an id may learn its name. For any other type, that takes the permission to read it.
var referredTo = []string{
	"person", "api_key", "agent", "workspace", "project", "tenant", "service",
	"unit", "location", "client", "brand", "role",
}

// Names tells what some ids are called, and leaves out those that the caller may not know of. It reads each one's
// latest audit entry, so one query serves every type, and what has been deleted still has its name.
func (s *Service) Names(ctx context.Context, q NameQuery) (page.Page[*ResourceName], error) {
	ids, err := q.IDs.UUIDs("ids")
	if err != nil {
		return page.Page[*ResourceName]{}, err
	}
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (page.Page[*ResourceName], error) {
		names, err := findNames(tx, ids, s.nameable(tx.Caller))
		if err == nil {
			err = s.namePeople(tx, names)
		}
		return page.All(names), err
	})
}

func (s *Service) nameable(caller *access.Caller) []string {
	types := slices.Clone(referredTo)
	for _, kind := range s.gate.Kinds() {
		// Who sees an approval depends on its target too, which its entries do not tell.
		if caller.Can(kind.ReadPermission) && kind.Type != "approval" {
			types = append(types, kind.Type)
		}
	}
	return types
}

func (s *Service) namePeople(tx *gate.Tx, names []*ResourceName) error {
	people := map[uuid.UUID]string{}
	for _, name := range names {
		if name.EntityType == "person" {
			people[name.ID] = name.Name
		}
	}
	if len(people) == 0 {
		return nil
	}
	if err := s.personNames(tx, people); err != nil {
		return fmt.Errorf("read the names of people: %w", err)
	}
	for _, name := range names {
		name.Name = cmp.Or(people[name.ID], name.Name)
	}
	return nil
}

// findNames leaves out what other services have reported, since they could have said anything.
func findNames(tx *gate.Tx, ids []uuid.UUID, types []string) ([]*ResourceName, error) {
	query := postgres.NewSelect(`
		SELECT wanted AS id, entity_type, entity_name AS name, event_type = 'entity_deleted' AS deleted,
		       CASE WHEN event_name = 'person.deleted' THEN (
		           SELECT merged.entity_id::uuid FROM audit_entries merged
		           WHERE merged.organization_id = latest.organization_id AND merged.request_id = latest.request_id
		             AND merged.event_type = 'entity_updated' AND merged.event_name = 'person.merged'
		             AND merged.extra_data ->> 'merged_person_id' = latest.entity_id
		           LIMIT 1)
		       END AS merged_into`).Then(`
		FROM unnest(?::uuid[]) AS wanted, LATERAL (
			SELECT * FROM audit_entries
			WHERE organization_id = ? AND entity_id = wanted::text AND entity_name IS NOT NULL
			  AND event_type NOT IN ('service_call', 'service_event')
			ORDER BY id DESC LIMIT 1) latest`,
		postgres.Array(ids), tx.Organization())
	query.Where("entity_type = ANY (?)", types)
	tx.Restrict(query, visibility)
	return postgres.Rows[ResourceName](tx.SQL, query)
}
