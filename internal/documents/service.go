package documents

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// Deps are what documents ask of other domains.
type Deps struct {
	Subjects access.Subjects
	Places   *refs.Places
	// Callers finds whoever can be a reader.
	Callers                        refs.Locator
	Decisions, Incidents, Policies refs.Locator
}

// Service holds the rules for documents.
type Service struct {
	Deps

	gate *gate.Gate
	kind *gate.Kind[uuid.UUID, Document]
}

// NewService defines documents at the gate.
func NewService(g *gate.Gate, deps Deps) *Service {
	return &Service{Deps: deps, gate: g, kind: gate.Define(g, gate.Kind[uuid.UUID, Document]{
		Type: "document", Store: store, Machine: machine, ReadPermission: Read, WritePermission: Write,
		Permit: (*Document).permit,
	})}
}

// Create makes a draft.
func (s *Service) Create(ctx context.Context, in NewDocument) (*Document, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Document, error) {
		return s.kind.Create(tx, func(d *Document) error {
			place, err := s.Places.Check(tx, nil, in.ProjectID, nil)
			if err != nil {
				return err
			}
			d.WorkspaceID, d.ProjectID = ids.OrNil(place.Workspace), ids.OrNil(place.Project)
			d.Title = in.Title
			d.Tags = text.Distinct(in.Tags)
			d.Metadata = in.Metadata
			d.OwnerID = tx.Caller.ID
			d.Readers = in.Readers
			d.Editors = in.Editors
			if in.OwnerID != nil {
				d.OwnerID = *in.OwnerID
			}
			d.DecisionIDs = in.DecisionIDs
			d.IncidentIDs = in.IncidentIDs
			d.PolicyIDs = in.PolicyIDs
			return s.checkNamed(tx, &Document{OwnerID: tx.Caller.ID}, d)
		})
	})
}

// List pages through the documents that the caller sees.
func (s *Service) List(ctx context.Context, f DocumentFilter) (page.Page[*Document], error) {
	return s.kind.List(ctx, f.Request, f.apply)
}

// Update changes a document. Who has access can change even once it is archived.
func (s *Service) Update(ctx context.Context, id uuid.UUID, in DocumentUpdate) (*Document, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Document, error) {
		return s.kind.Update(tx, id, func(d *Document) error {
			before := *d
			in.Title.Apply(&d.Title)
			in.Tags.Apply(&d.Tags)
			in.Metadata.Apply(&d.Metadata)
			in.DecisionIDs.Apply(&d.DecisionIDs)
			in.IncidentIDs.Apply(&d.IncidentIDs)
			in.PolicyIDs.Apply(&d.PolicyIDs)
			d.Tags = text.Distinct(d.Tags)
			if err := before.checkEditable(tx.Caller); err != nil && len(trail.Diff(&before, d)) > 0 {
				return err
			}

			edited := *d
			in.OwnerID.Apply(&d.OwnerID)
			in.Readers.Apply(&d.Readers)
			in.Editors.Apply(&d.Editors)
			if !before.sharedBy(tx.Caller) && len(trail.Diff(&edited, d)) > 0 {
				return fault.Forbidden.New("Only the document's owner, its editors and admins can change who has access to it.")
			}
			return s.checkNamed(tx, &before, d)
		})
	})
}

func (d *Document) checkEditable(caller *access.Caller) error {
	if !d.editableBy(caller) {
		return errNotEditor
	}
	if d.State == Archived {
		return fault.NotEditable.New("The document is archived, so only who has access to it can change.")
	}
	return nil
}

// checkNamed checks the ids that a document gains.
func (s *Service) checkNamed(tx *gate.Tx, before, after *Document) error {
	if after.OwnerID != before.OwnerID {
		if _, err := s.Callers.Locate(tx, "owner_id", after.OwnerID); err != nil {
			return err
		}
	}
	for _, list := range []struct {
		field    string
		locator  refs.Locator
		had, has []uuid.UUID
	}{
		{"readers", s.Callers, before.Readers, after.Readers},
		{"editors", s.Callers, before.Editors, after.Editors},
		{"decision_ids", s.Decisions, before.DecisionIDs, after.DecisionIDs},
		{"incident_ids", s.Incidents, before.IncidentIDs, after.IncidentIDs},
		{"policy_ids", s.Policies, before.PolicyIDs, after.PolicyIDs},
	} {
		if err := refs.CheckAdded(tx, list.locator, list.field, list.had, list.has); err != nil {
			return err
		}
	}
	return s.warnOfNamed(tx, before, after)
}

// warnOfNamed warns of those whom a document gains, and who could not use it.
func (s *Service) warnOfNamed(tx *gate.Tx, before, after *Document) error {
	reading, writing := []access.Permission{Read}, []access.Permission{Read, Write}
	for _, list := range []struct {
		field    string
		had, has []uuid.UUID
		needed   []access.Permission
	}{
		{"owner_id", []uuid.UUID{before.OwnerID}, []uuid.UUID{after.OwnerID}, writing},
		{"editors", before.Editors, after.Editors, writing},
		{"readers", before.Readers, after.Readers, reading},
	} {
		for _, id := range list.has {
			if slices.Contains(list.had, id) {
				continue
			}
			if err := refs.WarnOfHandover(tx, s.Subjects, &after.Warnings, list.field, id, after.Place(),
				list.needed...); err != nil {
				return err
			}
		}
	}
	return nil
}

// Delete removes a draft with its revisions.
func (s *Service) Delete(ctx context.Context, id uuid.UUID) (*Document, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Document, error) {
		return s.kind.Delete(tx, id, func(d *Document) error {
			if d.State != Draft {
				return fault.NotEditable.New("The document is %s, and only a draft can be deleted. Others are archived.", d.State)
			}
			removeRevisions(tx.SQL, id)
			return nil
		})
	})
}
