package documents

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/platform/postgres"
)

func selectRevisions(tx *postgres.Tx, document uuid.UUID) *postgres.Select {
	return postgres.NewSelect(
		`SELECT id, revision, cid, size, content_type, filename, created_at, created_by FROM document_revisions`).
		Where("organization_id = ? AND document_id = ?", tx.Organization(), document)
}

// findRevision returns the latest revision of that name. Several can have one CID.
func findRevision(tx *postgres.Tx, document uuid.UUID, name RevisionName) (*Revision, error) {
	query := selectRevisions(tx, document)
	if number, ok := name.number(); ok {
		query.Where("revision = ?", number)
	} else if name != "" {
		query.Where("cid = ?", string(name))
	}
	return postgres.Row[Revision](tx, query.Then("ORDER BY revision DESC LIMIT 1"))
}

// holdContents keeps the stored bytes until the transaction ends, so that a revision can name them.
func holdContents(tx *postgres.Tx) { tx.LockShared("document contents", tx.Organization().String()) }

// awaitHolders waits for the uploads that count on the stored bytes, and keeps new ones waiting.
func awaitHolders(tx *postgres.Tx) { tx.Lock("document contents", tx.Organization().String()) }

func insertPiece(tx *postgres.Tx, file *received, bytes []byte, expires time.Time) {
	tx.Queue(`INSERT INTO document_upload_pieces (organization_id, upload_id, position, bytes, expires_at)
		VALUES ($1, $2, $3, $4, $5)`,
		tx.Organization(), file.id, file.pieces, bytes, expires)
}

func removePieces(tx *postgres.Tx, file *received) {
	tx.Queue(`DELETE FROM document_upload_pieces WHERE organization_id = $1 AND upload_id = $2`, tx.Organization(),
		file.id)
}

func insertRevision(tx *postgres.Tx, document uuid.UUID, r Revision, file *received) error {
	holdContents(tx)
	whole, err := postgres.Value[bool](tx, `
		WITH joined AS (
			SELECT count(*) = $5 AS whole, coalesce(string_agg(bytes, '' ORDER BY position), '') || $4 AS bytes
			FROM document_upload_pieces
			WHERE organization_id = $1 AND upload_id = $3),
		stored AS (
			INSERT INTO document_contents (organization_id, cid, bytes) SELECT $1, $2, bytes FROM joined
			WHERE whole ON CONFLICT DO NOTHING)
		SELECT whole FROM joined`,
		tx.Organization(), r.CID, file.id, postgres.Array(file.last), file.pieces)
	if err != nil {
		return err
	}
	if !whole {
		return errPiecesLost
	}
	tx.Queue(`
		INSERT INTO document_revisions (organization_id, document_id, id, revision, cid, size, content_type, filename,
		                                created_at, created_by)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)`,
		tx.Organization(), document, r.ID, r.Revision, r.CID, r.Size, r.ContentType, r.Filename, r.CreatedAt, r.CreatedBy)
	return nil
}

// removeRevisions deletes a document's revisions, and the bytes that no other document has.
func removeRevisions(tx *postgres.Tx, document uuid.UUID) {
	awaitHolders(tx)
	tx.Queue(`
		WITH removed AS (DELETE FROM document_revisions WHERE organization_id = $1 AND document_id = $2 RETURNING cid)
		DELETE FROM document_contents c
		WHERE organization_id = $1 AND cid IN (SELECT cid FROM removed)
		  AND NOT EXISTS (SELECT FROM document_revisions r WHERE r.organization_id = $1 AND r.cid = c.cid
		  AND r.document_id <> $2)`,
		tx.Organization(), document)
}

func readBytes(tx *postgres.Tx, cid string, offset, length int64) ([]byte, error) {
	return postgres.Value[[]byte](tx,
		`SELECT substr(bytes, $3, $4) FROM document_contents WHERE organization_id = $1 AND cid = $2`,
		tx.Organization(), cid, offset+1, length)
}
