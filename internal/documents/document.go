// Package documents holds files with their revisions, and who may read and edit each.
package documents

import (
	"slices"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// The permissions.
var (
	Read  = access.Reading("documents", "documents")
	Write = access.Writing("documents", "documents", access.Member)
)

// Document is seen by those who see its project. Once it names readers, only they, its editors and its owner do.
type Document struct {
	gate.Meta
	gate.Lifecycle[State]
	WorkspaceID *uuid.UUID     `json:"workspace_id" doc:"The project's."`
	ProjectID   *uuid.UUID     `json:"project_id"`
	Title       text.Name      `json:"title"`
	Tags        []text.Name    `json:"tags"`
	Metadata    jsonx.Object   `json:"metadata"`
	OwnerID     uuid.UUID      `json:"owner_id"`
	Readers     access.Limit   `json:"readers" doc:"Who reads it beside its owner and editors. Null is everyone."`
	Editors     access.Limit   `json:"editors" doc:"Who changes it beside its owner. Null is everyone, unless it names readers."`
	DecisionIDs []uuid.UUID    `json:"decision_ids"`
	IncidentIDs []uuid.UUID    `json:"incident_ids"`
	PolicyIDs   []uuid.UUID    `json:"policy_ids"`
	Content     *Content       `json:"content" doc:"The latest revision."`
	Warnings    fault.Warnings `json:"warnings,omitempty" db:"-" audit:"-" doc:"Only in the answer to a change that gives it to someone who cannot see it or act on it."`
}

// Label implements gate.Record.
func (d *Document) Label() string { return string(d.Title) }

// Place implements gate.Record.
func (d *Document) Place() access.Place {
	return access.Place{Workspace: ids.Of(d.WorkspaceID), Project: ids.Of(d.ProjectID), ACL: d.ID}
}

func (d *Document) acl() access.Limit {
	if d.Readers == nil {
		return nil
	}
	return slices.Concat(access.Limit{d.OwnerID}, d.Editors, d.Readers)
}

var errNotEditor = fault.Forbidden.New(
	"Only the document's owner and editors can change it. Ask one of them to add you to its editors.")

// permit is the kind's Permit. An admin's edit passes, because it may be one of who has access.
func (d *Document) permit(caller *access.Caller, a *gate.Action) error {
	if d.editableBy(caller) || (a.Verb == gate.Updates && d.sharedBy(caller)) {
		return nil
	}
	return errNotEditor
}

func (d *Document) entrustedTo(caller *access.Caller) bool {
	return caller.ID == d.OwnerID || slices.Contains(d.Editors, caller.ID)
}

func (d *Document) editableBy(caller *access.Caller) bool {
	return d.entrustedTo(caller) || (d.Readers == nil && d.Editors == nil)
}

// sharedBy reports whether the caller may say who has access. Otherwise anyone could take an open document for
// themself.
func (d *Document) sharedBy(caller *access.Caller) bool {
	return d.entrustedTo(caller) || caller.Role.AtLeast(access.Admin)
}

// NewDocument asks for a draft, which has no content yet.
type NewDocument struct {
	ProjectID   *uuid.UUID   `json:"project_id,omitempty"`
	Title       text.Name    `json:"title"`
	Tags        []text.Name  `json:"tags,omitempty" maxItems:"50"`
	Metadata    jsonx.Object `json:"metadata,omitempty"`
	OwnerID     *uuid.UUID   `json:"owner_id,omitempty" doc:"The caller if absent."`
	Readers     access.Limit `json:"readers,omitzero" doc:"Ids of members, keys or agents. With a list, nobody else but the owner and editors sees it."`
	Editors     access.Limit `json:"editors,omitzero" doc:"Ids of members, keys or agents."`
	DecisionIDs []uuid.UUID  `json:"decision_ids,omitempty" maxItems:"100"`
	IncidentIDs []uuid.UUID  `json:"incident_ids,omitempty" maxItems:"100"`
	PolicyIDs   []uuid.UUID  `json:"policy_ids,omitempty" maxItems:"100"`
}

// DocumentUpdate changes one. A document stays in its project.
type DocumentUpdate struct {
	Title       jsonx.Patch[text.Name]    `json:"title,omitzero"`
	Tags        jsonx.Patch[[]text.Name]  `json:"tags,omitzero" maxItems:"50"`
	Metadata    jsonx.Patch[jsonx.Object] `json:"metadata,omitzero"`
	OwnerID     jsonx.Patch[uuid.UUID]    `json:"owner_id,omitzero"`
	Readers     jsonx.Patch[access.Limit] `json:"readers,omitzero"`
	Editors     jsonx.Patch[access.Limit] `json:"editors,omitzero"`
	DecisionIDs jsonx.Patch[[]uuid.UUID]  `json:"decision_ids,omitzero" maxItems:"100"`
	IncidentIDs jsonx.Patch[[]uuid.UUID]  `json:"incident_ids,omitzero" maxItems:"100"`
	PolicyIDs   jsonx.Patch[[]uuid.UUID]  `json:"policy_ids,omitzero" maxItems:"100"`
}

// DocumentFilter narrows the list of documents.
type DocumentFilter struct {
	page.Request
	page.Search
	WorkspaceID *uuid.UUID `query:"workspace_id"`
	ProjectID   *uuid.UUID `query:"project_id"`
	State       *State     `query:"state"`
	OwnerID     *uuid.UUID `query:"owner_id"`
	Tag         *text.Name `query:"tag" doc:"One of its tags."`
	DecisionID  *uuid.UUID `query:"decision_id" doc:"Finds the documents that link to this decision."`
	IncidentID  *uuid.UUID `query:"incident_id"`
	PolicyID    *uuid.UUID `query:"policy_id"`
}
