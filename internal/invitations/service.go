package invitations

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
	"commandcentral/internal/platform/mail"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/secrets"
	"commandcentral/internal/platform/text"
)

// Accounts finds and makes users.
type Accounts interface {
	IDOf(tx *gate.Tx, email text.Email) (uuid.UUID, error)
	// IsDisabled is false for an id that is no user's.
	IsDisabled(tx *gate.Tx, id uuid.UUID) (bool, error)
	HashPassword(ctx context.Context, password text.Password) (string, error)
	Register(tx *gate.Tx, email text.Email, name *text.Name, passwordHash string, verified bool) (uuid.UUID, error)
}

// Memberships lets users in.
type Memberships interface {
	CheckNotMember(tx *gate.Tx, email text.Email) error
	Admit(tx *gate.Tx, user uuid.UUID, role access.Role, workspaces access.Limit) (uuid.UUID, error)
}

// Deps is what the service depends on.
type Deps struct {
	Accounts     Accounts
	Memberships  Memberships
	Workspaces   refs.Locator
	Organization func(*postgres.Tx) (access.OrganizationInfo, error)
	Outbox       *mail.Outbox
}

// Service holds the rules for invitations.
type Service struct {
	Deps
	gate *gate.Gate
	kind *gate.Kind[uuid.UUID, Invitation]
}

// NewService defines invitations at the gate.
func NewService(g *gate.Gate, deps Deps) *Service {
	deps.Outbox.Report("invitation", func(ctx context.Context, outcome mail.Outcome) error {
		return g.WriteUnaudited(ctx, outcome.Organization, func(tx *postgres.Tx) error {
			noteMail(tx, outcome)
			return nil
		})
	})
	g.DeclareActions("invitation.accepted")
	g.DeclareEvents("invitation.revoked")
	return &Service{Deps: deps, gate: g, kind: gate.Define(g, gate.Kind[uuid.UUID, Invitation]{
		Type: "invitation", Store: store, ReadPermission: Read, WritePermission: Write,
		Derive: func(tx *gate.Tx, i *Invitation) { i.Status = i.statusAt(tx.Now()) },
		Audit: func(e *trail.Entry, before, after *Invitation) {
			if before != nil {
				e.EventName = "invitation." + string(after.statusAt(e.OccurredAt))
			}
		},
	})}
}

// List pages through the invitations.
func (s *Service) List(ctx context.Context, f InvitationFilter) (page.Page[*Invitation], error) {
	return s.kind.List(ctx, f.Request, f.apply)
}

// Create invites an address. Its earlier invitation is revoked, so a member who is
// removed has no spare token to come back with.
func (s *Service) Create(ctx context.Context, in NewInvitation) (*IssuedInvitation, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*IssuedInvitation, error) {
		return s.issue(tx, in, InvitationFilter{Email: &in.Email})
	})
}

// Resend replaces an invitation with a new one for the same address and rights, which passes the gate as any other
// does.
func (s *Service) Resend(ctx context.Context, id uuid.UUID) (*IssuedInvitation, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*IssuedInvitation, error) {
		old, err := s.kind.Find(tx, id)
		if err != nil {
			return nil, err
		}
		if err := cmp.Or(tx.Require(Write), tx.CheckIfMatch(old.Version)); err != nil {
			return nil, err
		}
		if old.Status == Accepted || old.Status == Revoked {
			return nil, fault.NotEditable.New("The invitation has been %s, so it cannot be sent again.", old.Status)
		}
		return s.issue(tx, NewInvitation{Email: old.Email, Role: old.Role, WorkspaceIDs: old.WorkspaceIDs},
			InvitationFilter{Email: &old.Email})
	})
}

// InviteOwner invites an organization's first owner, in place of whoever was invited before.
func (s *Service) InviteOwner(tx *gate.Tx, email text.Email) (token string, expires time.Time, err error) {
	issued, err := s.issue(tx, NewInvitation{Email: email, Role: access.Owner}, InvitationFilter{})
	if err != nil {
		return "", time.Time{}, err
	}
	return issued.Token, issued.ExpiresAt, nil
}

func (s *Service) issue(tx *gate.Tx, in NewInvitation, replaced InvitationFilter) (*IssuedInvitation, error) {
	token := secrets.NewToken("cci")
	invitation, err := s.kind.Create(tx, func(i *Invitation) error {
		i.Email = in.Email
		i.Role = in.Role
		i.WorkspaceIDs = in.WorkspaceIDs
		i.Mailed = s.Outbox.Enabled()
		i.CreatedBy = ids.OrNil(tx.Actor.ID)
		i.ExpiresAt = i.CreatedAt.Add(life)
		i.TokenHash = secrets.Hash(token)
		if i.Mailed {
			i.MailStatus = new(mail.Queued)
		}
		if err := s.checkRights(tx, in); err != nil {
			return err
		}
		if err := s.revokePending(tx, replaced); err != nil {
			return err
		}
		return s.Memberships.CheckNotMember(tx, in.Email)
	})
	if err != nil {
		return nil, err
	}
	if !invitation.Mailed {
		return &IssuedInvitation{*invitation, token}, nil
	}
	organization, err := s.Organization(tx.SQL)
	if err != nil {
		return nil, err
	}
	return &IssuedInvitation{Invitation: *invitation}, s.Outbox.Send(tx.SQL, s.mail(invitation, organization.Name, token))
}

func (s *Service) checkRights(tx *gate.Tx, in NewInvitation) error {
	if tx.Caller.Type == access.ActorAgent {
		return fault.Forbidden.New("An agent cannot invite: with the token it could sign in as a person, and vote.")
	}
	if in.Role == access.Owner && in.WorkspaceIDs != nil {
		return fault.Invalid("workspace_ids", "must be null for an owner, who sees every workspace")
	}
	if err := refs.CheckAdded(tx, s.Workspaces, "workspace_ids", nil, in.WorkspaceIDs); err != nil {
		return err
	}
	return tx.CheckGrant(access.MemberRights(in.Role, nil, in.WorkspaceIDs))
}

func (s *Service) revokePending(tx *gate.Tx, f InvitationFilter) error {
	pending, err := s.kind.LockAll(tx, s.selectPending(tx, f))
	if err != nil {
		return err
	}
	return s.kind.UpdateCascading(tx, pending, func(i *Invitation) error { return revoke(tx, i) })
}

// RevokeBeyond revokes the pending invitations of makers that their rights no longer cover.
// Otherwise someone about to be removed could invite themselves back.
func (s *Service) RevokeBeyond(tx *gate.Tx, makers []uuid.UUID, rights access.Rights) error {
	pending, err := s.kind.LockAll(tx,
		s.selectPending(tx, InvitationFilter{}).Where("created_by = ANY (?)", postgres.Array(makers)))
	if err != nil {
		return err
	}
	beyond := slices.DeleteFunc(pending, func(i *Invitation) bool {
		return (&access.Caller{Rights: rights}).Can(Write) &&
			s.gate.Permissions.CheckGrant(rights, access.MemberRights(i.Role, nil, i.WorkspaceIDs)) == nil
	})
	return s.kind.UpdateCascading(tx, beyond, func(i *Invitation) error { return revoke(tx, i) })
}

// Revoke makes an invitation's token useless.
func (s *Service) Revoke(ctx context.Context, id uuid.UUID) (*Invitation, error) {
	return gate.Revoke(ctx, s.gate, func(tx *gate.Tx) (*Invitation, error) {
		return s.kind.Update(tx, id, func(i *Invitation) error { return revoke(tx, i) })
	})
}

func revoke(tx *gate.Tx, i *Invitation) error {
	if i.Status == Accepted {
		return fault.NotEditable.New("The invitation has been accepted. Remove the membership instead.")
	}
	if i.RevokedAt == nil {
		i.RevokedAt = new(tx.Now())
	}
	return nil
}

func (s *Service) mail(i *Invitation, organization, token string) mail.Message {
	about := mail.Reference{Type: s.kind.Type, ID: i.ID}
	return mail.Message{To: i.Email, About: about, Subject: "Join " + organization +
		" on CommandCentral", Body: fmt.Sprintf(
		`You have been invited to %[1]s on CommandCentral, with the role %[2]s.

To accept, open this link before %[3]s:

%[4]s/accept-invitation#token=%[5]s

Or send {"token": "%[5]s", "password": "..."} to
POST %[4]s/api/v1/invitations/accept
`, organization, i.Role, i.ExpiresAt.Format("2 January 2006, 15:04 MST"), s.Outbox.PublicURL, token)}
}

// LimitedTo implements refs.Limited.
func (s *Service) LimitedTo(tx *gate.Tx, place access.Place) (string, error) {
	return refs.Describe(tx, s.kind,
		s.selectPending(tx, InvitationFilter{}).Where("? = ANY (workspace_ids)", place.Workspace), "pending invitation")
}
