package revision

import (
	"fmt"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/singleflight"
)

// Cache keeps a bounded number of values, each good for one revision.
type Cache[K comparable, V any] struct {
	entries *lru.Cache[K, entry[V]]
	loading singleflight.Group
}

type entry[V any] struct {
	revision Revision
	value    V
}

// Immutable is the revision of values that never change.
var Immutable Revision

// NewCache makes a cache of at most size values.
func NewCache[K comparable, V any](size int) *Cache[K, V] {
	entries, err := lru.New[K, entry[V]](size)
	if err != nil {
		panic(err) // only for a size below one
	}
	return &Cache[K, V]{entries: entries}
}

// Get returns the value for key, and loads it unless it is there for this revision.
// The revision must have been read before the call, so that a loaded value is at
// least as new as its stamp. Values are shared: do not change them.
func (c *Cache[K, V]) Get(current Revision, key K, load func() (V, error)) (V, error) {
	if value, ok := c.Peek(current, key); ok {
		return value, nil
	}
	value, err := load()
	if err == nil {
		c.entries.Add(key, entry[V]{current, value})
	}
	return value, err
}

// GetOnce is Get for a value that many requests miss at the same moment: those that have read the same
// revision share one load. It must not be called in a transaction, and load must not depend on who called first.
func (c *Cache[K, V]) GetOnce(current Revision, key K, load func() (V, error)) (V, error) {
	if value, ok := c.Peek(current, key); ok {
		return value, nil
	}
	loaded, err, _ := c.loading.Do(fmt.Sprint(current, key), func() (any, error) { return c.Get(current, key, load) })
	return loaded.(V), err
}

// Guess returns the last value for key, however old. It is only good for deciding
// which revisions to read.
func (c *Cache[K, V]) Guess(key K) (V, bool) {
	cached, ok := c.entries.Peek(key)
	return cached.value, ok
}

// Peek is Get that loads nothing.
func (c *Cache[K, V]) Peek(current Revision, key K) (V, bool) {
	cached, ok := c.entries.Get(key)
	return cached.value, ok && cached.revision == current
}
