package controls

import (
	"context"
	"crypto/hmac"
	"encoding/base64"
	"encoding/binary"
	"io"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/revision"
)

// A provider in a browser opens its stream with EventSource, which can send no header. So the address carries
// a token that is good for nothing else. The stream says only that the flags have changed, and never how.

const (
	changesPath = "/ofrep/v1/changes"
	// mostListeners is how many streams one organization may have open on a replica. Further ones are told to come
	// back instead.
	mostListeners = 2000
	refetch       = `data: {"type":"refetchEvaluation"}` + "\n\n"
)

// EventStream is OFREP's description of a stream of changes.
type EventStream struct {
	Type     string         `json:"type" enum:"sse"`
	Endpoint StreamEndpoint `json:"endpoint"`
}

// StreamEndpoint leaves the origin out, so that a provider uses the one that it was given.
type StreamEndpoint struct {
	RequestURI string `json:"requestUri"`
}

// listener is whose flags a stream is about.
type listener struct{ Organization, Caller, Key, Workspace, Tenant uuid.UUID }

// eventStream gives the same address each time, because providers keep it for as long as the answer's ETag holds.
func (s *Service) eventStream(caller *access.Caller, target Target) EventStream {
	who, _ := binary.Append(nil, binary.BigEndian, // never fails for a struct of arrays
		listener{caller.Organization, caller.ID, caller.Key, ids.Of(target.WorkspaceID), ids.Of(target.TenantID)})
	token := base64.RawURLEncoding.EncodeToString(append(who, s.signListener(who)...))
	return EventStream{Type: "sse", Endpoint: StreamEndpoint{RequestURI: changesPath + "?token=" + token}}
}

func (s *Service) signListener(who []byte) []byte { return s.Keys.Digest("flag stream", who) }

type streamToken struct {
	Token string `query:"token" required:"true" maxLength:"200" doc:"From eventStreams in a bulk evaluation."`
}

func (s *Service) streamChanges(ctx context.Context, in streamToken) (rest.Stream, error) {
	var l listener
	token, _ := base64.RawURLEncoding.DecodeString(in.Token) // what is malformed fails below
	size, err := binary.Decode(token, binary.BigEndian, &l)
	if err != nil || !hmac.Equal(token[size:], s.signListener(token[:size])) {
		return rest.Stream{}, fault.Unauthenticated.New(
			"The token is not valid. Take the address from a bulk evaluation's eventStreams.")
	}
	// A browser gives a stream up for good after any status but 200, so only an error that lasts is answered with one.
	if _, err := s.stateFor(ctx, l); err != nil && !passing(err) {
		return rest.Stream{}, flagFault(err)
	}
	return rest.Stream{ContentType: "text/event-stream", Live: true, Write: func(w io.Writer) error {
		s.follow(ctx, l, w)
		return nil
	}}, nil
}

func passing(err error) bool { return fault.Unavailable.Matches(err) || fault.RateLimited.Matches(err) }

// stateFor returns what changes whenever a listener's flags do, with the rights that the listener has now.
func (s *Service) stateFor(ctx context.Context, l listener) (string, error) {
	caller, revisions, err := s.Deps.Resume(ctx, l.Organization, l.Caller, l.Key)
	if err != nil {
		return "", err
	}
	if !caller.Can(Read) { // asked first, because the gate would audit each refusal
		return "", fault.Forbidden.New("This needs the permission %s.", Read.Name)
	}
	ctx = gate.WithRequest(ctx, &gate.Request{Caller: caller, Revisions: revisions})
	flags, err := s.flagsFor(ctx, Target{ids.OrNil(l.Workspace), ids.OrNil(l.Tenant)})
	return etagOf(flags), err
}

// follow tells a listener to ask again at once, since something may have changed before it connected, and then after
// each change.
func (s *Service) follow(ctx context.Context, l listener, w io.Writer) {
	send := func(message string) bool {
		_, err := io.WriteString(w, message)
		return err == nil
	}
	if !s.listeners.TryTakeN(l.Organization, 1) {
		send("retry: 10000\n" + refetch)
		return
	}
	defer s.listeners.Release(l.Organization)
	if !send("retry: 1000\n\n") {
		return
	}
	const keepAliveTicks = 15
	var (
		seen revision.Revision
		told string
	)
	for tick := 1; ; tick++ {
		// Nothing else is read while the revision stays. The keep-alive also catches what changes by the clock alone.
		revisions, err := s.Revisions.Read(l.Organization)
		if err == nil && (tick%keepAliveTicks == 1 || revisions[l.Organization].And(revisions[postgres.Platform]) != seen) {
			state, err := s.stateFor(ctx, l)
			switch {
			case err == nil && state != told:
				told = state
				if !send(refetch) {
					return
				}
			case err != nil && !passing(err):
				send(refetch) // the provider learns why from its own request
				return
			}
			if err == nil {
				seen = revisions[l.Organization].And(revisions[postgres.Platform])
			}
		}
		if (tick%keepAliveTicks == 0 && !send(": keep-alive\n\n")) || !s.nextSecond(ctx) {
			return
		}
	}
}

// nextSecond waits for the clock's next second, so that all streams share one read of the revisions. It reports
// whether to go on.
func (s *Service) nextSecond(ctx context.Context) bool {
	select {
	case <-time.After(time.Until(time.Now().Truncate(time.Second).Add(time.Second))):
		return true
	case <-ctx.Done():
	case <-s.Stopping:
	}
	return false
}
