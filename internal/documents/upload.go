package documents

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/google/uuid"
	"github.com/ipfs/go-cid"
	"github.com/multiformats/go-multihash"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/rest"
)

// An upload goes to the database a piece at a time while it arrives, each piece in a transaction of its own.
// So a slow sender holds neither a connection nor the whole file. The revision's transaction joins the pieces.

// UploadTable holds rows that are of no use after their expires_at.
const UploadTable = "document_upload_pieces"

const (
	// uploadPiece leaves room in rest.FileMemory for the driver's copies.
	uploadPiece = rest.FileMemory / 4
	// pieceLife matters only if the server dies before it has removed them itself.
	pieceLife = time.Hour
)

var errPiecesLost = fault.Unavailable.New("The upload could not be kept until it was whole. Send it again.").
	Retry(time.Second)

// received is a file that has arrived.
type received struct {
	id uuid.UUID
	// pieces counts those before the last, and last is that one, which is not stored.
	pieces int
	last   []byte
	size   int64
	cid    string
}

// Upload adds a revision, unless the latest is just the same.
func (s *Service) Upload(ctx context.Context, in Upload, body rest.File) (*Document, error) {
	// Nothing is stored for a caller who will be refused. The gate says why, once the file has arrived.
	keep, err := s.mayUpload(ctx, in.ID)
	if err != nil {
		return nil, err
	}
	file := &received{id: uuid.New()}
	defer s.discard(ctx, file)
	if err := s.receive(ctx, file, body, keep); err != nil {
		return nil, err
	}
	contentType, err := normalizeType(body.ContentType)
	if err != nil {
		return nil, err
	}
	content := Content{CID: file.cid, Size: file.size, ContentType: contentType, Filename: in.Filename}
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Document, error) {
		revised := false
		d, err := s.kind.Update(tx, in.ID, func(d *Document) error {
			revised = !d.Content.sameAs(content)
			if revised {
				content.Revision = 1
				if d.Content != nil {
					content.Revision += d.Content.Revision
				}
				d.Content = &content
			}
			return d.checkEditable(tx.Caller)
		})
		if err != nil || !revised {
			return d, err
		}
		return d, insertRevision(tx.SQL, d.ID, Revision{ids.At(d.UpdatedAt), content, d.UpdatedAt, tx.Actor.ID}, file)
	})
}

func (s *Service) mayUpload(ctx context.Context, id uuid.UUID) (bool, error) {
	if caller := gate.CallerOf(ctx); caller.Suspended || !caller.Can(Write) {
		return false, nil
	}
	_, err := gate.Read(ctx, s.gate, func(tx *gate.Tx) (*Document, error) { return s.kind.Find(tx, id) })
	if fault.NotFound.Matches(err) {
		return false, nil
	}
	return err == nil, err
}

// receive reads a body to its end, and stores its pieces if it is to keep them.
func (s *Service) receive(ctx context.Context, file *received, body io.Reader, keep bool) error {
	hash := sha256.New()
	var piece bytes.Buffer
	for {
		piece.Reset()
		n, err := io.CopyN(&piece, body, uploadPiece)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		hash.Write(piece.Bytes())
		file.size += n
		if n < uploadPiece {
			break
		}
		file.pieces++
		if !keep {
			continue
		}
		err = s.gate.WriteUnaudited(ctx, gate.CallerOf(ctx).Organization, func(tx *postgres.Tx) error {
			insertPiece(tx, file, piece.Bytes(), s.gate.Clock.Now().Add(pieceLife))
			return nil
		})
		if err != nil {
			return fmt.Errorf("store a piece of an upload: %w", err)
		}
	}
	digest, err := multihash.Encode(hash.Sum(nil), multihash.SHA2_256)
	file.last, file.cid = piece.Bytes(), cid.NewCidV1(cid.Raw, digest).String()
	return err
}

// discard removes an upload's pieces. Any that it cannot are left to the sweep.
func (s *Service) discard(ctx context.Context, file *received) {
	if file.pieces > 0 {
		_ = s.gate.WriteUnaudited(context.WithoutCancel(ctx), gate.CallerOf(ctx).Organization, func(tx *postgres.Tx) error {
			removePieces(tx, file)
			return nil
		})
	}
}
