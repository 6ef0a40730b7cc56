package route

import (
	"net/http"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/google/uuid"

	"commandcentral/internal/access"
	"commandcentral/internal/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/revision"
	"commandcentral/internal/platform/trace"
)

const (
	longestIdempotencyKey = 255
	// promptBody is how long a body may take before its caller is looked up again.
	promptBody = 2 * time.Millisecond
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
		if err == nil && time.Since(authenticated) > promptBody && request.Caller.ID != uuid.Nil {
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

func (api *API) authenticate(r *http.Request, op *Op, credential string) (*gate.Request, error) {
	request := &gate.Request{Permission: op.Permission}
	address := trace.From(r.Context()).Address
	audience := op.Permission.Audience
	if audience == access.Anyone || (audience == access.Guests && credential == "") {
		request.Caller = access.Anonymous(uuid.Nil)
		return request, api.limiter.admitAddress(address)
	}
	organization := r.Header.Get("X-Organization")
	if op.OrganizationParam != "" {
		organization = chi.URLParam(r, op.OrganizationParam)
	}
	var err error
	request.Caller, request.Revisions, err = api.authenticator.Authenticate(r.Context(), credential, organization, audience)
	if err == nil {
		request.Authenticate = api.again(r, credential, request.Caller.Organization, audience)
		return request, api.limiter.admitCaller(request.Caller, op)
	}
	if !fault.Unavailable.Matches(err) {
		if throttled := api.limiter.admitAddress(address); throttled != nil {
			return nil, throttled
		}
	}
	return nil, err
}

// again authenticates a request anew, in the organization that it was first found to be in.
func (api *API) again(r *http.Request, credential string, organization uuid.UUID, audience access.Audience) func() (*access.Caller, revision.Set, error) {
	return func() (*access.Caller, revision.Set, error) {
		named := ""
		if organization != uuid.Nil {
			named = organization.String()
		}
		return api.authenticator.Authenticate(r.Context(), credential, named, audience)
	}
}

// Bearer returns the bearer token of a request, or "".
func Bearer(r *http.Request) string {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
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
