package projects

import (
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// Service holds the rules for projects.
type Service struct {
	// Limited finds those who keep a project from being deleted.
	Limited []refs.Limited
	Kind    *gate.Kind[uuid.UUID, Project]

	gate    *gate.Gate
	places  *refs.Places
	members refs.Locator
}

// NewService defines projects at the gate. members finds a member by user id.
func NewService(g *gate.Gate, places *refs.Places, members refs.Locator) *Service {
	return &Service{gate: g, places: places, members: members, Kind: gate.Define(g, gate.Kind[uuid.UUID, Project]{
		Type: "project", Store: store, Machine: machine, ReadPermission: Read, WritePermission: Write,
		OnMove: func(tx *gate.Tx, p *Project, _ gate.AllowedMove) error {
			awaitHolders(tx.SQL, p.ID)
			return nil
		},
	})}
}

// Create proposes a project.
func (s *Service) Create(ctx context.Context, in NewProject) (*Project, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Project, error) {
		return s.Kind.Create(tx, func(p *Project) error {
			if tx.Caller.Type != access.ActorUser && tx.Caller.Projects != nil {
				return fault.Forbidden.New("This key is limited to some projects, so it cannot make another.")
			}
			place, err := s.places.Resolve(tx, in.WorkspaceID, nil, nil)
			if err != nil {
				return err
			}
			p.Slug = text.SlugOr(in.Slug, in.Name)
			p.WorkspaceID = place.Workspace
			p.Name = in.Name
			p.Description = in.Description
			p.Settings = in.Settings
			p.ExtraData = in.ExtraData
			p.RepoPath = in.RepoPath
			p.RepoURL = in.RepoURL
			p.OwnerID, p.TeamIDs = tx.Caller.ID, in.TeamIDs
			if in.OwnerID != nil {
				p.OwnerID = *in.OwnerID
			}
			return s.checkPeople(tx, &Project{OwnerID: tx.Caller.ID}, p)
		})
	})
}

func (s *Service) checkPeople(tx *gate.Tx, before, after *Project) error {
	if after.OwnerID != before.OwnerID {
		if _, err := s.members.Locate(tx, "owner_id", after.OwnerID); err != nil {
			return err
		}
	}
	return refs.CheckAdded(tx, s.members, "team_ids", before.TeamIDs, after.TeamIDs)
}

// List pages through the projects that the caller sees.
func (s *Service) List(ctx context.Context, f ProjectFilter) (page.Page[*Project], error) {
	return s.Kind.List(ctx, f.Request, f.apply)
}

// Update changes a project, in any state: even a killed one needs its team kept right.
func (s *Service) Update(ctx context.Context, id uuid.UUID, in ProjectUpdate) (*Project, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Project, error) {
		return s.Kind.Update(tx, id, func(p *Project) error {
			before := *p
			in.Name.Apply(&p.Name)
			in.Slug.Apply(&p.Slug)
			in.Description.Apply(&p.Description)
			in.OwnerID.Apply(&p.OwnerID)
			in.TeamIDs.Apply(&p.TeamIDs)
			in.Settings.Apply(&p.Settings)
			in.ExtraData.Apply(&p.ExtraData)
			in.RepoPath.Apply(&p.RepoPath)
			in.RepoURL.Apply(&p.RepoURL)
			return s.checkPeople(tx, &before, p)
		})
	})
}

// Delete removes a project that nothing refers to.
func (s *Service) Delete(ctx context.Context, id uuid.UUID) (*Project, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Project, error) {
		return s.Kind.Delete(tx, id, func(p *Project) error {
			return refs.RefuseLimited(tx, p, access.Place{Project: p.ID}, s.Limited)
		})
	})
}
