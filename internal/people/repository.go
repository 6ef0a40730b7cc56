package people

import (
	"errors"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

const selectPeople = `
	SELECT id, version, created_at, updated_at, standing, email, display_name, full_name, avatar_url,
	       proposed_admin, allowed_tools, employment_status, clickup_user_id, slack_user_id, location_id
	FROM people`

const byName = `ORDER BY lower(coalesce(display_name, full_name, email)), id`

var store = gate.Store[uuid.UUID, Person]{
	Select: selectPeople,
	Insert: insert,
	Update: update,
	Delete: remove,
	Constraints: postgres.Constraints{
		"people_email_key": fault.Duplicate("email", "belongs to another person in the organization"),
	},
}

func insert(tx *postgres.Tx, p *Person) {
	tx.Queue(`
		INSERT INTO people (organization_id, id, version, created_at, updated_at, standing, email, display_name,
		                    full_name, avatar_url, proposed_admin, allowed_tools, employment_status, clickup_user_id,
		                    slack_user_id, location_id, search)
		VALUES ($1, $2, 1, $3, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15)`,
		tx.Organization(), p.ID, p.CreatedAt,
		p.Standing, p.Email, p.DisplayName, p.FullName, p.AvatarURL,
		p.ProposedAdmin, postgres.Array(p.AllowedTools), p.EmploymentStatus, p.ClickupUserID, p.SlackUserID, p.LocationID,
		p.searchable())
}

func update(tx *postgres.Tx, p *Person) {
	tx.QueueOne(`
		UPDATE people
		SET version = $3, updated_at = $4, standing = $5, email = $6, display_name = $7, full_name = $8, avatar_url = $9,
		    proposed_admin = $10, allowed_tools = $11, employment_status = $12, clickup_user_id = $13, slack_user_id = $14,
		    location_id = $15, search = $16
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), p.ID, p.Version, p.UpdatedAt, p.Standing, p.Email, p.DisplayName, p.FullName, p.AvatarURL,
		p.ProposedAdmin, postgres.Array(p.AllowedTools), p.EmploymentStatus, p.ClickupUserID, p.SlackUserID, p.LocationID,
		p.searchable())
}

func remove(tx *postgres.Tx, p *Person) {
	tx.QueueOne(`DELETE FROM people WHERE organization_id = $1 AND id = $2`, tx.Organization(), p.ID)
}

func (p *Person) searchable() string {
	return text.Searchable(text.Of(p.DisplayName), text.Of(p.FullName), string(p.Email))
}

func (f PersonFilter) apply(tx *gate.Tx, query *postgres.Select) {
	query.Search(f.Q)
	postgres.Equal(query, "id", f.ID)
	postgres.Equal(query, "email", f.Email)
	postgres.Equal(query, "standing", f.Standing)
	postgres.Equal(query, "employment_status", f.EmploymentStatus)
	postgres.Equal(query, "location_id", f.LocationID)
	employed := func(condition string, value any) {
		query.Linked(tx.SQL, f.Request, "employments", "person_id", condition, value)
	}
	if f.UnitID != nil {
		employed("unit_id = ?", *f.UnitID)
	}
	if f.ManagerID != nil {
		employed("manager_id = ?", *f.ManagerID)
	}
	if f.EmployeeID != nil {
		employed("employee_id = ?", *f.EmployeeID)
	}
	if f.ExternalID != "" {
		query.Linked(tx.SQL, f.Request, "external_ids", "person_id", "digest = ANY (?) AND ? IN ('', system)",
			digestsOf(f.ExternalID), f.ExternalSystem)
	}
}

// lockByEmails looks each address up by itself, so that its cost does not depend on the table's statistics.
func lockByEmails(tx *postgres.Tx, emails []text.Email) (map[text.Email]*Person, error) {
	found, err := postgres.All[Person](tx, `
		SELECT found.* FROM unnest($2::text[]) AS wanted,
		LATERAL (`+selectPeople+` WHERE organization_id = $1 AND email = wanted FOR NO KEY UPDATE) found`,
		tx.Organization(), postgres.Array(emails))
	byEmail := make(map[text.Email]*Person, len(found))
	for _, p := range found {
		byEmail[p.Email] = p
	}
	return byEmail, err
}

// lockByEmail returns the person who has an address, or nil. Nothing can come to refer to them meanwhile.
func lockByEmail(tx *postgres.Tx, email text.Email) (*Person, error) {
	p, err := postgres.One[Person](tx, selectPeople+` WHERE organization_id = $1 AND email = $2 FOR UPDATE`,
		tx.Organization(), email)
	if errors.Is(err, postgres.ErrNoRows) {
		return nil, nil
	}
	return p, err
}

// allowTwinAddresses puts off the check that addresses are unique until the commit.
func allowTwinAddresses(tx *postgres.Tx) { tx.Queue(`SET CONSTRAINTS people_email_key DEFERRED`) }

// holdIDs keeps every person's id as it is until the transaction ends.
func holdIDs(tx *postgres.Tx) { tx.LockShared("people", tx.Organization().String()) }

// awaitHolders waits for the changes that count on people's ids, and keeps new ones waiting.
func awaitHolders(tx *postgres.Tx) { tx.Lock("people", tx.Organization().String()) }

func (r Reference) names(tx *postgres.Tx, person uuid.UUID) (bool, error) {
	return postgres.Value[bool](tx, `SELECT EXISTS (SELECT FROM `+r.Table+` WHERE organization_id = $1 AND `+r.Column+
		` = $2)`,
		tx.Organization(), person)
}

// beginImport tells those who would rather not wait for the import's row locks that it is under way.
func beginImport(tx *postgres.Tx) { tx.Lock("people import", tx.Organization().String()) }

// tryHoldOffImports keeps imports from beginning until the transaction ends. It fails if one is under way.
func tryHoldOffImports(tx *postgres.Tx) *bool {
	return tx.TryLockShared("people import", tx.Organization().String())
}
