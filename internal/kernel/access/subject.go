package access

import (
	"errors"
	"slices"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
)

// Subject is a member, a key or an agent, as policies and approvals know it.
type Subject struct {
	Caller
	// Active says that it may act, until EndsAt.
	Active bool
	// Since is when it joined the organization.
	Since time.Time
	// Sponsor is who is responsible for it: the maker of a key, or the owner of an agent.
	Sponsor uuid.UUID
	// Original is set for a key that comes from another by rotation, and is the first of them.
	Original uuid.UUID
	// Actions are granted or denied to an agent by name: its tools, and actions outside the server.
	Actions map[string]bool
	// Properties are what rules see of it.
	Properties jsonx.Object
}

// Subjects has a lookup for each type of actor. A lookup reads in the transaction's organization, and returns
// postgres.ErrNoRows if the actor is not there.
type Subjects map[ActorType]func(tx *postgres.Tx, id uuid.UUID) (*Subject, error)

// Find returns nil for an actor who is not in the organization.
func (s Subjects) Find(tx *postgres.Tx, actor Actor) (*Subject, error) {
	find := s[actor.Type]
	if find == nil {
		return nil, nil
	}
	subject, err := find(tx, actor.ID)
	if errors.Is(err, postgres.ErrNoRows) {
		return nil, nil
	}
	return subject, err
}

// WithSponsors lists some ids, their sponsors, the sponsors of those, and so on.
func (s Subjects) WithSponsors(tx *postgres.Tx, ids ...uuid.UUID) ([]uuid.UUID, error) {
	var found []uuid.UUID
	for _, id := range ids {
		for id != uuid.Nil && !slices.Contains(found, id) {
			found = append(found, id)
			subject, err := s.Find(tx, Actor{ActorAPIKey, id})
			if subject == nil && err == nil {
				subject, err = s.Find(tx, Actor{ActorAgent, id})
			}
			if err != nil {
				return nil, err
			}
			if subject != nil {
				id = subject.Sponsor
			}
		}
	}
	return found, nil
}
