package memory_test

import (
	"context"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/memory"
)

const mib = 1 << 20

func reservation(b *memory.Budget, holder uuid.UUID) *memory.Reservation {
	r := b.NewReservation("192.0.2.1")
	r.Holder = holder
	return r
}

func TestCallersWithoutACredentialHaveOnlyASmallShare(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := memory.NewBudget(128 * mib)
		for i := range 200 {
			go func() { _ = b.NewReservation(fmt.Sprint("address ", i)).Receive(t.Context(), 4*mib) }()
		}
		synctest.Wait()
		assert.LessOrEqual(t, b.Reserved(), 8*mib)
		assert.Positive(t, b.Waiting())

		member := reservation(b, uuid.New())
		require.NoError(t, member.Receive(t.Context(), 25*mib))
		require.NoError(t, member.Process(t.Context(), 1000*mib), "a request that is larger than the budget still has its turn")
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
