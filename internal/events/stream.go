package events

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"time"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/memory"
	"commandcentral/internal/platform/rest"
)

const (
	mediaStream = "text/event-stream"
	streamPage  = 200
	// renewInterval is how long a stream that has nothing to send outlasts its credential.
	renewInterval = time.Second
	// keepAlive is shorter than proxies' idle timeouts.
	keepAlive = 15 * time.Second
)

// Stream sends events as they are sealed, until the caller leaves or may no longer read them.
func (s *Service) Stream(ctx context.Context, q StreamQuery) (rest.Stream, error) {
	field, asked := "after", q.After
	if q.LastEventID != nil {
		field, asked = "Last-Event-ID", q.LastEventID
	} else if q.Tail && q.After != nil {
		return rest.Stream{}, fault.Invalid("tail", "cannot be sent with after")
	}
	after, size, err := s.start(ctx, field, asked)
	st := &stream{Service: s, position: after, told: after, size: size}
	if q.Tail && asked == nil {
		st.position = size - 1
	}
	return rest.Stream{ContentType: mediaStream, Live: true, Write: func(w io.Writer) error {
		st.w = w
		return st.end(ctx, st.run(ctx))
	}}, err
}

type stream struct {
	*Service
	w io.Writer
	// position is how far the log has been read, and told the last id that was sent.
	position, told, size int64
	renewed, wrote       time.Time
}

var errDraining = fault.Unavailable.New("The server is stopping.")

func (st *stream) run(ctx context.Context) error {
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	for {
		if err := st.catchUp(ctx); err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-st.draining:
			return errDraining
		case <-ticker.C:
		}
		var err error
		if st.size, err = st.sizes.of(ctx); err != nil {
			return err
		}
	}
}

func (st *stream) catchUp(ctx context.Context) error {
	for st.position < st.size-1 || time.Since(st.renewed) > renewInterval {
		// The rights are read after the size, so nothing that was sealed after they changed goes out under the old ones.
		current, err := gate.Reauthenticate(ctx)
		if err != nil {
			return err
		}
		st.renewed = time.Now()
		if err := st.sendPage(current); err != nil {
			return err
		}
		select {
		case <-st.draining:
			return errDraining
		default:
		}
	}
	if st.gate.Clock.Now().Sub(st.wrote) < keepAlive {
		return nil
	}
	// An id alone is no event, and still moves the point that a client resumes from.
	if st.told != st.position {
		st.told = st.position
		return st.write(fmt.Appendf(nil, "id: %d\n\n", st.position))
	}
	return st.write([]byte(": keep-alive\n\n"))
}

func (st *stream) sendPage(ctx context.Context) error {
	defer memory.ReleaseRows(ctx)
	feed, err := st.read(ctx, st.position, max(st.size, st.position+1), streamPage)
	if err != nil {
		return err
	}
	st.position = feed.LastPosition
	var messages []byte
	for _, event := range feed.Items {
		messages = fmt.Appendf(messages, "id: %d\ndata: %s\n\n", event.Position, jsonx.MustMarshal(event))
		st.told = event.Position
	}
	if messages == nil {
		return nil
	}
	return st.write(messages)
}

func (st *stream) write(messages []byte) error {
	st.wrote = st.gate.Clock.Now()
	_, err := st.w.Write(messages)
	return err
}

// end says why in a comment, for whoever is watching. A client that connects again is told in full.
func (st *stream) end(ctx context.Context, cause error) error {
	if ctx.Err() != nil {
		return nil //nolint:nilerr // the client has gone, which is how a stream normally ends
	}
	public := fault.Public(cause)
	if public.Code.Status == http.StatusInternalServerError {
		return cause
	}
	return st.write(fmt.Appendf(nil, ": %s\n\n", public.Code.Name))
}
