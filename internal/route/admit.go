package route

import (
	"net/http"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/rest"
)

const (
	longestIdempotencyKey = 255
	// promptly is how long a request may wait before its caller is looked up again.
	promptly = 2 * time.Millisecond
)

// admit takes a request as far as its handler: the credential, the rate limit, the
// permission where no target comes before it, and the body, which is read last.
func (api *API) admit(w http.ResponseWriter, r *http.Request, op *Op) (_ *gate.Request, body []byte, err error) {
	credential := Bearer(r)
	if op.Credential != nil {
		if body, err = rest.ReadBody(r, op.BodyLimit); err != nil {
			return nil, nil, err
		}
		credential = op.Credential(r, body)
	}
	request, err := api.authenticate(r, op, credential)
	if err != nil {
		return nil, nil, err
	}
	noted := rest.Note(w)
	noted.Actor, noted.Organization = request.Caller.ID, request.Caller.Organization
	if !op.targeted() && !request.Caller.Can(op.Permission) {
		return nil, nil, api.gate.Check(gate.WithRequest(r.Context(), request), op.Permission)
	}
	if op.Credential == nil && op.Method != http.MethodGet {
		authenticated := time.Now()
		body, err = rest.ReadBody(r, op.BodyLimit)
		// Otherwise a caller could keep rights that are about to be taken, by holding a body back.
		if err == nil && time.Since(authenticated) > promptly && request.Caller.ID != uuid.Nil {
			request.Caller, request.Revisions, err = request.Authenticate()
		}
		if err != nil {
			return nil, nil, err
		}
	}
	if op.conditional() {
		request.IfMatch = r.Header.Get("If-Match")
	}
	if key := r.Header.Get("Idempotency-Key"); key != "" && op.idempotent() {
		if len(key) > longestIdempotencyKey || !rest.Printable(key) {
			return nil, nil, fault.Invalid("Idempotency-Key", "must be at most %d printable ASCII characters", longestIdempotencyKey)
		}
		request.IdempotencyKey = key
	}
	if !op.safe() {
		request.Content = func(without ...string) []byte { return content(r, op, body, without) }
	}
	return request, body, nil
}

// content is equal for two requests that differ only in spacing or in the order of keys. A file counts as it was sent, with its type.
func content(r *http.Request, op *Op, body []byte, without []string) []byte {
	query := r.URL.Query()
	for _, name := range without {
		query.Del(name)
	}
	target := r.URL.EscapedPath() + "?" + query.Encode() + "\n"
	if op.takesFile() {
		return append([]byte(target+r.Header.Get("Content-Type")+"\n"), body...)
	}
	return append([]byte(target), jsonx.Tidy(body)...)
}
