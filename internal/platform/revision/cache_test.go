package revision_test

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/platform/revision"
)

func newRevision() revision.Revision { return revision.Revision(uuid.New()) }

func TestACachedValueServesOnlyItsOwnRevision(t *testing.T) {
	cache, loads := revision.NewCache[string, int](10), 0
	get := func(current revision.Revision) int {
		value, err := cache.Get(current, "key", func() (int, error) {
			loads++
			return loads, nil
		})
		require.NoError(t, err)
		return value
	}
	first, second := newRevision(), newRevision()
	assert.Equal(t, []int{1, 1, 2, 2, 3}, []int{get(first), get(first), get(second), get(second), get(first.And(second))})
}

func TestAFailedLoadIsNotKeptAndNoOlderValueStandsInForIt(t *testing.T) {
	cache := revision.NewCache[string, string](10)
	failure := errors.New("the database is away")
	_, err := cache.Get(newRevision(), "key", func() (string, error) { return "old", nil })
	require.NoError(t, err)

	current := newRevision()
	_, err = cache.Get(current, "key", func() (string, error) { return "", failure })
	require.ErrorIs(t, err, failure)
	_, found := cache.Peek(current, "key")
	assert.False(t, found)
}

func TestOnlyThoseWhoReadTheSameRevisionShareALoad(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cache := revision.NewCache[string, revision.Revision](10)
		var (
			loads   atomic.Int32
			readers sync.WaitGroup
		)
		for _, current := range slices.Repeat([]revision.Revision{newRevision(), newRevision()}, 5) {
			readers.Go(func() {
				value, err := cache.GetOnce(current, "key", func() (revision.Revision, error) {
					loads.Add(1)
					time.Sleep(time.Second)
					return current, nil
				})
				assert.NoError(t, err)
				assert.Equal(t, current, value)
			})
		}
		readers.Wait()
		assert.EqualValues(t, 2, loads.Load())
	})
}
