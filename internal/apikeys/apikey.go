// Package apikeys holds the credentials of services. A key belongs to its
// organization, and outlives the member who made it.
package apikeys

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// The permissions.
var (
	Read = access.Permission{
		Name: "api_keys:read", Description: "Read API keys, without their secrets.", Role: access.Admin,
	}
	Write = access.Permission{
		Name: "api_keys:write", Description: "Create, change, rotate and revoke API keys.", Role: access.Admin,
	}
)

// APIKey is a key, without its secret.
type APIKey struct {
	gate.Meta
	Name         text.Name    `json:"name"`
	Prefix       string       `json:"prefix" audit:"fresh" doc:"How the secret starts, to tell keys apart."`
	Scopes       []string     `json:"scopes"`
	WorkspaceIDs access.Limit `json:"workspace_ids"`
	ProjectIDs   access.Limit `json:"project_ids"`
	ServiceID    *uuid.UUID   `json:"service_id" doc:"The service whose alerts it sends."`
	AgentID      *uuid.UUID   `json:"agent_id" doc:"The agent that calls with it."`
	CreatedBy    *uuid.UUID   `json:"created_by"`
	ExpiresAt    *time.Time   `json:"expires_at"`
	LastUsedAt   *time.Time   `json:"last_used_at" audit:"-" doc:"To the minute."`
	RevokedAt    *time.Time   `json:"revoked_at" doc:"In the future while a rotated key has its grace."`
	SecretHash   string       `json:"-"`
	// OriginalID is the first key of those that this one comes from by rotation.
	OriginalID *uuid.UUID `json:"-"`
}

// Label implements gate.Record.
func (k *APIKey) Label() string { return string(k.Name) }

func (k *APIKey) rights() access.Rights {
	scopes := make(map[string]bool, len(k.Scopes))
	for _, scope := range k.Scopes {
		scopes[scope] = true
	}
	return access.Rights{Overrides: scopes, Workspaces: k.WorkspaceIDs, Projects: k.ProjectIDs}
}

// endsAt is when the key stops working, if ever.
func (k *APIKey) endsAt() *time.Time {
	if k.revokedOutright() {
		return &time.Time{} // so that a replica whose clock is behind obeys it too
	}
	if k.ExpiresAt == nil || (k.RevokedAt != nil && k.RevokedAt.Before(*k.ExpiresAt)) {
		return k.RevokedAt
	}
	return k.ExpiresAt
}

// revokedOutright reports whether the key was revoked with no grace left.
func (k *APIKey) revokedOutright() bool { return k.RevokedAt != nil && !k.RevokedAt.After(k.UpdatedAt) }

// revokeAt never postpones a revocation.
func (k *APIKey) revokeAt(at time.Time) {
	if k.RevokedAt == nil || at.Before(*k.RevokedAt) {
		k.RevokedAt = &at
	}
}

// NewAPIKey asks for a key.
type NewAPIKey struct {
	Name         text.Name    `json:"name"`
	Scopes       []string     `json:"scopes,omitempty" maxItems:"200" maxLength:"100" doc:"Permissions, or * for all that you hold now."`
	WorkspaceIDs access.Limit `json:"workspace_ids,omitempty"`
	ProjectIDs   access.Limit `json:"project_ids,omitempty"`
	ServiceID    *uuid.UUID   `json:"service_id,omitempty" doc:"Binds the key to a service for good: it sends that service's alerts, and sees no other."`
	AgentID      *uuid.UUID   `json:"agent_id,omitempty" doc:"Binds the key to an agent for good. It then has the agent's permissions, or those of them that scopes names."`
	ExpiresAt    *time.Time   `json:"expires_at,omitempty"`
}

// IssuedAPIKey is a new key with its secret.
type IssuedAPIKey struct {
	APIKey
	Secret string `json:"secret" doc:"Shown once: only its hash is kept."`
}

// APIKeyUpdate changes a key.
type APIKeyUpdate struct {
	Name         jsonx.Patch[text.Name]    `json:"name,omitzero"`
	Scopes       jsonx.Patch[[]string]     `json:"scopes,omitzero" maxItems:"200" maxLength:"100"`
	WorkspaceIDs jsonx.Patch[access.Limit] `json:"workspace_ids,omitzero"`
	ProjectIDs   jsonx.Patch[access.Limit] `json:"project_ids,omitzero"`
	ExpiresAt    jsonx.Patch[*time.Time]   `json:"expires_at,omitzero"`
}

// Rotation asks for a key's successor.
type Rotation struct {
	GraceSeconds int `json:"grace_seconds,omitempty" minimum:"0" maximum:"2592000" doc:"How long the old key goes on working."`
}

// APIKeyFilter narrows the list of keys.
type APIKeyFilter struct {
	page.Request
	page.Search
	Prefix    *string    `query:"prefix" maxLength:"32"`
	CreatedBy *uuid.UUID `query:"created_by"`
	ServiceID *uuid.UUID `query:"service_id"`
	AgentID   *uuid.UUID `query:"agent_id"`
	Active    *bool      `query:"active" doc:"Whether the key is neither revoked nor expired."`
}
