// Package memory bounds the bytes that requests and answers under way take up.
//
// A request reserves an estimate before it takes the memory, and waits in its organization's
// line if there is no room. One that is small reserves nothing, so it never waits for a large one.
package memory

import (
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/platform/fair"
)

// Budget is a server's memory for requests. A request takes from its parts in the order of the
// fields, so that those who wait for one part never hold up those who are about to leave it.
type Budget struct {
	// anonymous is for the bodies of callers without a credential, and arriving for the others' until they are whole.
	anonymous, arriving *part
	// working is for what is made of a body.
	working *part
	// rows is for the rows that are read, and the answer that is made of them.
	rows *part
}

type part struct {
	slots *fair.Slots[holder]
	size  int
	// largest is the most that one request reserves, whatever it needs. A larger request thus runs alone, and is not
	// refused.
	largest int
}

// holder has a fair share of a part: an organization or a user, or else an address.
type holder struct {
	id      uuid.UUID
	network string
}

// NewBudget makes a budget of size bytes.
func NewBudget(size int) *Budget {
	newPart := func(size int) *part {
		return &part{slots: fair.New[holder](size, 0), size: size, largest: size * 5 / 8}
	}
	b := &Budget{
		anonymous: newPart(size / 16), arriving: newPart(size / 4), working: newPart(size * 7 / 16), rows: newPart(size / 4),
	}
	// An answer is held for as long as its reader takes. However slow one organization's are, another's largest still
	// fits.
	b.rows.slots.AtMost(b.rows.size / 2)
	b.rows.largest = b.rows.size / 4
	return b
}

func (b *Budget) parts() []*part { return []*part{b.anonymous, b.arriving, b.working, b.rows} }

// Reserved returns how many bytes are reserved now.
func (b *Budget) Reserved() (bytes int) {
	for _, p := range b.parts() {
		bytes += p.size - p.slots.Free()
	}
	return bytes
}

// Waiting returns how many requests wait for memory now.
func (b *Budget) Waiting() (requests int) {
	for _, p := range b.parts() {
		waiting, _ := p.slots.Waiting()
		requests += waiting
	}
	return requests
}

// claim is some bytes of a part. The zero value is none.
type claim struct {
	part   *part
	holder holder
	bytes  int
}

// growth is how much of bytes more the claim may take.
func (c *claim) growth(bytes int) int { return min(bytes, c.part.largest-c.bytes) }

// grow waits for some bytes more.
func (c *claim) grow(ctx context.Context, bytes int) error {
	bytes = c.growth(bytes)
	if bytes <= 0 {
		return nil
	}
	if err := c.part.slots.TakeN(ctx, c.holder, bytes); err != nil {
		return err
	}
	c.bytes += bytes
	return nil
}

// tryGrow is grow without the wait.
func (c *claim) tryGrow(bytes int) bool {
	bytes = c.growth(bytes)
	if bytes <= 0 {
		return true
	}
	if !c.part.slots.TryTakeN(c.holder, bytes) {
		return false
	}
	c.bytes += bytes
	return true
}

// shrinkTo gives back all but so many bytes.
func (c *claim) shrinkTo(bytes int) {
	if c.bytes > bytes {
		c.part.slots.ReleaseN(c.holder, c.bytes-bytes)
		c.bytes = bytes
	}
}
