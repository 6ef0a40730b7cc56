// Package ids makes UUIDv7 ids that sort by their microsecond, so that an index
// on ids is also an index on time.
package ids

import (
	"crypto/rand"
	"encoding/binary"
	"time"

	"github.com/google/uuid"
)

// At makes a new id for the instant t.
func At(t time.Time) uuid.UUID {
	id := First(t)
	_, _ = rand.Read(id[8:]) // never fails
	id[8] = id[8]&0x3f | 0x80
	return id
}

// First sorts after every id made before t, and before every id made at t or later.
func First(t time.Time) uuid.UUID {
	micros := uint64(max(t.UnixMicro(), 0))
	fraction := micros % 1000 * 4096 / 1000 // RFC 9562, section 6.2, method 3
	var id uuid.UUID
	binary.BigEndian.PutUint64(id[:], micros/1000<<16|0x7000|fraction)
	return id
}

// OrNil turns the zero id into nil, for fields where absence shows as null.
func OrNil(id uuid.UUID) *uuid.UUID {
	if id == uuid.Nil {
		return nil
	}
	return &id
}

// Of is the reverse of OrNil.
func Of(id *uuid.UUID) uuid.UUID {
	if id == nil {
		return uuid.Nil
	}
	return *id
}
