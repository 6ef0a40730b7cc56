package workspaces

import (
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/revision"
	"commandcentral/internal/platform/text"
)

// Service holds the rules for workspaces.
type Service struct {
	Kind *gate.Kind[uuid.UUID, Workspace]
	// Limited finds those who keep a workspace from being deleted.
	Limited []refs.Limited
	gate    *gate.Gate
	// defaults maps an organization to its default workspace, which it keeps for life.
	defaults *revision.Cache[uuid.UUID, uuid.UUID]
}

// NewService defines workspaces at the gate.
func NewService(g *gate.Gate) *Service {
	const cacheSize = 10_000
	return &Service{
		gate:     g,
		defaults: revision.NewCache[uuid.UUID, uuid.UUID](cacheSize),
		Kind: gate.Define(g, gate.Kind[uuid.UUID, Workspace]{
			Type: "workspace", Store: store, ReadPermission: Read, WritePermission: Write,
		}),
	}
}

// Seed gives a new organization its default workspace.
func (s *Service) Seed(tx *gate.Tx, _ uuid.UUID) error {
	_, err := s.Kind.Create(tx, func(w *Workspace) error {
		w.Name, w.Slug = "Default", defaultSlug
		return nil
	})
	return err
}

// Default returns the workspace that is meant where a body names none.
func (s *Service) Default(tx *gate.Tx) (uuid.UUID, error) {
	id, err := s.defaults.Get(revision.Immutable, tx.Organization(), func() (uuid.UUID, error) {
		return findDefault(tx.SQL)
	})
	if err == nil && !tx.Caller.Sees(access.Place{Workspace: id}) {
		return uuid.Nil, fault.Invalid("workspace_id", "is required, because you cannot see the default workspace")
	}
	return id, err
}

// Create makes a workspace.
func (s *Service) Create(ctx context.Context, in NewWorkspace) (*Workspace, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Workspace, error) {
		return s.Kind.Create(tx, func(w *Workspace) error {
			if tx.Caller.Workspaces != nil {
				return fault.Forbidden.New("You are limited to some workspaces, so you cannot make another.")
			}
			w.Name = in.Name
			w.Slug = text.SlugOr(in.Slug, in.Name)
			return nil
		})
	})
}

// List pages through the workspaces.
func (s *Service) List(ctx context.Context, f WorkspaceFilter) (page.Page[*Workspace], error) {
	return s.Kind.List(ctx, f.Request, f.apply)
}

// Update changes a workspace.
func (s *Service) Update(ctx context.Context, id uuid.UUID, in WorkspaceUpdate) (*Workspace, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Workspace, error) {
		return s.Kind.Update(tx, id, func(w *Workspace) error {
			if w.Slug == defaultSlug && in.Slug.Sent && in.Slug.Value != defaultSlug {
				return fault.NotEditable.New("The default workspace keeps its slug.")
			}
			in.Name.Apply(&w.Name)
			in.Slug.Apply(&w.Slug)
			return nil
		})
	})
}

// Delete removes an empty workspace.
func (s *Service) Delete(ctx context.Context, id uuid.UUID) (*Workspace, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Workspace, error) {
		return s.Kind.Delete(tx, id, func(w *Workspace) error {
			if w.Slug == defaultSlug {
				return fault.InUse.New("The default workspace cannot be deleted.")
			}
			return refs.RefuseLimited(tx, w, access.Place{Workspace: w.ID}, s.Limited)
		})
	})
}
