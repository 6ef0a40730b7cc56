package fair_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/platform/fair"
	"commandcentral/internal/platform/fault"
)

// crowd is requests that keep their slots. They report in the order in which they get one.
type crowd struct {
	*fair.Slots[string]
	admitted chan string
	refused  chan error
}

func newCrowd(size, reserved int) crowd {
	return crowd{fair.New[string](size, reserved), make(chan string, 2000), make(chan error, 2000)}
}

func (c crowd) send(ctx context.Context, n int, tenant, name string) {
	for range n {
		go func() {
			if err := c.Take(ctx, tenant); err != nil {
				c.refused <- err
			} else {
				c.admitted <- name
			}
		}()
	}
	synctest.Wait()
}

func (c crowd) news() (names []string) {
	for synctest.Wait(); len(c.admitted) > 0; {
		names = append(names, <-c.admitted)
	}
	return names
}

func TestLoudTenantsLeaveRoomForANewcomer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCrowd(21, 1)
		c.send(t.Context(), 100, "loud", "loud")
		require.Len(t, c.news(), 15)
		c.send(t.Context(), 100, "louder", "louder")
		require.Len(t, c.news(), 4)
		c.send(t.Context(), 1, "quiet", "quiet")
		assert.Equal(t, []string{"quiet"}, c.news())

		// As slots come back, they go to whoever holds fewer, until the shares are even.
		c.Release("quiet")
		for range 5 {
			c.Release("loud")
		}
		assert.Equal(t, []string{"louder", "louder", "louder", "louder"}, c.news())
	})
}

func TestUrgentWorkPassesEveryoneAndFirstWorkItsOwnTenants(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCrowd(2, 1)
		c.send(t.Context(), 1+fair.LongestLine, "a", "normal")
		c.send(fair.With(t.Context(), fair.First), 1, "a", "first")
		c.send(fair.With(t.Context(), fair.Urgent), 2, "b", "urgent")
		assert.Equal(t, []string{"normal", "urgent"}, c.news())
		c.Release("b")
		assert.Equal(t, []string{"urgent"}, c.news())
		c.Release("b")
		c.Release("a")
		assert.Equal(t, []string{"first"}, c.news())
	})
}

func TestAFullLineIsRefusedAtOnceAndAWaitIsBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCrowd(1, 0)
		c.send(t.Context(), 2+fair.LongestLine, "a", "a")
		require.Len(t, c.refused, 1)
		assert.True(t, fault.RateLimited.Matches(<-c.refused))

		time.Sleep(time.Minute)
		require.Len(t, c.refused, fair.LongestLine)
		assert.Equal(t, fault.Unavailable, fault.Public(<-c.refused).Code)
		c.Release("a")
		assert.NoError(t, c.Take(t.Context(), "b"), "a slot went to someone who had given up")
	})
}

func TestATenantWithALimitWaitsThoughSlotsAreFree(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCrowd(20, 0)
		c.AtMost(1)
		c.send(t.Context(), 2, "loud", "loud")
		c.send(t.Context(), 1, "quiet", "quiet")
		assert.Equal(t, []string{"loud", "quiet"}, c.news())
		c.Release("loud")
		assert.Equal(t, []string{"loud"}, c.news())
	})
}

func TestALargeRequestIsNotOvertakenByItsTenantsSmallOnes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCrowd(100, 0)
		require.NoError(t, c.TakeN(t.Context(), "loud", 50))
		go func() {
			assert.NoError(t, c.TakeN(t.Context(), "loud", 50))
			c.admitted <- "large"
		}()
		synctest.Wait()
		assert.False(t, c.TryTakeN("loud", 1))
		assert.True(t, c.TryTakeN("quiet", 10))
		c.ReleaseN("loud", 50)
		assert.Equal(t, []string{"large"}, c.news())
	})
}
