package memory_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/memory"
)

const mib = 1 << 20

func reservation(b *memory.Budget, holder uuid.UUID) *memory.Reservation {
	r := b.NewReservation("192.0.2.1")
	r.Holder = holder
	return r
}

// stalled sends so many bytes, and then nothing until the test ends.
func stalled(t *testing.T, sent int) io.Reader {
	rest, sender := io.Pipe()
	t.Cleanup(func() { _ = sender.Close() })
	return io.MultiReader(zeros(sent), rest)
}

func zeros(size int) io.Reader { return bytes.NewReader(make([]byte, size)) }

func TestCallersWithoutACredentialHaveOnlyASmallShare(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := memory.NewBudget(128 * mib)
		for i := range 50 {
			body := stalled(t, mib)
			go func() { _, _ = b.NewReservation(fmt.Sprint("address ", i)).Receive(t.Context(), body, 4*mib) }()
		}
		synctest.Wait()
		assert.LessOrEqual(t, b.Reserved(), 8*mib)
		assert.Positive(t, b.Waiting())

		member := reservation(b, uuid.New())
		pieces, err := member.Receive(t.Context(), zeros(25*mib), 25*mib)
		require.NoError(t, err)
		assert.Len(t, bytes.Join(pieces, nil), 25*mib)
		require.NoError(t, member.Process(t.Context(), 1000*mib),
			"a request that is larger than the budget still has its turn")
	})
}

func TestASlowBodyKeepsRoomOnlyForWhatItHasSent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, slow := memory.NewBudget(128*mib), stalled(t, mib)
		go func() { _, _ = reservation(b, uuid.New()).Receive(t.Context(), slow, 25*mib) }()
		synctest.Wait()

		quick := reservation(b, uuid.New())
		_, err := quick.Receive(t.Context(), zeros(20*mib), 25*mib)
		require.NoError(t, err)
		quick.Release()
		assert.Less(t, b.Reserved(), 2*mib)
	})
}

func TestManyLargeBodiesAtOnceAllArrive(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := memory.NewBudget(16 * mib)
		var all errgroup.Group
		for range 16 {
			all.Go(func() error {
				r := reservation(b, uuid.New())
				defer r.Release()
				_, err := r.Receive(t.Context(), zeros(3*mib), 3*mib)
				return err
			})
		}
		assert.NoError(t, all.Wait())
	})
}

func TestNeitherBodiesNorAnotherOrganizationsUnreadAnswersLeaveRowsWithoutRoom(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, loud := memory.NewBudget(128*mib), uuid.New()
		for reservation(b, uuid.New()).Process(t.Context(), mib) == nil {
			continue
		}
		for r := reservation(b, loud); memory.CoverRows(memory.With(t.Context(), r), mib) == nil; r = reservation(b, loud) {
			r.Sending(mib)
		}
		assert.NoError(t, memory.CoverRows(memory.With(t.Context(), reservation(b, uuid.New())), 100*mib))
	})
}

func TestOneOrganizationsLargestBodiesLeaveRoomForAnotherAndForItsOwnReads(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, loud := memory.NewBudget(128*mib), uuid.New()
		importing := reservation(b, loud)
		require.NoError(t, importing.Process(t.Context(), 75*mib))
		assert.True(t, fault.Unavailable.Matches(reservation(b, loud).Process(t.Context(), 75*mib)))

		quiet, reading := reservation(b, uuid.New()), reservation(b, loud)
		require.NoError(t, quiet.Process(t.Context(), 8*mib))
		require.NoError(t, memory.CoverRows(memory.With(t.Context(), reading), 2*mib))
		for _, r := range []*memory.Reservation{importing, quiet, reading} {
			r.Release()
		}
		assert.Zero(t, b.Reserved())
	})
}

func TestRowsThatDoNotFitAreRefusedAtOnceAndFitAfterTheWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, organization := memory.NewBudget(128*mib), uuid.New()
		var (
			readers []*memory.Reservation
			ctx     context.Context
			err     error
		)
		for err == nil {
			readers = append(readers, reservation(b, organization))
			ctx = memory.With(t.Context(), readers[len(readers)-1])
			err = memory.CoverRows(ctx, mib)
		}
		require.ErrorIs(t, err, memory.ErrNoRoom)
		require.NoError(t, memory.CoverRows(ctx, 1000), "small rows need no room")

		time.AfterFunc(time.Second, func() {
			readers[0].Release()
			readers[1].Release()
		})
		require.NoError(t, memory.AwaitRoom(ctx))
		assert.NoError(t, memory.CoverRows(ctx, 2*mib))
	})
}
