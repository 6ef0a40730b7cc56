package postgres

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"
)

const (
	largestGroup = 32
	// A lane runs one group at a time, which makes them large, and more only while a whole one waits.
	mostGroups = 4
)

// WriteBatched is Write for the busiest changes. Those of one organization that wait in the same lane
// at the same time travel in one transaction, and so share its round trips and its commit.
// None waits for company, and none is answered before the commit.
//
// Members of a transaction do not exclude each other by row locks, so the caller promises that
// changes with different keys lock and write different rows. Changes with the same key take turns.
//
// A change stays in its group if it does all of its queries first, and then only queues writes. It is ejected if it
// queries after Queue, enters another organization, opens a crossing, uses Native, or needs a lock that another member
// holds. A database error, or a query that changes rows, ejects the whole group. After an ejection fn runs a second
// time, in a transaction of its own, and DB.Ejections counts that.
func (db *DB) WriteBatched(ctx context.Context, organization uuid.UUID, lane, key string, fn func(*Tx) error) error {
	m := &member{key: key, admitted: make(chan *group, 1), replies: make(chan error, 1)}
	if err := db.lanes.join(ctx, db, laneName{organization, lane}, m); err != nil {
		return unavailable(err)
	}
	tx := db.newTx(ctx, organization, beginWrite)
	tx.member = m
	if err := m.run(tx, fn); !m.alone {
		return err
	}
	db.Ejections.Add(1)
	<-m.group.ended // until then the group holds the locks that the first attempt took
	return db.Write(ctx, organization, fn)
}

type laneName struct {
	organization uuid.UUID
	name         string
}

// lanes forms groups from the changes that wait. A lane exists only while it is in use.
type lanes struct {
	mu     sync.Mutex
	byName map[laneName]*lane
}

type lane struct {
	waiting []*member
	// busy holds the keys of the groups under way.
	busy    map[string]bool
	drivers int
}

// join returns once m is in a group, or has given up waiting for one.
func (ls *lanes) join(ctx context.Context, db *DB, name laneName, m *member) error {
	ls.mu.Lock()
	l := ls.byName[name]
	if l == nil {
		l = &lane{busy: map[string]bool{}}
		ls.byName[name] = l
	}
	l.waiting = append(l.waiting, m)
	if l.drivers == 0 || (l.drivers < mostGroups && len(l.waiting) >= largestGroup) {
		l.drivers++
		go ls.drive(db, name, l)
	}
	ls.mu.Unlock()

	var cause error
	select {
	case m.group = <-m.admitted:
		return nil
	case <-ctx.Done():
		cause = ctx.Err()
	case <-time.After(roundTripTimeout):
		cause = errors.New("the changes ahead in the lane did not finish")
	}
	if ls.withdraw(l, m) {
		return cause
	}
	m.group = <-m.admitted
	return nil
}

func (ls *lanes) withdraw(l *lane, m *member) bool {
	ls.mu.Lock()
	defer ls.mu.Unlock()
	i := slices.Index(l.waiting, m)
	if i >= 0 {
		l.waiting = slices.Delete(l.waiting, i, i+1)
	}
	return i >= 0
}

func (ls *lanes) drive(db *DB, name laneName, l *lane) {
	for members := ls.next(name, l, nil); len(members) > 0; members = ls.next(name, l, members) {
		db.runGroup(name.organization, members)
	}
}

// next frees the keys of a finished group and takes the next one. If that is empty, its driver must end.
// Another driver is then left to come for whoever still waits.
func (ls *lanes) next(name laneName, l *lane, finished []*member) (members []*member) {
	runtime.Gosched() // requests that are ready to run join this group, instead of needing the next
	ls.mu.Lock()
	defer ls.mu.Unlock()
	for _, m := range finished {
		delete(l.busy, m.key)
	}
	needed := l.drivers == 1 || len(l.waiting) >= largestGroup
	l.waiting = slices.DeleteFunc(l.waiting, func(m *member) bool {
		if !needed || len(members) == largestGroup || l.busy[m.key] {
			return false
		}
		l.busy[m.key], members = true, append(members, m)
		return true
	})
	if len(members) == 0 {
		l.drivers--
		if l.drivers == 0 {
			delete(ls.byName, name)
		}
	}
	return members
}
