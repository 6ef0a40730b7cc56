package telemetry

import (
	"io"
	"sync"
	"time"
)

// flushDelay is the longest that a line waits, and so the most of the log that a kill -9 can take.
const flushDelay = 20 * time.Millisecond

// Buffer gathers log lines, because a system call for each would cost more than a check does.
type Buffer struct {
	mu      sync.Mutex
	out     io.Writer
	pending []byte
}

// NewBuffer writes to out. Flush it before the process ends.
func NewBuffer(out io.Writer) *Buffer { return &Buffer{out: out} }

// Write takes whole lines, and never splits one.
func (b *Buffer) Write(line []byte) (int, error) {
	const full = 64 << 10
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.pending) == 0 {
		time.AfterFunc(flushDelay, b.Flush)
	}
	b.pending = append(b.pending, line...)
	if len(b.pending) >= full {
		b.flush()
	}
	return len(line), nil
}

// Flush writes the lines that wait.
func (b *Buffer) Flush() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.flush()
}

func (b *Buffer) flush() {
	if len(b.pending) > 0 {
		_, _ = b.out.Write(b.pending) // there is nowhere to report a log that fails
		b.pending = b.pending[:0]
	}
}
