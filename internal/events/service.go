package events

import (
	"context"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/ledger"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
)

// Trail knows who sees an entry.
type Trail interface {
	// Visible starts a query for the entries that the caller sees, or refuses them.
	Visible(*gate.Tx) (*postgres.Select, error)
}

// Service serves the log of the caller's organization, or the platform's for an operator.
type Service struct {
	gate  *gate.Gate
	trail Trail
	sizes *sizes

	// draining ends the streams, which would otherwise hold up a shutdown. Their consumers resume on another replica.
	draining <-chan struct{}
}

// NewService makes the service.
func NewService(g *gate.Gate, trail Trail, draining <-chan struct{}) *Service {
	return &Service{gate: g, trail: trail, sizes: newSizes(g), draining: draining}
}

// Feed reads a page of events.
func (s *Service) Feed(ctx context.Context, q FeedQuery) (*Feed, error) {
	field, asked := "after", q.After
	if q.Cursor != nil {
		field, asked = "cursor", (*int64)(q.Cursor)
	}
	after, size, err := s.start(ctx, field, asked)
	if err != nil {
		return nil, err
	}
	return s.read(ctx, after, size, q.Limit)
}

// start checks where a consumer says it is, and returns that with the size of the log.
func (s *Service) start(ctx context.Context, field string, asked *int64) (after, size int64, err error) {
	size, err = gate.Read(ctx, s.gate, func(tx *gate.Tx) (int64, error) {
		if _, err := s.trail.Visible(tx); err != nil {
			return 0, err
		}
		return ledger.Size(tx.SQL)
	})
	if err != nil || asked == nil {
		return beforeFirst, size, err
	}
	if *asked >= size {
		// Waiting for the log to get there would skip whatever is sealed on the way.
		return 0, 0, fault.Invalid(field, "must be at most %d, the last position in this log", size-1)
	}
	return *asked, size, nil
}

// read returns up to limit events past after, of a log that has at least size entries.
func (s *Service) read(ctx context.Context, after, size int64, limit int) (*Feed, error) {
	// A caller who sees little would otherwise have one request go through the whole log.
	const mostWindows, widestWindow, enoughBytes = 20, 500, 1 << 20
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (*Feed, error) {
		feed := &Feed{LastPosition: after}
		window := int64(limit)
		for range mostWindows {
			if feed.LastPosition == size-1 || len(feed.Items) == limit {
				break
			}
			stop := min(size, feed.LastPosition+1+window)
			if err := s.extend(tx, feed, stop, limit); err != nil {
				return nil, err
			}
			// Windows of large entries must not add up, either.
			if feed.LastPosition < stop-1 || tx.SQL.BytesRead() > enoughBytes {
				break
			}
			window = min(2*window, widestWindow)
		}
		if feed.LastPosition < size-1 {
			feed.NextCursor = new(Cursor(feed.LastPosition))
		}
		return feed, nil
	})
}

func (s *Service) extend(tx *gate.Tx, feed *Feed, stop int64, limit int) error {
	query, err := s.trail.Visible(tx)
	if err != nil {
		return err
	}
	events, next, err := ledger.ReadEvents(tx.SQL, query, feed.LastPosition+1, stop)
	feed.Items, feed.LastPosition = append(feed.Items, events...), next-1
	if len(feed.Items) > limit {
		feed.Items, feed.LastPosition = feed.Items[:limit], feed.Items[limit].Position-1
	}
	return err
}
