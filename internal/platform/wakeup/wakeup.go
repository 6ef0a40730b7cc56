// Package wakeup is the durable way to say that something is due. A wake-up is a row that names a subject, such as a
// webhook or a workflow run, and a time. It is added in the transaction that calls for it, and removed only once the
// subject has been looked at, so a server that dies meanwhile loses nothing. An idle subject has no row.
//
// Each replica polls for what is due. Work that fits in one transaction uses Due, locks the subject and calls Clear.
// Longer work uses Claim and queues a job, which reads Pending, does the work and then calls Remove.
package wakeup

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/platform/postgres"
)

// Kind names a type of subject. The name is stored, so it must not change.
type Kind string

// AtOnce is a time that has passed on every server's clock.
var AtOnce = time.Unix(0, 0)

// Add makes a subject due at a time. It only queues an insert, so it waits for no lock and suits a batched write.
func (k Kind) Add(tx *postgres.Tx, subject uuid.UUID, at time.Time) {
	tx.Queue(`INSERT INTO wakeups (organization_id, kind, subject_id, due_at) VALUES ($1, $2, $3, $4)`,
		tx.Organization(), string(k), subject, at)
}

// AddFrom is Add for subjects that SQL finds. with is a WITH clause that defines due, whose two columns are a subject
// and a time. In it, $1 is the organization, $2 is the kind, and args start at $3.
func (k Kind) AddFrom(tx *postgres.Tx, with string, args ...any) {
	tx.Queue(with+`
		INSERT INTO wakeups (organization_id, kind, subject_id, due_at) SELECT $1::uuid, $2::text, due.* FROM due`,
		append([]any{tx.Organization(), string(k)}, args...)...)
}

// Bulk is AddFrom for a busy path: it makes a statement for postgres.Tx.QueueRow. query selects an organization and a
// subject, and has "VALUES ..." for rows of so many columns. The subjects are due at once.
func (k Kind) Bulk(columns int, query string) *postgres.Bulk {
	return postgres.BulkInsert(columns, `
		INSERT INTO wakeups (organization_id, subject_id, kind, due_at)
		SELECT due.*, '`+string(k)+`', 'epoch' FROM (`+query+`) due`)
}

// DueHere lists the subjects of the transaction's organization that are due.
func (k Kind) DueHere(tx *postgres.Tx, now time.Time, most int) ([]uuid.UUID, error) {
	return postgres.Values[uuid.UUID](tx,
		`SELECT DISTINCT subject_id FROM wakeups WHERE organization_id = $1 AND kind = $2 AND due_at <= $3 LIMIT $4`,
		tx.Organization(), string(k), now, most)
}

// Subject is something that is due, in any organization.
type Subject struct{ OrganizationID, ID uuid.UUID }

// Due lists the subjects of all organizations that are due. Organizations alternate in the list, so that one with
// many delays no other.
func (k Kind) Due(tx *postgres.Tx, now time.Time) ([]*Subject, error) {
	return postgres.All[Subject](tx.Across(postgres.Backlog, "all"), `
		SELECT organization_id, subject_id AS id
		FROM wakeups
		WHERE kind = $1 AND due_at <= $2
		GROUP BY organization_id, subject_id
		ORDER BY row_number() OVER (PARTITION BY organization_id)`,
		string(k), now)
}

// Clear removes all of a subject's wake-ups. What they were added for is visible to the queries that follow.
func (k Kind) Clear(tx *postgres.Tx, subject uuid.UUID) {
	tx.Queue(`DELETE FROM wakeups WHERE organization_id = $1 AND kind = $2 AND subject_id = $3`,
		tx.Organization(), string(k), subject)
}

// OrganizationsDue lists the organizations that have something due.
func (k Kind) OrganizationsDue(tx *postgres.Tx, now time.Time) ([]uuid.UUID, error) {
	return postgres.Values[uuid.UUID](tx.Across(postgres.Backlog, "all"),
		`SELECT DISTINCT organization_id FROM wakeups WHERE kind = $1 AND due_at <= $2`, string(k), now)
}

// Claim returns the organization's subjects that are due, and puts their wake-ups off until a job for them should be
// done. No more than most are claimed at a time, so that a backlog waits here and does not flood the job queue.
func (k Kind) Claim(tx *postgres.Tx, now, until time.Time, most int) ([]uuid.UUID, error) {
	return postgres.Values[uuid.UUID](tx, `
		WITH due AS MATERIALIZED (
			SELECT subject_id, id FROM wakeups
			WHERE organization_id = $1 AND kind = $2 AND due_at <= $3
			ORDER BY due_at
			LIMIT greatest(0, $5 - (
				SELECT count(*) FROM wakeups WHERE organization_id = $1 AND kind = $2 AND claimed AND due_at > $3))
			FOR UPDATE SKIP LOCKED),
		claim AS (
			UPDATE wakeups SET claimed = true, due_at = $4
			WHERE organization_id = $1 AND (subject_id, id) IN (SELECT subject_id, id FROM due))
		SELECT DISTINCT subject_id FROM due`,
		tx.Organization(), string(k), now, until, most)
}

// Pending lists the ids of a subject's wake-ups. Read it before the work, and give it to Remove afterwards.
// A wake-up that arrives in between then stays, since the work may have missed its cause.
func (k Kind) Pending(tx *postgres.Tx, subject uuid.UUID) ([]uuid.UUID, error) {
	return postgres.Values[uuid.UUID](tx,
		`SELECT id FROM wakeups WHERE organization_id = $1 AND kind = $2 AND subject_id = $3`,
		tx.Organization(), string(k), subject)
}

// Remove removes the wake-ups that Pending listed.
func (k Kind) Remove(tx *postgres.Tx, subject uuid.UUID, wakeups []uuid.UUID) {
	tx.Queue(`DELETE FROM wakeups WHERE organization_id = $1 AND kind = $2 AND subject_id = $3 AND id = ANY ($4)`,
		tx.Organization(), string(k), subject, wakeups)
}

// Suspend puts a subject's wake-ups off until Resume is called.
func (k Kind) Suspend(tx *postgres.Tx, subject uuid.UUID) {
	tx.Queue(`
		UPDATE wakeups SET claimed = false, due_at = 'infinity'
		WHERE organization_id = $1 AND kind = $2 AND subject_id = $3`,
		tx.Organization(), string(k), subject)
}

// Resume makes all of the organization's suspended wake-ups due at a time.
func (k Kind) Resume(tx *postgres.Tx, at time.Time) {
	tx.Queue(`UPDATE wakeups SET due_at = $3 WHERE organization_id = $1 AND kind = $2 AND due_at = 'infinity'`,
		tx.Organization(), string(k), at)
}
