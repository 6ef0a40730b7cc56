// Package clock lets tests decide what time it is.
package clock

import "time"

// Resolution is the finest step that PostgreSQL stores.
const Resolution = time.Microsecond

// Clock tells the time. The nil Clock is the system's.
type Clock func() time.Time

// Now returns the time as it will read after a round trip through the database.
func (c Clock) Now() time.Time {
	if c == nil {
		return Normalize(time.Now())
	}
	return Normalize(c())
}

// Normalize gives t in UTC and at the database's resolution.
func Normalize(t time.Time) time.Time { return t.UTC().Truncate(Resolution) }
