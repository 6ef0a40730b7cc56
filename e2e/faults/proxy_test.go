//go:build e2e

package faults

import (
	"bytes"
	"net"
	"path/filepath"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

// direction is one of the two ways that bytes go on a link.
type direction int

const (
	toDatabase direction = iota
	fromDatabase
)

// proxy is the network between someone and a PostgreSQL.
type proxy struct {
	// address is its own, and target that of the database: a socket's path, or a host and a port.
	address, target string
	mu              sync.Mutex
	changed         *sync.Cond
	links           map[*link]bool
	stalled         bool
	// traps wait for the load's next commits; see trap.
	traps []direction
}

type link struct {
	ends [2]net.Conn
	held [2]bool
}

func newProxy(t *testing.T, target string) *proxy {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	p := &proxy{address: listener.Addr().String(), target: target, links: map[*link]bool{}}
	network := "tcp"
	if filepath.IsAbs(target) {
		network = "unix"
	}
	p.changed = sync.NewCond(&p.mu)
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			if database, err := new(net.Dialer).DialContext(t.Context(), network, p.target); err == nil {
				p.join(client, database)
			} else {
				_ = client.Close()
			}
		}
	}()
	t.Cleanup(func() {
		_ = listener.Close()
		p.cut()
	})
	return p
}

func (p *proxy) join(client, database net.Conn) {
	l := &link{ends: [2]net.Conn{toDatabase: database, fromDatabase: client}}
	p.change(func() { p.links[l], l.held = true, [2]bool{p.stalled, p.stalled} })
	go p.carry(l, toDatabase, client)
	go p.carry(l, fromDatabase, database)
}

// carry copies one direction. While that is held, not even the sender's hanging up gets through.
func (p *proxy) carry(l *link, d direction, from net.Conn) {
	defer p.change(func() { p.close(l) })
	for buffer := make([]byte, 256<<10); ; {
		n, err := from.Read(buffer)
		p.mu.Lock()
		if d == toDatabase && len(p.traps) > 0 && bytes.Contains(buffer[:n], []byte(correlationID)) {
			l.held[p.traps[0]], p.traps = true, p.traps[1:]
		}
		for l.held[d] && p.links[l] {
			p.changed.Wait()
		}
		p.mu.Unlock()
		if err == nil {
			_, err = l.ends[d].Write(buffer[:n])
		}
		if err != nil {
			return
		}
	}
}

func (p *proxy) change(fn func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	fn()
	p.changed.Broadcast()
}

func (p *proxy) close(l *link) {
	delete(p.links, l)
	for _, end := range l.ends {
		_ = end.Close() // the other direction may have done so
	}
}

// trap holds the load's next two commits at the worst moments: one before the database gets it, and one
// before the server learns that it went through. It knows them by their audit entries' correlation id.
func (p *proxy) trap() { p.change(func() { p.traps = []direction{fromDatabase, toDatabase} }) }

// sprung reports whether both traps hold a commit.
func (p *proxy) sprung() (sprung bool) {
	p.change(func() { sprung = len(p.traps) == 0 })
	return sprung
}

// cut closes every connection, and drops what was held.
func (p *proxy) cut() {
	p.change(func() {
		for l := range p.links {
			p.close(l)
		}
	})
}

// stall holds all traffic, on new connections too.
func (p *proxy) stall() { p.hold(true, true) }

// abandon holds the connections that there are and lets new ones work, as a firewall does that has lost its state.
func (p *proxy) abandon() { p.hold(true, false) }

// resume delivers what was held.
func (p *proxy) resume() { p.hold(false, false) }

func (p *proxy) hold(existing, later bool) {
	p.change(func() {
		p.stalled = later
		for l := range p.links {
			l.held = [2]bool{existing, existing}
		}
	})
}
