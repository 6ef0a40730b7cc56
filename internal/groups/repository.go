package groups

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

var store = gate.Store[uuid.UUID, Group]{
	Select: `
		SELECT id, version, created_at, updated_at, name, slug, description, role, managed_by,
		       (SELECT count(*) FROM group_members m
		        WHERE m.organization_id = groups.organization_id AND m.group_id = groups.id) AS member_count
		FROM groups`,
	Insert:      insert,
	Update:      update,
	Delete:      remove,
	Constraints: postgres.Constraints{"groups_slug_key": fault.Duplicate("slug", "is taken by another group")},
}

func insert(tx *postgres.Tx, g *Group) {
	tx.Queue(`
		INSERT INTO groups (organization_id, id, version, created_at, updated_at, name, slug, description, role, search,
		                    slug_since)
		VALUES ($1, $2, 1, $3, $3, $4, $5, $6, $7, $8, $3)`,
		tx.Organization(), g.ID, g.CreatedAt, g.Name, g.Slug, g.Description, g.Role, g.searchable())
}

func update(tx *postgres.Tx, g *Group) {
	tx.QueueOne(`
		UPDATE groups
		SET version = $3, updated_at = $4, name = $5, slug = $6, description = $7, role = $8, search = $9,
		    slug_since = CASE WHEN slug = $6 THEN slug_since ELSE $4 END
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), g.ID, g.Version, g.UpdatedAt, g.Name, g.Slug, g.Description, g.Role, g.searchable())
}

func remove(tx *postgres.Tx, g *Group) {
	tx.QueueOne(`DELETE FROM groups WHERE organization_id = $1 AND id = $2`, tx.Organization(), g.ID)
}

func (g *Group) searchable() string { return text.Searchable(string(g.Name), string(g.Slug)) }

const hasMember = `id IN (SELECT group_id FROM group_members WHERE organization_id = ? AND user_id = ?)`

func (f GroupFilter) apply(tx *gate.Tx, query *postgres.Select) {
	query.Search(f.Q)
	postgres.Equal(query, "slug", f.Slug)
	if f.MemberID != nil {
		query.Where(hasMember, tx.Organization(), *f.MemberID)
	}
}

func insertMember(tx *postgres.Tx, group, user uuid.UUID, at time.Time) {
	tx.Queue(`INSERT INTO group_members (organization_id, group_id, user_id, added_at) VALUES ($1, $2, $3, $4)`,
		tx.Organization(), group, user, at)
}

func removeMember(tx *postgres.Tx, group, user uuid.UUID) {
	tx.QueueOne(`DELETE FROM group_members WHERE organization_id = $1 AND group_id = $2 AND user_id = $3`,
		tx.Organization(), group, user)
}

func isMember(tx *postgres.Tx, group, user uuid.UUID) (bool, error) {
	return postgres.Value[bool](tx,
		`SELECT EXISTS (SELECT FROM group_members WHERE organization_id = $1 AND group_id = $2 AND user_id = $3)`,
		tx.Organization(), group, user)
}

func pageOfMembers(tx *postgres.Tx, group uuid.UUID, r page.Request) (page.Page[*GroupMember], error) {
	query := postgres.NewSelect(`
		SELECT id, added_at FROM (SELECT organization_id, group_id, user_id AS id, added_at FROM group_members) members`)
	query.Where("organization_id = ? AND group_id = ?", tx.Organization(), group)
	return postgres.Page(tx, query, r, postgres.NewestFirst, func(m *GroupMember) uuid.UUID { return m.UserID })
}

// Of lists the slugs of the groups that a user is in, and has been in under that slug since a time.
func (*Service) Of(tx *gate.Tx, user uuid.UUID, since *time.Time) ([]text.Slug, error) {
	return postgres.Values[text.Slug](tx.SQL, `
		SELECT g.slug
		FROM group_members m JOIN groups g ON g.organization_id = m.organization_id AND g.id = m.group_id
		WHERE m.organization_id = $1 AND m.user_id = $2
		  AND greatest(m.added_at, g.slug_since) <= coalesce($3::timestamptz, 'infinity')
		ORDER BY g.slug`,
		tx.Organization(), user, since)
}

// MembersOf lists some of the members of the group with a slug.
func (*Service) MembersOf(tx *gate.Tx, group text.Slug, most int) ([]uuid.UUID, error) {
	return postgres.Values[uuid.UUID](tx.SQL, `
		SELECT m.user_id
		FROM group_members m JOIN groups g ON g.organization_id = m.organization_id AND g.id = m.group_id
		WHERE g.organization_id = $1 AND g.slug = $2
		ORDER BY m.added_at
		LIMIT $3`,
		tx.Organization(), group, most)
}

// Slugs lists those of all the organization's groups.
func (*Service) Slugs(tx *gate.Tx) ([]string, error) {
	return postgres.Values[string](tx.SQL, `SELECT slug FROM groups WHERE organization_id = $1`, tx.Organization())
}

// Hold reports whether a group has a slug, and keeps it from losing that until the transaction ends.
func (*Service) Hold(tx *gate.Tx, group text.Slug) (bool, error) {
	found, err := postgres.Values[bool](tx.SQL,
		`SELECT true FROM groups WHERE organization_id = $1 AND slug = $2 FOR SHARE`, tx.Organization(), group)
	return len(found) > 0, err
}
