package route

import (
	"bytes"
	"cmp"
	"net/http"
	"slices"
	"strings"
	"time"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/memory"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/platform/trace"
)

const (
	longestIdempotencyKey = 255
	// promptly is how long a request may wait before its caller is looked up again.
	promptly = 2 * time.Millisecond
)

// pendingRequest is one request on its way to its handler.
type pendingRequest struct {
	api *API
	op  *Op
	r   *http.Request

	request  *gate.Request
	reserved *memory.Reservation
	// incoming is set once the start of the body has been read, and body once all of it has. For a body that is
	// streamed to the handler, file is set in place of body.
	incoming *rest.Incoming
	body     []byte
	file     *fileContent
}

// prepare does all that comes before the handler. It checks the credential and the rate limit, checks the permission
// if the path names no resource, reads the body, and waits for a write slot. Unless it fails, the caller must call
// release.
func (p *pendingRequest) prepare(w http.ResponseWriter) (release func(), err error) {
	credential, err := p.credential()
	if err != nil {
		return nil, err
	}
	if p.request, err = p.api.authenticate(p.r, p.op, credential); err != nil {
		return nil, err
	}
	authenticated, caller := time.Now(), p.request.Caller
	noted := rest.Note(w)
	noted.Actor, noted.Organization = caller.ID, caller.Organization
	p.reserved.Holder = cmp.Or(caller.Organization, caller.ID)

	if !p.op.targeted() && !caller.Can(p.op.Permission) {
		return nil, p.api.gate.Require(gate.WithRequest(p.r.Context(), p.request), p.op.Permission)
	}
	if err := p.readBody(); err != nil {
		return nil, err
	}
	if err := p.readHeaders(); err != nil {
		return nil, err
	}
	if release, err = p.api.admission.admit(p.r.Context(), p.op, caller); err != nil {
		return nil, err
	}
	// The rights are read again after any wait. Otherwise a sender could hold its body back, and keep rights that have
	// been taken away since.
	if p.request.Authenticate != nil && time.Since(authenticated) > promptly {
		if p.request.Caller, p.request.Revisions, err = p.request.Authenticate(); err != nil {
			release()
			return nil, err
		}
	}
	return release, nil
}

// credential reads no more of the body than it must, since the sender is not known yet.
func (p *pendingRequest) credential() (_ string, err error) {
	if p.op.Credential == nil {
		return rest.Bearer(p.r), nil
	}
	if p.incoming, err = rest.ReadHead(p.r, p.op.BodyLimit); err != nil {
		return "", err
	}
	if credential := p.op.Credential(p.r, p.incoming.Head, p.incoming.Small()); credential != "" || p.incoming.Small() {
		return credential, nil
	}
	if err := p.api.limiter.admitAddress(bucket{network: networkOf(p.r)}); err != nil {
		return "", err
	}
	pieces, err := p.receive()
	if err != nil {
		return "", err
	}
	p.body = bytes.Join(pieces, nil)
	return p.op.Credential(p.r, p.body, true), nil
}

func (p *pendingRequest) readHeaders() (err error) {
	if p.op.conditional() {
		p.request.IfMatch = p.r.Header.Get("If-Match")
		p.request.OnlyIfNew = p.op.createsByPut && p.r.Header.Get("If-None-Match") == "*"
	}
	if key := p.r.Header.Get("Idempotency-Key"); key != "" && p.op.idempotent() {
		if len(key) > longestIdempotencyKey || !rest.Printable(key) {
			return fault.Invalid("Idempotency-Key", "must be at most %d printable ASCII characters", longestIdempotencyKey)
		}
		p.request.IdempotencyKey = key
	}
	if !p.op.safe() {
		p.request.Content = p.content
	}
	if p.op.delegable() {
		p.request.RequestedFor, err = requestedFor(p.r.Header.Values(requestedForHeader))
	}
	return err
}

const (
	requestedForHeader  = "X-Requested-For"
	mostRequestedFor    = 100
	longestRequestedFor = 32 << 10
)

// requestedFor reads lists of addresses. It sorts them, so that their order makes no other request.
func requestedFor(lists []string) (people []text.Email, _ error) {
	for _, list := range lists {
		if len(list) > longestRequestedFor {
			return nil, fault.Invalid(requestedForHeader, "must have at most %d characters", longestRequestedFor)
		}
		for address := range strings.SplitSeq(list, ",") {
			if strings.TrimSpace(address) == "" {
				continue
			}
			var person text.Email
			if person.UnmarshalText([]byte(address)) != nil {
				return nil, fault.Invalid(requestedForHeader, "must be e-mail addresses, with commas between them")
			}
			people = append(people, person)
		}
	}
	slices.Sort(people)
	people = slices.Compact(people)
	if len(people) > mostRequestedFor {
		return nil, fault.Invalid(requestedForHeader, "must name at most %d people", mostRequestedFor)
	}
	return people, nil
}

func networkOf(r *http.Request) string { return rest.Network(trace.From(r.Context()).Address) }
