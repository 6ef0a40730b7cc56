package documents

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/route"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/rest"
)

// Revisions pages through a document's revisions, newest first.
func (s *Service) Revisions(ctx context.Context, p route.Paged[uuid.UUID]) (page.Page[*Revision], error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (page.Page[*Revision], error) {
		if _, err := s.kind.Open(tx, p.Key); err != nil {
			return page.Page[*Revision]{}, err
		}
		return postgres.Page(tx.SQL, selectRevisions(tx.SQL, p.Key), p.Page,
			postgres.NewestFirst, func(r *Revision) uuid.UUID { return r.ID })
	})
}

// Download serves a revision's bytes under a type that no browser runs.
func (s *Service) Download(ctx context.Context, in Download) (rest.Stream, error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (rest.Stream, error) {
		d, err := s.kind.Open(tx, in.ID)
		if err != nil {
			return rest.Stream{}, err
		}
		if d.Content == nil {
			return rest.Stream{}, fault.NotFound.New("The document has no content yet.")
		}
		revision, err := findRevision(tx.SQL, d.ID, in.Revision)
		if errors.Is(err, postgres.ErrNoRows) {
			err = fault.NotFound.New("The document has no such revision. Its latest is %d.", d.Content.Revision)
		}
		if err != nil {
			return rest.Stream{}, err
		}
		return rest.Stream{
			ContentType: mediaBytes, Filename: downloadName(d, revision.Content), Length: revision.Size,
			Write: func(w io.Writer) error { return s.copyBytes(ctx, w, revision.Content) },
		}, nil
	})
}

// copyBytes goes a piece at a time, so that a slow reader holds neither a connection nor the whole file.
func (s *Service) copyBytes(ctx context.Context, w io.Writer, c Content) error {
	const pieceSize = 256 << 10
	for offset := int64(0); offset < c.Size; offset += pieceSize {
		piece, err := gate.Read(ctx, s.gate, func(tx *gate.Tx) ([]byte, error) {
			return readBytes(tx.SQL, c.CID, offset, pieceSize)
		})
		if err != nil {
			return fmt.Errorf("read %s from byte %d: %w", c.CID, offset, err)
		}
		if _, err := w.Write(piece); err != nil {
			return err
		}
	}
	return nil
}
