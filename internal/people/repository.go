package people

import (
	"errors"

	"github.com/google/uuid"

	"commandcentral/internal/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

const selectPeople = `
	SELECT id, version, created_at, updated_at, standing, email, display_name, full_name, avatar_url,
	       proposed_admin, allowed_tools, employment_status, clickup_user_id, slack_user_id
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
		INSERT INTO people (organization_id, id, version, created_at, updated_at,
		                    standing, email, display_name, full_name, avatar_url,
		                    proposed_admin, allowed_tools, employment_status, clickup_user_id, slack_user_id)
		VALUES ($1, $2, 1, $3, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13)`,
		tx.Organization(), p.ID, p.CreatedAt,
		p.Standing, p.Email, p.DisplayName, p.FullName, p.AvatarURL,
		p.ProposedAdmin, postgres.Array(p.AllowedTools), p.EmploymentStatus, p.ClickupUserID, p.SlackUserID)
}

func update(tx *postgres.Tx, p *Person) {
	tx.QueueOne(`
		UPDATE people
		SET version = $3, updated_at = $4, standing = $5, email = $6, display_name = $7, full_name = $8, avatar_url = $9,
		    proposed_admin = $10, allowed_tools = $11, employment_status = $12, clickup_user_id = $13, slack_user_id = $14
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), p.ID, p.Version, p.UpdatedAt, p.Standing, p.Email, p.DisplayName, p.FullName, p.AvatarURL,
		p.ProposedAdmin, postgres.Array(p.AllowedTools), p.EmploymentStatus, p.ClickupUserID, p.SlackUserID)
}

func remove(tx *postgres.Tx, p *Person) {
	tx.QueueOne(`DELETE FROM people WHERE organization_id = $1 AND id = $2`, tx.Organization(), p.ID)
}

// lockByEmail returns the person who has an address, or nil. Nothing can come to refer to them meanwhile.
func lockByEmail(tx *postgres.Tx, email text.Email) (*Person, error) {
	p, err := postgres.One[Person](tx, selectPeople+` WHERE organization_id = $1 AND email = $2 FOR UPDATE`, tx.Organization(), email)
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
	return postgres.Value[bool](tx, `SELECT EXISTS (SELECT FROM `+r.Table+` WHERE organization_id = $1 AND `+r.Column+` = $2)`,
		tx.Organization(), person)
}
