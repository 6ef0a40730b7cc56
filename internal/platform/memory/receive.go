package memory

import (
	"context"
	"io"
	"sync"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/platform/fair"
)

const (
	pieceSize = 32 << 10
	// modest is the largest body that does not wait behind its own holder's larger ones.
	modest = 128 << 10
	// grace is how long a body keeps room for the bytes that have not arrived yet.
	grace = time.Second
	// anonymousCopies lets the room for a body without a credential cover its parsing too, since it gets no other.
	anonymousCopies = 4
)

// Receive reads a body of at most size bytes, in pieces that it has made room for.
//
// It starts with room for the whole, or many large bodies would each get half way and none could finish.
// A body that turns out to be slow keeps room only for what it has sent, so it keeps no other waiting.
func (r *Reservation) Receive(ctx context.Context, body io.Reader, size int) (pieces [][]byte, err error) {
	copies := 1
	r.body = claim{part: r.budget.arriving, holder: holder{id: r.Holder}}
	if r.Holder == uuid.Nil {
		copies = anonymousCopies
		r.body = claim{part: r.budget.anonymous, holder: holder{network: r.network}}
	}
	if size <= modest {
		ctx = fair.With(ctx, fair.First)
	}
	if err := r.body.grow(ctx, copies*(size+pieceSize)); err != nil {
		return nil, err
	}

	var (
		mu   sync.Mutex
		used int
	)
	trim := func() {
		mu.Lock()
		defer mu.Unlock()
		r.body.shrinkTo(used)
	}
	trimmed := make(chan struct{})
	timer := time.AfterFunc(grace, func() {
		trim()
		close(trimmed)
	})
	defer func() {
		if !timer.Stop() {
			<-trimmed
		}
		trim()
	}()

	// A body that is under way goes ahead of those that have not started.
	ctx = fair.With(ctx, fair.First)
	for err == nil {
		mu.Lock()
		used += copies * pieceSize
		err = r.body.grow(ctx, used-r.body.bytes)
		mu.Unlock()
		if err == nil {
			var piece []byte
			piece, err = readPiece(body)
			pieces = append(pieces, piece)
		}
	}
	if err != io.EOF { //nolint:errorlint // One that wraps it tells of a body that was cut off.
		return nil, err
	}
	return pieces, nil
}

// readPiece returns io.EOF with the last piece.
func readPiece(body io.Reader) (piece []byte, err error) {
	piece = make([]byte, 0, pieceSize)
	for len(piece) < pieceSize && err == nil {
		var n int
		n, err = body.Read(piece[len(piece):pieceSize])
		piece = piece[:len(piece)+n]
	}
	return piece, err
}
