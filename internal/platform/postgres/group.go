package postgres

import (
	"context"
	"errors"
	"sync"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
)

// errAlone makes a member's function return, so that it can run again in a transaction of its own.
var errAlone = errors.New("this change needs a transaction of its own")

// group is one transaction that several changes, its members, share. The queries that they are waiting for travel in
// one round trip, and all their writes travel with the one commit. So a member that is refused has written nothing,
// and simply leaves.
type group struct {
	trips chan roundTrip
	ended chan struct{}

	mu sync.Mutex
	// claims stand in for advisory locks, which do not exclude within a transaction.
	claims map[int64]claim
}

type claim struct {
	holder    *member
	exclusive bool
}

// roundTrip is what a member wants to send next. One without a batch says that the member has left.
type roundTrip struct {
	member *member
	locks  []lock
	batch  *pgx.Batch
	// bulks are lookups or, with the commit, writes.
	bulks    bulks
	expected []Expectation
	commit   bool
}

type member struct {
	key      string
	admitted chan *group
	replies  chan error

	group *group
	// locks are those that it has claimed since its last round trip.
	locks []lock
	// alone says that the member must run again by itself, and done that the group expects no more of it.
	alone, done bool
}

func (db *DB) runGroup(organization uuid.UUID, members []*member) {
	g := &group{trips: make(chan roundTrip, len(members)), ended: make(chan struct{}), claims: map[int64]claim{}}
	defer close(g.ended)
	for _, m := range members {
		m.admitted <- g
	}
	// The transaction is nobody's own, so no one caller can cancel it.
	tx := db.newTx(context.Background(), organization, beginWrite)
	defer tx.release()
	// A group does not wait for long: one member's lock would hold up all the others.
	// Its statements go by key, so one plan suits all values.
	tx.batch.Queue(
		`SELECT set_config('lock_timeout', '50ms', true), set_config('plan_cache_mode', 'force_generic_plan', true)`)

	var (
		committing []roundTrip
		err        error
	)
	for active := len(members); active > 0; {
		var querying []roundTrip
		for range active {
			if trip := <-g.trips; trip.commit {
				committing = append(committing, trip)
			} else if trip.batch != nil {
				querying = append(querying, trip)
			}
		}
		err = tx.serve(querying, err, tx.Flush)
		active = len(querying)
	}
	_ = tx.serve(committing, err, tx.commit) // its members have been told
}

// serve sends the batches of trips unless the group has failed, and tells their members how that went.
func (tx *Tx) serve(trips []roundTrip, failed error, send func() error) error {
	if failed == nil && len(trips) > 0 {
		tx.queueRoundTrips(trips)
		failed = send()
		// With the connection alive, nothing was committed and it is safe to try again. Without it, nobody knows.
		if failed != nil && tx.conn != nil && !tx.conn.Conn().IsClosed() {
			tx.release()
			// A changed revision is not mended by running alone. The members' callers must read it again first.
			if !errors.Is(failed, ErrRevised) {
				failed = errAlone
			}
		}
	}
	for _, trip := range trips {
		trip.member.replies <- failed
	}
	return failed
}

func (tx *Tx) queueRoundTrips(trips []roundTrip) {
	var locks []lock
	for _, trip := range trips {
		locks = append(locks, trip.locks...)
	}
	tx.lockAll(locks)
	for _, trip := range trips {
		tx.batch.QueuedQueries = append(tx.batch.QueuedQueries, trip.batch.QueuedQueries...)
		tx.Expect(trip.expected...)
		for _, rows := range trip.bulks {
			tx.bulks.add(rows)
		}
	}
}

// takeRoundTrip hands over all that a member's transaction has waiting.
func (tx *Tx) takeRoundTrip() roundTrip {
	trip := roundTrip{member: tx.member, locks: tx.member.locks, batch: tx.batch, bulks: tx.bulks}
	tx.member.locks = nil
	tx.batch = &pgx.Batch{}
	tx.bulks = nil
	return trip
}

func (m *member) run(tx *Tx, fn func(*Tx) error) error {
	defer func() {
		if !m.done {
			m.group.trips <- roundTrip{member: m}
		}
	}()
	if err := fn(tx); err != nil || m.alone {
		return err
	}
	last := tx.takeRoundTrip()
	last.commit, last.expected = true, tx.expected
	m.done = true
	return m.submit(last)
}

func (m *member) submit(trip roundTrip) error {
	m.group.trips <- trip
	err := <-m.replies
	m.alone = errors.Is(err, errAlone)
	return err
}

// claim sends the member off alone if another holds the lock in a way that would have made it wait.
func (m *member) claim(l lock) {
	m.group.mu.Lock()
	defer m.group.mu.Unlock()
	switch held, ok := m.group.claims[l.key]; {
	case !ok || held.holder == m:
		m.group.claims[l.key] = claim{m, l.exclusive || held.exclusive}
	case l.exclusive || held.exclusive:
		m.alone = true
	default:
		m.group.claims[l.key] = claim{} // shared by several, so that none of them can make it exclusive
	}
}

// sendWithGroup has the group run a member's queries. A member's writes must all wait for the commit, so that
// it leaves nothing behind if it is refused later. One that has written by now must therefore run alone.
func (tx *Tx) sendWithGroup() error {
	if tx.wrote {
		tx.leaveGroup()
	}
	if tx.member.alone {
		return errAlone
	}
	return tx.member.submit(tx.takeRoundTrip())
}
