package apikeys

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
)

// Agents knows the agents that keys are bound to.
type Agents interface {
	Subject(tx *postgres.Tx, id uuid.UUID) (*access.Subject, error)
	// Narrow gives the rights that an agent has through a key.
	Narrow(agent *access.Subject, key access.Rights) access.Rights
}

// Caller implements credentials.Sources.
func (s *Service) Caller(tx *postgres.Tx, hash string) (*access.Caller, error) {
	k, err := findByHash(tx, hash)
	if err != nil {
		return nil, err
	}
	s.enter(tx, k.OrganizationID)
	return s.caller(tx, &k.APIKey)
}

// CallerByID implements credentials.Sources.
func (s *Service) CallerByID(tx *postgres.Tx, id uuid.UUID) (*access.Caller, error) {
	k, err := findByID(tx, id)
	if err != nil {
		return nil, err
	}
	return s.caller(tx, k)
}

func (s *Service) caller(tx *postgres.Tx, k *APIKey) (*access.Caller, error) {
	caller := &access.Caller{
		Actor: access.Actor{Type: access.ActorAPIKey, ID: k.ID}, Rights: k.rights(),
		Organization: tx.Organization(), Key: k.ID, Service: ids.Of(k.ServiceID), EndsAt: k.endsAt(),
	}
	if k.AgentID == nil {
		return caller, nil
	}
	agent, err := s.Agents.Subject(tx, *k.AgentID)
	if err != nil {
		return nil, err
	}
	if !agent.Active {
		return caller, errAgentInactive
	}
	caller.Actor, caller.Rights = agent.Actor, s.Agents.Narrow(agent, caller.Rights)
	return caller, nil
}

var errAgentInactive = fault.Unauthenticated.New(
	"The key's agent is not active. Ask an admin of the organization to activate it.")

// Subject is part of access.Subjects. The key of an agent is that agent, within the key's limits.
func (s *Service) Subject(tx *postgres.Tx, id uuid.UUID) (*access.Subject, error) {
	k, err := findByID(tx, id)
	if err != nil {
		return nil, err
	}
	caller, err := s.caller(tx, k)
	if caller == nil {
		return nil, err
	}
	subject := &access.Subject{
		Caller: *caller, Active: err == nil, Since: k.CreatedAt, Sponsor: ids.Of(k.CreatedBy),
		Properties: jsonx.ObjectOf(map[string]any{
			"name": k.Name, "role": nil, "created_by": k.CreatedBy, "service_id": k.ServiceID,
		}),
	}
	if k.AgentID == nil {
		subject.Original = ids.Of(k.OriginalID)
	} else {
		agent, err := s.Agents.Subject(tx, *k.AgentID)
		if err != nil {
			return nil, err
		}
		subject.Actions, subject.Properties = agent.Actions, agent.Properties
	}
	return subject, nil
}
