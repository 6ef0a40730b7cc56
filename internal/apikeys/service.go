package apikeys

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/secrets"
)

// Invitations revokes those that their makers could no longer make.
type Invitations interface {
	RevokeBeyond(tx *gate.Tx, makers []uuid.UUID, rights access.Rights) error
}

// Service holds the rules for API keys.
type Service struct {
	Binding     Binding
	Agents      Agents
	Invitations Invitations

	gate   *gate.Gate
	kind   *gate.Kind[uuid.UUID, APIKey]
	places *refs.Places
	enter  postgres.Enter
}

// NewService defines API keys at the gate.
func NewService(g *gate.Gate, places *refs.Places, enter postgres.Enter) *Service {
	g.DeclareEvents("api_key.revoked")
	return &Service{gate: g, places: places, enter: enter, kind: gate.Define(g, gate.Kind[uuid.UUID, APIKey]{
		Type: "api_key", Store: store, ReadPermission: Read, WritePermission: Write,
		Audit: func(e *trail.Entry, _, _ *APIKey) {
			if e.Changes.Has("revoked_at") {
				e.EventName = "api_key.revoked"
			}
		},
	})}
}

// List pages through the keys.
func (s *Service) List(ctx context.Context, f APIKeyFilter) (page.Page[*APIKey], error) {
	return s.kind.List(ctx, f.Request, f.apply)
}

// Create makes a key that can do no more than its maker.
func (s *Service) Create(ctx context.Context, in NewAPIKey) (*IssuedAPIKey, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*IssuedAPIKey, error) {
		return s.issue(tx, func(k *APIKey) error {
			k.Name = in.Name
			k.Scopes = in.Scopes
			k.ExpiresAt = in.ExpiresAt
			k.WorkspaceIDs = in.WorkspaceIDs
			k.ProjectIDs = in.ProjectIDs
			k.ServiceID = in.ServiceID
			k.AgentID = in.AgentID
			return s.settleRights(tx, &APIKey{}, k)
		})
	})
}

func (s *Service) issue(tx *gate.Tx, fill func(*APIKey) error) (*IssuedAPIKey, error) {
	const shown = 8
	secret := secrets.NewToken(secrets.KeyPrefix)
	key, err := s.kind.Create(tx, func(k *APIKey) error {
		k.Prefix = secret[:shown]
		k.SecretHash = secrets.Hash(secret)
		k.CreatedBy = ids.OrNil(tx.Actor.ID)
		return fill(k)
	})
	if err != nil {
		return nil, err
	}
	return &IssuedAPIKey{*key, secret}, nil
}

// settleRights spells out a key's scopes, and checks what it has gained over before.
func (s *Service) settleRights(tx *gate.Tx, before, k *APIKey) error {
	if k.ExpiresAt != before.ExpiresAt && k.ExpiresAt != nil && !k.ExpiresAt.After(tx.Now()) {
		return fault.Invalid("expires_at", "must be in the future")
	}
	if err := refs.CheckAdded(tx, s.places.Workspaces, "workspace_ids", before.WorkspaceIDs, k.WorkspaceIDs); err != nil {
		return err
	}
	if err := refs.CheckAdded(tx, s.places.Projects, "project_ids", before.ProjectIDs, k.ProjectIDs); err != nil {
		return err
	}
	if k.AgentID != nil && k.ServiceID != nil {
		return fault.Invalid("agent_id", "cannot go with service_id: a key is bound to one or the other")
	}
	if err := s.Binding.confine(tx, k); err != nil {
		return err
	}
	if err := s.spellScopes(tx, k); err != nil {
		return err
	}
	return s.checkGrant(tx, k)
}

func (s *Service) spellScopes(tx *gate.Tx, k *APIKey) error {
	catalog, limited := s.gate.Permissions, k.rights().Limited()
	unfit := func(name string) bool { return (limited && catalog[name].Unlimited) || s.Binding.forbids(k, name) }
	var scopes []string
	for i, scope := range k.Scopes {
		if scope == "*" {
			scopes = append(scopes, slices.DeleteFunc(catalog.Held(tx.Caller.Rights), unfit)...)
			continue
		}
		field := fmt.Sprintf("scopes[%d]", i)
		if err := catalog.Known(field, scope); err != nil {
			return err
		}
		if s.Binding.forbids(k, scope) {
			return fault.Invalid(field, "names %s, which a key that is bound to a service cannot hold", scope)
		}
		if unfit(scope) {
			return fault.Invalid(field, "names %s, which a key with workspace or project limits cannot hold", scope)
		}
		scopes = append(scopes, scope)
	}
	slices.Sort(scopes)
	k.Scopes = slices.Compact(scopes)
	return nil
}

// Update changes a key that still works. The caller must hold all that it then can do.
func (s *Service) Update(ctx context.Context, id uuid.UUID, in APIKeyUpdate) (*APIKey, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*APIKey, error) {
		return s.kind.Update(tx, id, func(k *APIKey) error {
			if err := checkLive(tx, k); err != nil {
				return err
			}
			before := *k
			in.Name.Apply(&k.Name)
			in.Scopes.Apply(&k.Scopes)
			in.WorkspaceIDs.Apply(&k.WorkspaceIDs)
			in.ProjectIDs.Apply(&k.ProjectIDs)
			in.ExpiresAt.Apply(&k.ExpiresAt)
			if err := s.settleRights(tx, &before, k); err != nil {
				return err
			}
			return s.Invitations.RevokeBeyond(tx, []uuid.UUID{id}, k.rights())
		})
	})
}

func checkLive(tx *gate.Tx, k *APIKey) error {
	if k.RevokedAt != nil || (k.ExpiresAt != nil && !k.ExpiresAt.After(tx.Now())) {
		return fault.NotEditable.New("The key has been revoked or has expired. Create a new one.")
	}
	return nil
}

// Rotate issues a key's successor and revokes it. Seeing the new secret is as good as granting its scopes.
func (s *Service) Rotate(ctx context.Context, id uuid.UUID, in Rotation) (*IssuedAPIKey, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*IssuedAPIKey, error) {
		ends := tx.Now().Add(time.Duration(in.GraceSeconds) * time.Second)
		old, err := s.kind.Lock(tx, id)
		if err != nil {
			return nil, err
		}
		if err := tx.Require(Write); err != nil {
			return nil, err
		}
		if err := tx.CheckIfMatch(old.Version); err != nil {
			return nil, err
		}
		// The new key is what policies judge, and the old one's end follows from it.
		successor, err := s.issue(tx, func(k *APIKey) error {
			k.Name = old.Name
			k.Scopes = old.Scopes
			k.ExpiresAt = old.ExpiresAt
			k.WorkspaceIDs = old.WorkspaceIDs
			k.ProjectIDs = old.ProjectIDs
			k.ServiceID = old.ServiceID
			k.AgentID = old.AgentID
			k.OriginalID = cmp.Or(old.OriginalID, &old.ID)
			return cmp.Or(s.checkGrant(tx, k), checkLive(tx, old))
		})
		if err != nil {
			return nil, err
		}
		return successor, s.kind.UpdateCascading(tx, []*APIKey{old}, func(k *APIKey) error {
			k.revokeAt(ends)
			return nil
		})
	})
}

// Revoke stops a key at once, on every replica, and with it the invitations that it made.
func (s *Service) Revoke(ctx context.Context, id uuid.UUID) (*APIKey, error) {
	return gate.Revoke(ctx, s.gate, func(tx *gate.Tx) (*APIKey, error) {
		key, err := s.kind.Update(tx, id, revoker(tx))
		if err != nil {
			return nil, err
		}
		return key, s.Invitations.RevokeBeyond(tx, []uuid.UUID{id}, access.Rights{})
	})
}

// revoker reads the clock before the edit does, so that the key counts as revoked outright.
func revoker(tx *gate.Tx) func(*APIKey) error {
	now := tx.Now()
	return func(k *APIKey) error {
		k.revokeAt(now)
		return nil
	}
}

// RevokeMadeBy revokes the keys that stem from a member, for a caller who may revoke keys. It returns them all.
func (s *Service) RevokeMadeBy(tx *gate.Tx, user uuid.UUID) ([]uuid.UUID, error) {
	if err := tx.Require(Write); err != nil {
		return nil, err
	}
	made, err := descendants(tx.SQL, user)
	if err != nil {
		return nil, err
	}
	query := s.kind.Select(tx).Where("id = ANY (?)", made)
	APIKeyFilter{Active: new(true)}.apply(tx, query)
	keys, err := s.kind.LockAll(tx, query)
	if err != nil {
		return nil, err
	}
	return made, s.kind.UpdateCascading(tx, keys, revoker(tx))
}

// NoteUse implements credentials.Sources. A request goes ahead even if its use cannot be noted.
func (s *Service) NoteUse(ctx context.Context, organization, key uuid.UUID) {
	const patience = time.Second
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	_ = s.gate.WriteUnaudited(ctx, organization, func(tx *postgres.Tx) error {
		noteUse(tx, key, s.gate.Clock.Now())
		return tx.Flush()
	})
}

// Locate implements refs.Locator for fields that name who is to act. A key that has ended never will, and an agent's
// calls under the agent's id.
func (s *Service) Locate(tx *gate.Tx, field string, id uuid.UUID) (access.Place, error) {
	k, err := s.kind.Refer(tx, field, id)
	if err != nil {
		return access.Place{}, err
	}
	if ends := k.endsAt(); k.AgentID != nil || (ends != nil && !ends.After(tx.Now())) {
		return access.Place{}, fault.Invalid(field, "names a key that has ended, or is an agent's")
	}
	return k.Place(), nil
}

// LimitedTo implements refs.Limited.
func (s *Service) LimitedTo(tx *gate.Tx, place access.Place) (string, error) {
	query := s.kind.Select(tx).Where("? = ANY (workspace_ids) OR ? = ANY (project_ids)", place.Workspace, place.Project)
	APIKeyFilter{Active: new(true)}.apply(tx, query)
	return refs.Describe(tx, s.kind, query, "API key")
}
