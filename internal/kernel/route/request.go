package route

import (
	"bytes"
	"cmp"
	"net/http"
	"time"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/memory"
	"commandcentral/internal/platform/rest"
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
	// incoming is nil until the body's beginning has been read, and body until all of it has. A file to stream has only file.
	incoming *rest.Incoming
	body     []byte
	file     *fileContent
}

// prepare takes a request as far as its handler: the credential, the rate limit, the permission where no target
// comes before it, the body, and a turn. The turn must be released unless there is an error.
func (a *pendingRequest) prepare(w http.ResponseWriter) (release func(), err error) {
	credential, err := a.credential()
	if err != nil {
		return nil, err
	}
	if a.request, err = a.api.authenticate(a.r, a.op, credential); err != nil {
		return nil, err
	}
	authenticated, caller := time.Now(), a.request.Caller
	noted := rest.Note(w)
	noted.Actor, noted.Organization = caller.ID, caller.Organization
	a.reserved.Holder = cmp.Or(caller.Organization, caller.ID)

	if !a.op.targeted() && !caller.Can(a.op.Permission) {
		return nil, a.api.gate.Require(gate.WithRequest(a.r.Context(), a.request), a.op.Permission)
	}
	if err := a.readBody(); err != nil {
		return nil, err
	}
	if err := a.readHeaders(); err != nil {
		return nil, err
	}
	if release, err = a.api.admission.admit(a.r.Context(), a.op, caller); err != nil {
		return nil, err
	}
	// Otherwise a request could keep rights that are about to be taken, by holding its body back. Even a write's refusal tells something.
	if a.request.Authenticate != nil && time.Since(authenticated) > promptly {
		if a.request.Caller, a.request.Revisions, err = a.request.Authenticate(); err != nil {
			release()
			return nil, err
		}
	}
	return release, nil
}

// credential reads no more of the body than it must, since the sender is not known yet.
func (a *pendingRequest) credential() (_ string, err error) {
	if a.op.Credential == nil {
		return Bearer(a.r), nil
	}
	if a.incoming, err = rest.ReadHead(a.r, a.op.BodyLimit); err != nil {
		return "", err
	}
	if credential := a.op.Credential(a.r, a.incoming.Head, a.incoming.Small()); credential != "" || a.incoming.Small() {
		return credential, nil
	}
	if err := a.api.limiter.admitAddress(bucket{network: networkOf(a.r)}); err != nil {
		return "", err
	}
	pieces, err := a.receive()
	if err != nil {
		return "", err
	}
	a.body = bytes.Join(pieces, nil)
	return a.op.Credential(a.r, a.body, true), nil
}

func (a *pendingRequest) readHeaders() error {
	if a.op.conditional() {
		a.request.IfMatch = a.r.Header.Get("If-Match")
	}
	if key := a.r.Header.Get("Idempotency-Key"); key != "" && a.op.idempotent() {
		if len(key) > longestIdempotencyKey || !rest.Printable(key) {
			return fault.Invalid("Idempotency-Key", "must be at most %d printable ASCII characters", longestIdempotencyKey)
		}
		a.request.IdempotencyKey = key
	}
	if !a.op.safe() {
		a.request.Content = a.content
	}
	return nil
}

func networkOf(r *http.Request) string { return rest.Network(trace.From(r.Context()).Address) }
