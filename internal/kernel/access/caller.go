package access

import (
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/google/uuid"

	"commandcentral/internal/platform/jsonx"
)

// ActorType says what kind of party acts.
type ActorType string

// The kinds of actor.
const (
	ActorUser    ActorType = "user"
	ActorAPIKey  ActorType = "api_key"
	ActorAgent   ActorType = "agent"
	actorService ActorType = "service"
	ActorSystem  ActorType = "system"
)

// Schema implements huma.SchemaProvider.
func (ActorType) Schema(huma.Registry) *huma.Schema {
	return jsonx.Enum(ActorUser, ActorAPIKey, ActorAgent, actorService, ActorSystem)
}

// Actor is whom an audit entry names.
type Actor struct {
	Type ActorType
	// ID is zero for the system, and for someone who has not signed in.
	ID uuid.UUID
}

// Caller is an actor with its rights in one organization. Callers are cached and
// shared between requests: do not change one.
type Caller struct {
	Actor
	Rights
	// Organization is zero outside any: on the platform's routes and on a user's own.
	Organization uuid.UUID
	Suspended    bool
	// Session is the sign-in of a user.
	Session uuid.UUID
	// Key is the API key that it calls with. An agent has an id of its own beside that.
	Key uuid.UUID
	// Service is the one that a key is bound to, and the only one that it sees.
	Service uuid.UUID
	// EndsAt is when a key expires or is revoked, if ever.
	EndsAt *time.Time
	// Operator is set only on the platform's routes.
	Operator bool
}

// Anonymous is someone without a credential, whose request concerns an organization.
func Anonymous(organization uuid.UUID) *Caller {
	return &Caller{Actor: Actor{Type: ActorUser}, Organization: organization}
}

// EndedBy reports whether the caller's key has expired or been revoked by some time.
func (c *Caller) EndedBy(now time.Time) bool { return c.EndsAt != nil && !now.Before(*c.EndsAt) }

// Can reports whether the caller holds p.
func (c *Caller) Can(p Permission) bool {
	if c.Type == ActorSystem {
		return true
	}
	switch p.audience {
	case members:
		return c.holds(p)
	case operators:
		return c.Operator
	case users, visitors:
		return c.Session != uuid.Nil
	case boundKeys:
		return c.Service != uuid.Nil
	case credentials:
		return c.ID != uuid.Nil
	case anyone:
		return true
	default:
		return false
	}
}

// In returns the same actor in another organization, or in none. It has no permissions there.
func (c *Caller) In(organization uuid.UUID) *Caller {
	return &Caller{Actor: c.Actor, Session: c.Session, Operator: c.Operator, Organization: organization}
}

// OrganizationInfo is what others need to know of an organization.
type OrganizationInfo struct {
	Name, Slug string
	Suspended  bool
}

// Affiliation is one of a user's memberships, with its organization.
type Affiliation struct {
	MembershipID   uuid.UUID  `json:"id"`
	OrganizationID uuid.UUID  `json:"organization_id"`
	Slug           string     `json:"organization_slug"`
	Name           string     `json:"organization_name"`
	State          string     `json:"organization_state"`
	Role           Role       `json:"role"`
	JoinedAt       time.Time  `json:"joined_at"`
	HiddenAreas    []string   `json:"organization_hidden_areas"`
	ActiveProject  *uuid.UUID `json:"-"`
}
