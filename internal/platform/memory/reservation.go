package memory

import (
	"context"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/platform/fault"
)

const (
	// freeRows is how many bytes of rows a query may read without a reservation.
	freeRows = 64 << 10
	// rowCopies is about how often a row's bytes are in memory at once: as they arrive, as a value, and in the growing
	// answer.
	rowCopies = 5
)

// ErrNoRoom says that a query's rows do not fit now. Nobody should wait while they hold
// a connection to the database, so end the transaction, call AwaitRoom, and run it again.
var ErrNoRoom = fault.Unavailable.New("The server has too many large requests under way. Try again shortly.").
	Retry(time.Second)

// Reservation is what one request holds of a budget. It serves one goroutine at a time, and must be released.
type Reservation struct {
	budget *Budget
	// Holder is the organization, or outside any the user, whose share it counts against. It is zero for a caller
	// without a credential.
	Holder uuid.UUID
	// network is the caller's address.
	network string

	body, rows claim
	// lacked is the size of the rows that did not fit last.
	lacked int
}

// NewReservation starts with nothing reserved, for a caller at an address.
func (b *Budget) NewReservation(network string) *Reservation {
	return &Reservation{budget: b, network: network}
}

// Stream waits until there is room for a body that is handled while it arrives, so many bytes at a time.
func (r *Reservation) Stream(ctx context.Context, bytes int) error {
	r.body = claim{part: r.budget.arriving, holder: holder{id: r.Holder}}
	return r.body.grow(ctx, bytes)
}

// Process waits until there is room for a body and all that is made of it. That takes the place of what Receive
// reserved.
func (r *Reservation) Process(ctx context.Context, bytes int) error {
	working := claim{part: r.budget.working, holder: holder{id: r.Holder}}
	if err := working.grow(ctx, bytes); err != nil {
		return err
	}
	r.body.shrinkTo(0)
	r.body = working
	return nil
}

// Release gives everything back.
func (r *Reservation) Release() { r.Sending(0) }

// Sending gives back all but the room for an answer of so many bytes, which is all that is left of the request.
func (r *Reservation) Sending(bytes int) {
	r.body.shrinkTo(0)
	r.rows.shrinkTo(bytes)
}

type reservationKey struct{}

// With returns a context in which the rows that are read count against r.
func With(ctx context.Context, r *Reservation) context.Context {
	return context.WithValue(ctx, reservationKey{}, r)
}

// CoverRows makes sure, without waiting, that the request's reservation covers so many bytes of one query's rows.
// It keeps covering the largest query so far. Outside a request it allows anything.
func CoverRows(ctx context.Context, bytes int) error {
	if bytes <= freeRows {
		return nil
	}
	r, ok := ctx.Value(reservationKey{}).(*Reservation)
	if !ok {
		return nil
	}
	r.rows.part, r.rows.holder = r.budget.rows, holder{id: r.Holder}
	if !r.rows.tryGrow(bytes*rowCopies - r.rows.bytes) {
		r.lacked = bytes
		return ErrNoRoom
	}
	return nil
}

// AwaitRoom waits until the rows that got ErrNoRoom would fit twice over, since more may follow them.
func AwaitRoom(ctx context.Context) error {
	r := ctx.Value(reservationKey{}).(*Reservation)
	r.rows.shrinkTo(0)
	return r.rows.grow(ctx, 2*r.lacked*rowCopies)
}

// ReleaseRows is for a long request that has sent all that it has read so far.
func ReleaseRows(ctx context.Context) {
	if r, ok := ctx.Value(reservationKey{}).(*Reservation); ok {
		r.rows.shrinkTo(0)
	}
}
