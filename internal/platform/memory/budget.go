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

// Budget is a server's memory for requests. It has three parts, which a request takes in this
// order, so that those who wait for one part never hold up those who are about to leave it.
type Budget struct {
	// anonymous is for the bodies of callers without a credential, and arriving for the others' until they are whole.
	anonymous, arriving *part
	// working is for what is made of a body, and for the rows that are read and the answer that is made of them.
	working *part
}

type part struct {
	slots *fair.Slots[holder]
	size  int
}

// holder has a fair share of a part. An organization's bodies and its rows have one each, so an import leaves it room to read.
type holder struct {
	id      uuid.UUID
	network string
	rows    bool
}

// NewBudget makes a budget of size bytes.
func NewBudget(size int) *Budget {
	newPart := func(size int) *part { return &part{slots: fair.New[holder](size, 0), size: size} }
	anonymous, arriving := size/16, size*9/32
	return &Budget{anonymous: newPart(anonymous), arriving: newPart(arriving), working: newPart(size - anonymous - arriving)}
}

// Reserved returns how many bytes are reserved now.
func (b *Budget) Reserved() (bytes int) {
	for _, p := range []*part{b.anonymous, b.arriving, b.working} {
		bytes += p.size - p.slots.Free()
	}
	return bytes
}

// Waiting returns how many requests wait for memory now.
func (b *Budget) Waiting() (requests int) {
	for _, p := range []*part{b.anonymous, b.arriving, b.working} {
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

// take waits for some bytes. The largest claim still fits beside a few small ones, so every request has its turn.
func (p *part) take(ctx context.Context, h holder, bytes int) (claim, error) {
	bytes = min(bytes, p.size*5/8)
	if err := p.slots.TakeN(ctx, h, bytes); err != nil {
		return claim{}, err
	}
	return claim{p, h, bytes}, nil
}

func (c *claim) release() {
	if c.bytes > 0 {
		c.part.slots.ReleaseN(c.holder, c.bytes)
	}
	*c = claim{}
}
