package memberships

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

const selectMemberships = `
	SELECT id, version, created_at, updated_at, user_id, email, role, permissions, workspace_ids,
	       EXISTS (SELECT FROM users WHERE users.id = user_id AND users.state <> 'active') AS disabled
	FROM memberships`

var errAlreadyMember = fault.Duplicate("email", "belongs to someone who is already a member")

var store = gate.Store[uuid.UUID, Membership]{
	Select:      selectMemberships,
	Insert:      insert,
	Update:      update,
	Delete:      remove,
	Constraints: postgres.Constraints{"memberships_user_key": errAlreadyMember},
}

func insert(tx *postgres.Tx, m *Membership) {
	tx.Queue(`
		INSERT INTO memberships (organization_id, id, version, created_at, updated_at,
		                         user_id, email, role, permissions, workspace_ids, search)
		VALUES ($1, $2, 1, $3, $3, $4, $5, $6, '{}', $7, $8)`,
		tx.Organization(), m.ID, m.CreatedAt, m.UserID, m.Email, m.Role, m.WorkspaceIDs, text.Searchable(string(m.Email)))
}

func update(tx *postgres.Tx, m *Membership) {
	tx.QueueOne(`
		UPDATE memberships
		SET version = $3, updated_at = $4, role = $5, permissions = coalesce($6::json, '{}'), workspace_ids = $7
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), m.ID, m.Version, m.UpdatedAt, m.Role, m.Permissions, m.WorkspaceIDs)
}

func remove(tx *postgres.Tx, m *Membership) {
	tx.QueueOne(`DELETE FROM memberships WHERE organization_id = $1 AND id = $2`, tx.Organization(), m.ID)
}

func (f MembershipFilter) apply(_ *gate.Tx, query *postgres.Select) {
	query.Search(f.Q)
	postgres.Equal(query, "user_id", f.UserID)
	postgres.Equal(query, "email", f.Email)
	postgres.Equal(query, "role", f.Role)
}

func findByUser(tx *postgres.Tx, user uuid.UUID) (*Membership, error) {
	return postgres.One[Membership](tx, selectMemberships+` WHERE organization_id = $1 AND user_id = $2`,
		tx.Organization(), user)
}

// Affiliations lists a user's memberships in every organization.
func (*Service) Affiliations(tx *postgres.Tx, user uuid.UUID) ([]*access.Affiliation, error) {
	return postgres.All[access.Affiliation](tx.Across(postgres.UserMemberships, user.String()), `
		SELECT m.id AS membership_id, m.organization_id, o.slug, o.name, o.state, m.role, m.created_at AS joined_at,
		       m.active_project, o.hidden_areas
		FROM memberships m JOIN organizations o ON o.id = m.organization_id
		WHERE m.user_id = $1
		ORDER BY m.id`,
		user)
}

// SetActiveProject stores a member's preference. It is bookkeeping.
func (*Service) SetActiveProject(tx *postgres.Tx, user uuid.UUID, project *uuid.UUID) {
	tx.Queue(`UPDATE memberships SET active_project = $3 WHERE organization_id = $1 AND user_id = $2`,
		tx.Organization(), user, project)
}

// otherOwners lists their user ids. It takes turns with others who ask, so two owners cannot each count on the other.
func otherOwners(tx *postgres.Tx, membership uuid.UUID) ([]uuid.UUID, error) {
	tx.Lock("owners", tx.Organization().String())
	return postgres.Values[uuid.UUID](tx,
		`SELECT user_id FROM memberships WHERE organization_id = $1 AND role = 'owner' AND id <> $2`,
		tx.Organization(), membership)
}

func adminUsers(tx *postgres.Tx) ([]uuid.UUID, error) {
	return postgres.Values[uuid.UUID](tx,
		`SELECT user_id FROM memberships WHERE organization_id = $1 AND role IN ('owner', 'admin')`,
		tx.Organization())
}

func emailIsMember(tx *postgres.Tx, email text.Email) (bool, error) {
	return postgres.Value[bool](tx, `SELECT EXISTS (SELECT FROM memberships WHERE organization_id = $1 AND email = $2)`,
		tx.Organization(), email)
}
